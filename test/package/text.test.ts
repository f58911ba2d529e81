/** A generated module's text, as pages and bundlers treat it. */
import { join } from "node:path";
import { transformSync } from "esbuild";
import { minifySync } from "vite";
import { expect, test } from "vitest";
import { emitModule } from "../../compiler/driver/module.js";
import { fields } from "../../compiler/emit/js/data.js";
import { readExpression } from "../../compiler/frontend/typescript/index.js";
import { rowsModule } from "../../compiler/tools/plugin/rows.js";
import { evaluators } from "../../runtime/module/evaluators.js";
import { linkFrom } from "../../runtime/parallel/link.js";
import { scratch } from "../cli/harness.js";
import { readSource } from "../frontend/support.js";

const load = (code: string) =>
  import(/* @vite-ignore */ `data:text/javascript;base64,${Buffer.from(code).toString("base64")}`);

const NAME = "a</script><!--<script>*/\u2028\u2029\n//# sourceMappingURL=b";
const MARKUP = /<\/script|<!--|[\u2028\u2029]|\/\/#/i;

test.each(["wasm", "js"] as const)(
  "names stay text in a module for %s, which may stand in a script element",
  async (target) => {
    const key = JSON.stringify(NAME);
    const { objective } = await readSource(`export const bounds = [[0, 1]];
    export default (x) => Math.sin(x);
    export const constraints = (x) => ({ ${key}: x >= 0.5 });`);
    const variables = objective.variables.map((variable) => ({ ...variable, name: NAME }));
    const { code } = emitModule({ ...objective, variables, name: NAME }, target);
    expect(code).not.toMatch(MARKUP);
    expect(code.slice(0, code.indexOf("\n\n"))).not.toContain("*/");
    const named = expect.stringContaining(NAME);
    expect((await load(code)).default).toMatchObject({ name: NAME, variables: [named], constraints: [named] });
  },
);

test("so do a table's cells, and any key", async () => {
  const code = rowsModule(join(scratch({ "d.csv": `x,</script>\n1,"${NAME}"\n` }), "d.csv"));
  expect(code).not.toMatch(MARKUP);
  expect((await load(code)).default).toEqual([{ x: 1, "</script>": NAME.replace(/[\u2028\u2029]/g, " ") }]);
  const data = Object.fromEntries([NAME, "__proto__"].map((key) => [key, [1]]));
  expect(Object.entries((await load(`export default { ${fields(data)} }`)).default)).toEqual(Object.entries(data));
});

const { code } = emitModule(readExpression("sin(x) ** 3 * exp(y) + x ** 1.5", { bounds: "0..2" }).objective, "js");

test.each<[string, () => string]>([
  ["keepNames", () => transformSync(code, { keepNames: true }).code],
  ["keepNames, minified", () => transformSync(code, { keepNames: true, minify: true, format: "esm" }).code],
  ["an old syntax", () => transformSync(code, { target: "es2015", minify: true }).code],
  ["Vite's minifier", () => minifySync("f.js", code, { module: true }).code],
  ["a method", () => code.replace("function link(", "const code = { link(").replace("const code = { link };", "};")],
])("a worker gets the same kernels from the JavaScript target after %s", async (_, rewritten) => {
  const { default: problem, bounds } = await load(rewritten());
  const sent = evaluators({ ...problem, code: linkFrom(`${problem.code.link}`) });
  expect(sent.gradient(bounds)).toEqual((await load(code)).gradient(bounds));
});
