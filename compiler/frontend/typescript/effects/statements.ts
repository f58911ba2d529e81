/** Tracing statements. Their order is ignored, and every branch is taken. */
import { childrenOf, DEFAULT, isMainFlag, namesIn, type Syntax, scopeOf } from "../source/syntax.js";
import { assign, trace } from "./code.js";
import { classSite, functionSite } from "./literals.js";
import { assignName } from "./names.js";
import { iterate } from "./properties.js";
import { cellOf, type Frame, OUTSIDE, TEXT } from "./things.js";
import { Boundless, type Tracer } from "./tracer.js";

/** The name under which a function's frame collects what it returns. */
export const RETURNED = "*returned*";

export function traceStatement(t: Tracer, outer: Frame, node: Syntax): void {
  const declared =
    node.type === "CatchClause"
      ? namesIn(node.param)
      : /Block|For|Switch/.test(node.type)
        ? scopeOf(node).map(({ name }) => name)
        : [];
  const frame = declared.length > 0 ? outer.block(node) : outer;
  for (const name of declared) frame.declare(name);
  switch (node.type) {
    case "VariableDeclaration":
      for (const { id, init } of node.declarations) {
        const value = init ? trace(t, frame, init) : cellOf();
        assign(t, frame, id, value);
        if (node.kind.endsWith("using")) t.escape(value);
      }
      return;
    case "FunctionDeclaration":
      assignName(t, frame, node.id?.name ?? DEFAULT, cellOf(functionSite(t, frame, node)));
      return;
    case "ClassDeclaration":
      assignName(t, frame, node.id?.name ?? DEFAULT, cellOf(classSite(t, frame, node)));
      return;
    case "ExportDefaultDeclaration": {
      const value = trace(t, frame, node.declaration);
      if (!node.declaration.type.endsWith("Declaration")) assignName(t, frame, DEFAULT, value);
      return;
    }
    case "ReturnStatement":
      if (node.argument) assignName(t, frame, RETURNED, trace(t, frame, node.argument));
      return;
    case "ThrowStatement":
      t.escape(trace(t, frame, node.argument));
      return;
    case "CatchClause":
      if (node.param) assign(t, frame, node.param, cellOf(OUTSIDE));
      trace(t, frame, node.body);
      return;
    case "ForInStatement":
    case "ForOfStatement": {
      const { left } = node;
      const subject = trace(t, frame, node.right);
      const values = node.type === "ForInStatement" ? cellOf(TEXT) : iterate(t, { frame, node }, subject);
      const isAwaited = node.type === "ForOfStatement" && node.await;
      if (isAwaited) t.escape(values);
      assign(
        t,
        frame,
        left.type === "VariableDeclaration" ? left.declarations[0].id : left,
        isAwaited ? cellOf(OUTSIDE) : values,
      );
      trace(t, frame, node.body);
      return;
    }
    case "SwitchStatement":
      trace(t, outer, node.discriminant);
      for (const each of node.cases.flatMap(childrenOf)) trace(t, frame, each);
      return;
    default: {
      if (!node.type.endsWith("Statement")) throw new Boundless(node, "is not traced");
      const skipped = node.type === "IfStatement" && isMainTest(node.test) ? node.consequent : undefined;
      for (const child of childrenOf(node)) if (child !== skipped) trace(t, frame, child);
    }
  }
}

/** `import.meta.main` and its older spellings hold only when the file is run, and never when it is imported. */
function isMainTest(test: Syntax): boolean {
  if (test.type === "LogicalExpression") {
    const [left, right] = [isMainTest(test.left), isMainTest(test.right)];
    return test.operator === "&&" ? left || right : left && right;
  }
  const textOf = ({ sourceFile, start, end }: Syntax): string => sourceFile.text.slice(start, end);
  const isEquation = test.type === "BinaryExpression" && (test.operator === "===" || test.operator === "==");
  const isSuffix = test.type === "CallExpression" && textOf(test.callee).endsWith(".endsWith");
  const sides = isEquation || isSuffix ? childrenOf(test).map(textOf) : [];
  const compares = (a: RegExp, b: RegExp): boolean =>
    sides.some((side, i) => a.test(side) && b.test(sides[1 - i] ?? ""));
  return (
    isMainFlag(test) || compares(/^require\.main$/, /^module$/) || compares(/import\.meta\.(url|filename)/, /argv\[1\]/)
  );
}
