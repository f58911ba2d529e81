/** Names, constants, fields and elements, with optional chains of them. */
import ts from "typescript";
import { callValue, invoke } from "./calls.js";
import { type Element, Op, type Scalar, TYPES } from "./code.js";
import type { Expressions } from "./expressions.js";
import { type Place, type Scope, SELF, type Value } from "./scope.js";
import { enclosingFunction, refuse } from "./source.js";
import { intern } from "./unit.js";

const WORDS: Readonly<Record<string, number | undefined>> = {
  true: 1,
  false: 0,
  Infinity,
  "Number.NaN": Number.NaN,
  "Number.EPSILON": Number.EPSILON,
  "Number.MAX_VALUE": Number.MAX_VALUE,
  "Number.MIN_VALUE": Number.MIN_VALUE,
};

export type Link = ts.PropertyAccessExpression | ts.ElementAccessExpression | ts.CallExpression;

export class Access {
  private readonly scope: Scope;
  /** The type of each optional chain that is being pushed. */
  private readonly chains: (Scalar | undefined)[] = [];

  constructor(private readonly expressions: Expressions) {
    this.scope = expressions.scope;
  }

  value(node: ts.Expression): Value {
    const { scope } = this;
    const { code, unit } = scope;
    const value = this.link(node);
    const goesOn = ts.isOptionalChain(node.parent) && node.parent.expression === node;
    if (!ts.isOptionalChain(node) || goesOn) return value;
    const type = unit.types.isNumber(unit.types.at(node)) ? "f64" : value.type;
    return scope.computed(type, () => {
      code.op(Op.BLOCK, TYPES[type ?? "none"]);
      this.chains.push(type);
      value.push(type);
      this.chains.pop();
      code.op(Op.END);
    });
  }

  /** What stands before the dot or the bracket. With `?.`, an undefined one leaves the chain's block. */
  ownerOf(node: Link): Value {
    const { scope } = this;
    const { code } = scope;
    const owner = this.expressions.value(node.expression);
    if (!node.questionDotToken) return owner;
    return scope.computed(owner.type, () => {
      const held = scope.hold(owner);
      code.with(Op.GET, held);
      scope.testUndefined(owner.type as Scalar);
      code.op(Op.IF, TYPES.none);
      scope.pushUndefined(this.chains.at(-1));
      code.with(Op.BRANCH, 1).op(Op.END).with(Op.GET, held);
    });
  }

  elementOf(array: ts.Node): Element {
    const { types } = this.scope.unit;
    return types.elementOf(types.at(array)) ?? refuse(array, "this is not an array");
  }

  /** A field, a getter's value, or an array's length. */
  property(owner: Value, symbol: ts.Symbol | undefined, place: ts.Node): Value {
    const { scope } = this;
    if (owner.type === "i64" && symbol?.name === "length")
      return scope.computed("i32", () => scope.pushLength(scope.hold(owner)));
    const getter = symbol?.declarations?.find(ts.isGetAccessor);
    if (getter) return invoke(scope, getter, owner, []);
    return scope.field(owner, scope.unit.layouts.property(symbol ?? refuse(place), place));
  }

  place(node: ts.Expression): Place {
    const { scope, expressions } = this;
    const { types, layouts } = scope.unit;
    if (ts.isElementAccessExpression(node)) {
      const element = this.elementOf(node.expression);
      if (!types.isTyped(types.at(node.expression)) && !types.isInstance(types.at(node)))
        refuse(node, "only an object can be put in an ordinary array");
      return scope.elementPlace(this.ownerOf(node), element, expressions.value(node.argumentExpression));
    }
    const symbol = types.symbolOf(node) ?? refuse(node);
    if (symbol.flags & ts.SymbolFlags.Accessor) refuse(node);
    if (!ts.isPropertyAccessExpression(node)) return scope.localPlace(scope.names.get(symbol) ?? refuse(node));
    const field = layouts.property(symbol, node);
    if (field.kind === "reference") refuse(node, "only a number or a condition can be assigned to a field");
    return scope.fieldPlace(this.ownerOf(node), field);
  }

  private link(node: ts.Expression): Value {
    const { scope, expressions } = this;
    const { types, strings, layouts } = scope.unit;
    if (node.kind === ts.SyntaxKind.ThisKeyword) return scope.read(SELF);
    if (ts.isCallExpression(node)) return callValue(expressions, node);
    if (ts.isNumericLiteral(node)) return scope.number(Number(node.text));
    if (ts.isStringLiteral(node)) return scope.number(1 + intern(strings, node.text));
    if (ts.isElementAccessExpression(node)) {
      const index = expressions.value(node.argumentExpression);
      const item = scope.element(this.ownerOf(node), this.elementOf(node.expression), index);
      const isInt = item.type === "f64" && types.scalarOf(types.at(node)) === "i32";
      return isInt ? scope.computed("i32", () => item.push("i32")) : item;
    }
    const word = WORDS[node.getText()];
    if (word !== undefined) return scope.number(word);
    const symbol = types.symbolOf(node) ?? refuse(node);
    const declaration = symbol.valueDeclaration;
    if (declaration && ts.isEnumMember(declaration))
      return scope.number(Number(types.checker.getConstantValue(declaration)));
    if (ts.isPropertyAccessExpression(node)) return this.property(this.ownerOf(node), symbol, node);
    const local = scope.names.get(symbol);
    if (local !== undefined) return scope.read(local);
    const owner = enclosingFunction(declaration ?? refuse(node));
    if (owner) return scope.field(scope.read(SELF), layouts.captured(symbol, owner));
    const isConstant = declaration && ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.Const;
    return expressions.value((isConstant && (declaration as ts.VariableDeclaration).initializer) || refuse(node));
  }
}
