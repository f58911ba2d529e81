/** The methods of typed arrays: `fill(value)`, `set(array)` and `copyWithin(to, from, end)`, as statements. */
import ts from "typescript";
import { MEMORY_COPY, Op, TYPES } from "./code.js";
import type { Expressions } from "./expressions.js";
import { type ArrayField, refuse } from "./unit.js";

/** Returns whether the call was of one. */
export function callArrayMethod(expressions: Expressions, node: ts.CallExpression): boolean {
  const { scope } = expressions;
  const { code } = scope;
  if (!ts.isPropertyAccessExpression(node.expression)) return false;
  const array = scope.fieldOf(node.expression.expression);
  if (array?.kind !== "array") return false;
  const form = `${node.expression.name.text}/${node.arguments.length}`;
  const [to, from, count] = [0, 1, 2].map(() => scope.local("i32"));

  if (form === "fill/1") {
    const { type, store } = array.element;
    const value = scope.local(type);
    expressions.push(node.arguments[0], type);
    code.with(Op.SET, value);
    scope.length(array);
    code.with(Op.SET, to).op(Op.LOOP, TYPES.none).with(Op.GET, to).op(Op.IF, TYPES.none);
    code.with(Op.GET, to).constant("i32", 1).op(Op.SUBTRACT).with(Op.TEE, to);
    scope.address(array);
    code.with(Op.GET, value).access(store).with(Op.BRANCH, 1).op(Op.END, Op.END);
    return true;
  }

  let source: ArrayField = array;
  if (form === "set/1") {
    source = scope.arrayOf(node.arguments[0]);
    if (source.element !== array.element) refuse(node);
    code.constant("i32", 0).constant("i32", 0);
    scope.length(source);
    code.with(Op.SET, count).with(Op.SET, from).with(Op.SET, to);
  } else if (form === "copyWithin/3") {
    for (const argument of node.arguments) expressions.push(argument, "i32");
    code.with(Op.SET, count).with(Op.SET, from).with(Op.SET, to);
    code.with(Op.GET, count).with(Op.GET, from).op(Op.SUBTRACT).with(Op.SET, count);
  } else refuse(node);

  // Both the start and the end must lie within the array.
  code.with(Op.GET, to);
  scope.length(array);
  code.op(Op.UNSIGNED_ABOVE).trapIf().with(Op.GET, count);
  scope.length(array);
  code.with(Op.GET, to).op(Op.SUBTRACT, Op.UNSIGNED_ABOVE).trapIf().with(Op.GET, to);
  scope.address(array);
  code.with(Op.GET, from);
  scope.address(source);
  code
    .with(Op.GET, count)
    .constant("i32", array.element.shift)
    .op(Op.SHIFT, ...MEMORY_COPY);
  return true;
}
