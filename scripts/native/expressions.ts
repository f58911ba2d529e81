/**
 * Operators. An integer expression is computed in 32 bits only where an integer is wanted: as an index, in an integer
 * variable or against another integer. Anywhere else it is computed in doubles, so that -0 comes out as in JavaScript.
 */
import ts from "typescript";
import { Access } from "./access.js";
import { ARITHMETIC, BITWISE, COMPARISONS, Op, type Scalar, TYPES } from "./code.js";
import { join, NeedsDouble, type Scope, type Value } from "./scope.js";
import { refuse } from "./source.js";

const isAssignment = ({ operatorToken: { kind } }: ts.BinaryExpression): boolean =>
  kind >= ts.SyntaxKind.FirstAssignment && kind <= ts.SyntaxKind.LastAssignment;

const isUndefined = (node: ts.Node): boolean => node.getText() === "undefined";

export class Expressions {
  readonly access: Access;

  constructor(readonly scope: Scope) {
    this.access = new Access(this);
  }

  value(node: ts.Expression): Value {
    if (ts.isParenthesizedExpression(node) || ts.isAsExpression(node)) return this.value(node.expression);
    if (ts.isBinaryExpression(node)) return isAssignment(node) ? this.assignment(node) : this.binary(node);
    if (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) return this.unary(node);
    if (ts.isConditionalExpression(node))
      return this.choice(this.truth(node.condition), this.value(node.whenTrue), this.value(node.whenFalse));
    return isUndefined(node) ? this.scope.undefined : this.access.value(node);
  }

  /** 1 or 0. */
  truth(node: ts.Expression): Value {
    const { scope } = this;
    if (ts.isParenthesizedExpression(node)) return this.truth(node.expression);
    const token = ts.isBinaryExpression(node) && node.operatorToken.getText();
    if (ts.isBinaryExpression(node) && (token === "&&" || token === "||")) {
      const [left, right] = [this.truth(node.left), this.truth(node.right)];
      return token === "&&" ? this.choice(left, right, scope.number(0)) : this.choice(left, scope.number(1), right);
    }
    const { types } = scope.unit;
    return types.isFlag(types.at(node)) ? this.value(node) : this.truthOf(this.value(node));
  }

  private truthOf(value: Value): Value {
    const { code } = this.scope;
    return this.scope.computed("i32", () => {
      value.push(value.type);
      if (value.type === "f64")
        code
          .op(Op.ABSOLUTE)
          .constant("f64", 0)
          .op(COMPARISONS[">"].f64 as number);
      else code.op(value.type === "i32" ? Op.IS_ZERO : Op.LONG_IS_ZERO, Op.IS_ZERO);
    });
  }

  /** `node` is where the value comes from. False and 0 cannot be told from `undefined`. */
  private absence(value: Value, node: ts.Expression): Value {
    const { scope } = this;
    const { types } = scope.unit;
    if (value.type === "i32" && (types.isFlag(types.at(node)) || types.isNumber(types.at(node)))) refuse(node);
    return scope.computed("i32", () => {
      value.push(value.type);
      scope.testUndefined(value.type as Scalar);
    });
  }

  choice(condition: Value, first: Value, second: Value): Value {
    const { code } = this.scope;
    const push = (wanted: Scalar | undefined): void => {
      condition.push("i32");
      code.op(Op.IF, TYPES[wanted ?? "none"]);
      first.push(wanted);
      code.op(Op.ELSE);
      second.push(wanted);
      code.op(Op.END);
    };
    return { type: join(first, second), push };
  }

  private not(value: Value): Value {
    return this.scope.computed("i32", () => {
      value.push("i32");
      this.scope.code.op(Op.IS_ZERO);
    });
  }

  private binary(node: ts.BinaryExpression): Value {
    const { scope } = this;
    const { code } = scope;
    const token = node.operatorToken.getText();
    if (["&&", "||", "??"].includes(token)) return this.logical(node, token);
    const [left, right] = [this.value(node.left), this.value(node.right)];
    if (token === ",") return { type: right.type, push: (wanted) => [left.push(undefined), right.push(wanted)] };
    if (isUndefined(node.left)) refuse(node);
    if (isUndefined(node.right)) {
      const absence = this.absence(left, node.left);
      return token === "===" ? absence : token === "!==" ? this.not(absence) : refuse(node);
    }
    const apply = (opcode: number | undefined, type: Scalar, ...converted: number[]): void => {
      for (const operand of [left, right]) {
        operand.push(type);
        code.op(...converted);
      }
      code.op(opcode ?? refuse(node));
    };
    const type = join(left, right) as Scalar;
    if (token in COMPARISONS) return scope.computed("i32", () => apply(COMPARISONS[token][type], type));
    if (token in BITWISE) return scope.computed("i32", () => apply(BITWISE[token], "i32"));
    // This is JavaScript's remainder for whole numbers that are not negative.
    if (token === "%")
      return scope.computed("f64", () => [apply(Op.LONG_REMAINDER, "f64", Op.TO_LONG), code.op(Op.LONG_TO_DOUBLE)]);
    const opcodes = ARITHMETIC[token] ?? refuse(node);
    const inDoubles = scope.computed("f64", () => apply(opcodes.f64, "f64"));
    if (type === "f64" || opcodes.i32 === undefined) return inDoubles;
    return { type, push: (wanted) => (wanted === "i32" ? apply(opcodes.i32, wanted) : inDoubles.push(wanted)) };
  }

  private logical(node: ts.BinaryExpression, token: string): Value {
    const { scope } = this;
    const { types } = scope.unit;
    if (token !== "??" && types.isFlag(types.at(node))) return this.truth(node);
    const [left, right] = [this.value(node.left), this.value(node.right)];
    const push = (wanted: Scalar | undefined): void => {
      const held = scope.read(scope.hold(left));
      const test = token === "??" ? this.absence(held, node.left) : this.truthOf(held);
      (token === "||" ? this.choice(test, held, right) : this.choice(test, right, held)).push(wanted);
    };
    return { type: join(left, right), push };
  }

  private unary(node: ts.PrefixUnaryExpression | ts.PostfixUnaryExpression): Value {
    const { scope } = this;
    const { code } = scope;
    const token = ts.tokenToString(node.operator);
    if (token === "!") return this.not(this.truth(node.operand));
    const operand = this.value(node.operand);
    if (token === "+") return operand;
    if (token === "-") {
      const inDoubles = scope.computed("f64", () => [operand.push("f64"), code.op(Op.NEGATE)]);
      const inIntegers = (): unknown => [code.constant("i32", 0), operand.push("i32"), code.op(Op.SUBTRACT)];
      const push = (wanted: Scalar | undefined): unknown =>
        wanted === "i32" && operand.type === "i32" ? inIntegers() : inDoubles.push(wanted);
      return { type: operand.type, push };
    }
    if (token !== "++" && token !== "--") refuse(node);
    return scope.computed(operand.type, () => {
      const place = this.access.place(node.operand);
      const kept = scope.local(place.type);
      place.address();
      place.reload();
      if (ts.isPostfixUnaryExpression(node)) code.with(Op.TEE, kept);
      code.constant(place.type, 1).op(ARITHMETIC[token[0]]?.[place.type] as number);
      if (ts.isPrefixUnaryExpression(node)) code.with(Op.TEE, kept);
      place.store();
      code.with(Op.GET, kept);
    });
  }

  /** Only `=` has a value. */
  private assignment(node: ts.BinaryExpression): Value {
    const { scope } = this;
    const { code } = scope;
    const operator = node.operatorToken.getText().slice(0, -1);
    const right = this.value(node.right);
    const push = (wanted: Scalar | undefined): void => {
      const place = this.access.place(node.left);
      const local = scope.unit.types.symbolOf(node.left);
      const isDouble = operator === "/" || right.type === "f64";
      if (isDouble && place.type === "i32" && scope.names.has(local)) throw new NeedsDouble(local);
      if (operator && (wanted || (isDouble && place.type === "i32"))) refuse(node);
      place.address();
      if (operator) place.reload();
      // Where a double is wanted of an integer expression, it is computed as one.
      const held =
        wanted &&
        scope.read(scope.hold(right, join(right, { ...right, type: wanted }, { ...right, type: place.type })));
      (held ?? right).push(place.type);
      if (operator) code.op(ARITHMETIC[operator]?.[place.type] ?? refuse(node));
      place.store();
      held?.push(wanted);
    };
    return { type: right.type, push };
  }
}
