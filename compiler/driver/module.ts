/** The generated module and its declarations, as text. */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import type { Code } from "../../runtime/module/problem.js";
import { formulaLines } from "../emit/formulas.js";
import { fields } from "../emit/js/data.js";
import { asComment } from "../emit/names.js";
import type { Diagnostic } from "../frontend/diagnostic.js";
import { reachable } from "../graph/node.js";
import type { Objective } from "../graph/objective.js";
import { build, type Target } from "./build.js";
import { withParameters } from "./declarations.js";

/** The opening comment shows the formulas of an objective with up to this many nodes. */
const MOST_SHOWN = 3000;

/** A part that all modules share, as the build has left it. */
function template(name: "embedded.js" | "parametric.js" | "exports.txt"): string {
  const root = dirname(createRequire(import.meta.url).resolve("igoc/package.json"));
  return readFileSync(join(root, "dist", "template", name), "utf8");
}

function header(objective: Objective, format: number, target: Target): string[] {
  const { root, constraints = [] } = objective;
  const size = reachable([root, ...constraints.map(({ holds }) => holds)]).length;
  const subject =
    constraints.length > 0 ? `With ${constraints.length} constraint${constraints.length > 1 ? "s" : ""}, f` : "f";
  const shown =
    size > MOST_SHOWN
      ? [`${subject} has ${size} nodes. To see it and its partials, run igoc compile --emit formulas.`]
      : formulaLines(objective);
  const title = `${asComment(objective.name)}, compiled by igoc (format ${format}, target ${target}). Do not edit.`;
  return [title, "", ...shown].map((line) => `// ${line}`.trimEnd());
}

function codeOf(code: Code): string[] {
  if ("link" in code) return [String(code.link), "", "const code = { link };"];
  return [`const code = { reserved: ${code.reserved}, wasm: "${Buffer.from(code.wasm).toString("base64")}" };`];
}

export interface Module {
  readonly code: string;
  readonly declarations: string;
  readonly warnings: readonly Diagnostic[];
}

export function emitModule(objective: Objective, target: Target = "wasm"): Module {
  const { problem, warnings } = build(objective, { target });
  const { code, bind: _, ...description } = problem;
  const { parameters } = problem;
  const names = `variables, bounds,${parameters ? " parameters," : ""} F, dF, gradient, evaluateBatch`;
  const lines = [
    ...header(objective, problem.format, target),
    "",
    ...codeOf(code),
    "",
    "const problem = {",
    ...fields(description).map((field) => `  ${field},`),
    "  code,",
    "};",
    "",
    "export default problem;",
    // With parameters this also completes the problem, so a bundler must keep it.
    `export const { ${names} } = ${parameters ? "" : "/* @__PURE__ */ "}(() => {`,
    "const exported = {};",
    template(parameters ? "parametric.js" : "embedded.js").trimEnd(),
    "return exported;",
    "})();",
    "",
  ];
  const declarations = parameters ? withParameters(template("exports.txt"), parameters) : template("exports.txt");
  return { code: lines.join("\n"), declarations, warnings };
}
