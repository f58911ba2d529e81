/**
 * Expressions. An integer expression is computed in 32 bits only where an integer is wanted: as an index, in an integer
 * variable or against another integer. Anywhere else it is computed in doubles, so that -0 comes out as in JavaScript.
 */
import ts from "typescript";
import { callArrayMethod } from "./arrays.js";
import { ARITHMETIC, COMPARISONS, MATH, Op, type Scalar, TYPES } from "./code.js";
import { FRAME, type Place, type Scope } from "./scope.js";
import { type Argument, refuse, type Translated } from "./unit.js";

/** A double was assigned to a local that had been taken for an integer. */
export class NeedsDouble {
  constructor(readonly symbol: ts.Symbol | undefined) {}
}

/** An expression's own type, and what pushes its value as the type that is wanted. */
interface Value {
  readonly type: Scalar;
  push(wanted: Scalar): void;
}

const WORDS: Readonly<Record<string, number | undefined>> = { true: 1, false: 0, Infinity };

const join = (...values: readonly Value[]): Scalar => (values.some(({ type }) => type === "f64") ? "f64" : "i32");

export class Expressions {
  constructor(readonly scope: Scope) {}

  typeOf(node: ts.Expression): Scalar {
    return this.value(node).type;
  }

  push(node: ts.Expression, wanted: Scalar): void {
    const value = this.value(node);
    if (value.type === "f64" && wanted === "i32") refuse(node, "an Int or a condition is needed");
    value.push(wanted);
  }

  /** Evaluates it for its effect alone. */
  run(node: ts.Expression): void {
    if (ts.isBinaryExpression(node) && isAssignment(node)) this.assign(node);
    else if (ts.isBinaryExpression(node) && node.operatorToken.getText() === ",") {
      this.run(node.left);
      this.run(node.right);
    } else if (ts.isCallExpression(node) && callArrayMethod(this, node)) return;
    else if (ts.isCallExpression(node)) this.scope.code.op(...(this.call(node).result ? [Op.DROP] : []));
    else {
      this.push(node, this.typeOf(node));
      this.scope.code.op(Op.DROP);
    }
  }

  /** A value that can only be computed in its own type. */
  private computed(type: Scalar, compute: () => unknown): Value {
    const push = (wanted: Scalar): void => {
      compute();
      if (wanted !== type) this.scope.code.op(Op.TO_DOUBLE);
    };
    return { type, push };
  }

  private value(node: ts.Expression): Value {
    const { scope } = this;
    const { code } = scope;
    if (ts.isParenthesizedExpression(node)) return this.value(node.expression);
    if (ts.isBinaryExpression(node)) return this.binary(node);
    if (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) return this.unary(node);
    if (ts.isCallExpression(node)) return this.callValue(node);
    if (ts.isConditionalExpression(node)) {
      const sides = [this.value(node.whenTrue), this.value(node.whenFalse)] as const;
      return { type: join(...sides), push: (wanted) => this.choose(node.condition, wanted, ...sides) };
    }
    if (ts.isElementAccessExpression(node)) {
      const array = scope.arrayOf(node.expression);
      return this.computed(array.element.type, () => {
        this.push(node.argumentExpression, "i32");
        scope.address(array);
        code.access(array.element.load);
      });
    }
    const local = scope.localOf(node);
    if (local !== undefined) return this.computed(scope.types[local], () => code.with(Op.GET, local));
    const field = scope.fieldOf(node);
    if (field?.kind === "scalar") return this.computed(field.type, () => scope.loadField(field));
    if (ts.isPropertyAccessExpression(node) && node.name.text === "length")
      return this.computed("i32", () => scope.length(scope.arrayOf(node.expression)));
    const type = scope.unit.checker.getTypeAtLocation(node);

    return this.constant(type.isNumberLiteral() ? type.value : (WORDS[node.getText()] ?? refuse(node)));
  }

  private constant(x: number): Value {
    return { type: Object.is(x, x | 0) ? "i32" : "f64", push: (wanted) => this.scope.code.constant(wanted, x) };
  }

  private choose(condition: ts.Expression, wanted: Scalar, first: Value, second: Value): void {
    const { code } = this.scope;
    this.push(condition, "i32");
    code.op(Op.IF, TYPES[wanted]);
    first.push(wanted);
    code.op(Op.ELSE);
    second.push(wanted);
    code.op(Op.END);
  }

  private binary(node: ts.BinaryExpression): Value {
    const { code } = this.scope;
    const token = node.operatorToken.getText();
    if (isAssignment(node)) {
      const type = this.typeOf(node.right);
      return this.computed(token === "=" ? type : refuse(node), () => this.assign(node, type));
    }
    const [left, right] = [this.value(node.left), this.value(node.right)];
    if (token === "&&" || token === "||") {
      const truth = this.computed("i32", () => {
        this.push(node.right, "i32");
        code.op(Op.IS_ZERO, Op.IS_ZERO);
      });
      const sides = token === "&&" ? ([truth, this.constant(0)] as const) : ([this.constant(1), truth] as const);
      if (!isCondition(this.scope, node)) refuse(node, "the operands of && and || are only tested");
      return this.computed("i32", () => this.choose(node.left, "i32", ...sides));
    }
    const apply = (opcode: number | undefined, type: Scalar): void => {
      left.push(type);
      right.push(type);
      code.op(opcode ?? refuse(node));
    };
    const type = join(left, right);
    const comparison = COMPARISONS[token];
    if (comparison) return this.computed("i32", () => apply(comparison[type], type));
    const opcodes = ARITHMETIC[token] ?? refuse(node);
    return { type: opcodes.i32 ? type : "f64", push: (wanted) => apply(opcodes[wanted], wanted) };
  }

  private unary(node: ts.PrefixUnaryExpression | ts.PostfixUnaryExpression): Value {
    const { scope } = this;
    const { code } = scope;
    const token = ts.tokenToString(node.operator);
    const operand = this.value(node.operand);
    if (token === "!") {
      return this.computed("i32", () => {
        this.push(node.operand, "i32");
        code.op(Op.IS_ZERO);
      });
    }
    if (token === "-") {
      const push = (wanted: Scalar): void => {
        if (wanted === "i32") code.constant("i32", 0);
        operand.push(wanted);
        code.op(wanted === "i32" ? Op.SUBTRACT : Op.NEGATE);
      };
      return { type: operand.type, push };
    }
    if (token !== "++" && token !== "--") refuse(node);
    return this.computed(operand.type, () => {
      const place = this.place(node.operand);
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

  private place(node: ts.Expression): Place {
    const { scope } = this;
    if (ts.isElementAccessExpression(node))
      return scope.elementPlace(scope.arrayOf(node.expression), () => this.push(node.argumentExpression, "i32"));
    const [local, field] = [scope.localOf(node), scope.fieldOf(node)];
    if (local !== undefined) return scope.localPlace(local);
    return field?.kind === "scalar" ? scope.fieldPlace(field) : refuse(node, "only numbers can be assigned");
  }

  /** If a type is given, the assigned value is left on the stack as that. */
  private assign(node: ts.BinaryExpression, left?: Scalar): void {
    const { scope } = this;
    const { code } = scope;
    const operator = node.operatorToken.getText().slice(0, -1);
    const place = this.place(node.left);
    const isDouble = operator === "/" || this.typeOf(node.right) === "f64";
    if (isDouble && place.type === "i32" && scope.localOf(node.left) !== undefined)
      throw new NeedsDouble(scope.symbolOf(node.left));
    place.address();
    if (operator) place.reload();
    this.push(node.right, left ?? place.type);
    if (operator) code.op(ARITHMETIC[operator]?.[place.type] ?? refuse(node));
    const kept = left && scope.local(left);
    if (kept)
      code.with(Op.TEE, kept).op(...(left === place.type ? [] : left === "i32" ? [Op.TO_DOUBLE] : refuse(node)));
    place.store();
    if (kept) code.with(Op.GET, kept);
  }

  private callValue(node: ts.CallExpression): Value {
    const name = node.expression.getText();
    const opcode = MATH[name];
    if (name === "Number") return this.value(node.arguments[0]);
    if (opcode === undefined)
      return this.computed(this.callee(node).result ?? refuse(node, "it returns nothing"), () => this.call(node));
    return this.computed("f64", () => {
      for (const [k, argument] of node.arguments.entries()) {
        this.push(argument, "f64");
        if (k > 0 || name === "Math.abs" || name === "Math.sqrt") this.scope.code.op(opcode);
      }
    });
  }

  private given(node: ts.Expression): Argument {
    const field = this.scope.fieldOf(node);
    return field && field.kind !== "scalar" ? field : this.typeOf(node);
  }

  private callee(node: ts.CallExpression): Translated {
    const { scope } = this;
    const receiver = ts.isPropertyAccessExpression(node.expression) && scope.fieldOf(node.expression.expression);
    const method = scope.symbolOf(node.expression)?.valueDeclaration;
    if (!(receiver && method && ts.isMethodDeclaration(method) && method.parameters.length === node.arguments.length))
      refuse(node, "only a method can be called, and with all its arguments");
    const given = node.arguments.map((argument) => this.given(argument));
    return scope.unit.routine(method, receiver, given);
  }

  private call(node: ts.CallExpression): Translated {
    const { scope } = this;
    const routine = this.callee(node);
    scope.code.with(Op.GET, FRAME);
    const numbers = node.arguments.filter((argument) => typeof this.given(argument) === "string");
    for (const [k, argument] of numbers.entries()) this.push(argument, routine.parameters[k + 1]);
    scope.code.with(Op.CALL, routine.index);
    for (const field of routine.uses) scope.uses.add(field);
    for (const field of routine.writes) scope.writes.add(field);
    return routine;
  }
}

const isAssignment = ({ operatorToken: { kind } }: ts.BinaryExpression): boolean =>
  kind >= ts.SyntaxKind.FirstAssignment && kind <= ts.SyntaxKind.LastAssignment;

/** Whether only the truth of the expression counts. */
function isCondition(scope: Scope, node: ts.Node): boolean {
  const { parent } = node;
  if (scope.unit.checker.getTypeAtLocation(node).flags & ts.TypeFlags.BooleanLike) return true;
  if (ts.isParenthesizedExpression(parent)) return isCondition(scope, parent);
  if (ts.isBinaryExpression(parent)) return ["&&", "||"].includes(parent.operatorToken.getText());
  if (ts.isConditionalExpression(parent) || ts.isForStatement(parent)) return parent.condition === node;
  return ts.isIfStatement(parent) || (ts.isPrefixUnaryExpression(parent) && parent.getText().startsWith("!"));
}
