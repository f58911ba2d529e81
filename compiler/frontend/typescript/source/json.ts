import type * as acorn from "acorn";
import { fail, placeIn, quote, type Source } from "../../diagnostic.js";
import { parseExpression } from "./parse.js";
import { walk } from "./syntax.js";

/** JSON as an expression, since `JSON.parse` would round its decimals. Comments and trailing commas are let through. */
export function parseJson(source: Source): acorn.Expression {
  const fence = /^\s*```/.exec(source.text)?.[0].length;
  if (fence)
    fail(placeIn(source, fence - 3, fence), "A code fence of Markdown is not JSON.", "Remove it, at both ends.");
  const tree = parseExpression(placeIn(source, 0, source.text.length));
  walk(tree, true, (node) => {
    if (node.type === "UnaryExpression" && node.operator === "-" && node.argument.type === "Literal") return true;
    if (node.type === "Literal" && !node.regex) return undefined;
    if (node.type === "ObjectExpression" || (node.type === "Property" && !node.computed)) return true;
    if (node.type === "ArrayExpression" && !node.elements.includes(null)) return true;
    if (node.type === "Identifier" && /^(NaN|NA|None)$/.test(node.name))
      fail(node, `${quote(node)} is not JSON.`, "Write `null` for a missing value.");
    return fail(
      node,
      `${quote(node)} is not JSON.`,
      "Use only numbers, strings, arrays, objects, true, false and null.",
    );
  });
  return tree;
}
