/** An equation or an inequality, typed after -e where a number belongs. */
import { CompileError, type Diagnostic, diagnose, fail, placeIn } from "../../frontend/diagnostic.js";
import { parseCondition } from "../../frontend/typescript/source/parse.js";

const SOLVE = "To solve it, give it to `igoc solve` as --subject-to, with no -e.";
const PROVE = "To prove it, give `igoc range` the difference of its sides. To require it, use --subject-to.";

/** Text that is no condition has nothing to be warned of here: the reader of expressions says what is wrong. */
function conditionIn(text: string): ReturnType<typeof parseCondition> | undefined {
  try {
    return parseCondition(placeIn({ file: "<expression>", text }, 0, text.length));
  } catch (error) {
    if (error instanceof CompileError) return undefined;
    throw error;
  }
}

/**
 * A comparison is a valid objective, of 0 or 1. But a proof that it "is never negative" reads like a proof that it holds,
 * so it gets a warning. With `=` it is no expression at all, and is refused.
 */
export function comparisonWarnings(text: string): Diagnostic[] {
  const tree = /[<=>]/.test(text) ? conditionIn(text) : undefined;
  if (tree?.type !== "BinaryExpression" || !/^([<>]=?|===)$/.test(tree.operator)) return [];
  const isEquation = tree.operator === "===";
  if (isEquation && !text.slice(tree.left.end, tree.right.start).includes("=="))
    fail(tree, "-e takes a function, and this is an equation.", SOLVE);
  const message = "This is a comparison, so f is 1 where it holds and 0 where it fails.";
  return [diagnose(tree, message, isEquation ? SOLVE : PROVE)];
}
