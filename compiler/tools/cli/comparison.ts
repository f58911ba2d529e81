/** An equation, typed after -e where a number belongs. */
import { CompileError, fail, placeIn } from "../../frontend/diagnostic.js";
import { SOLVE } from "../../frontend/typescript/program/boolean.js";
import { parseCondition } from "../../frontend/typescript/source/parse.js";

/** Text that is no condition is let through here: the reader of expressions says what is wrong. */
function conditionIn(text: string): ReturnType<typeof parseCondition> | undefined {
  try {
    return parseCondition(placeIn({ file: "<expression>", text }, 0, text.length));
  } catch (error) {
    if (error instanceof CompileError) return undefined;
    throw error;
  }
}

/** With `==` it is an expression, which gets a warning. With `=` it is none. */
export function refuseEquation(text: string): void {
  const tree = text.includes("=") ? conditionIn(text) : undefined;
  if (tree?.type !== "BinaryExpression" || tree.operator !== "===") return;
  if (!text.slice(tree.left.end, tree.right.start).includes("=="))
    fail(tree, "-e takes a function, and this is an equation.", SOLVE);
}
