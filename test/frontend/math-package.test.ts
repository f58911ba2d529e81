/** The ways to reach the functions of `igoc/math`, and what is said when one is missed. */
import { expect, test } from "vitest";
import { readExpression } from "../../compiler/frontend/typescript/index.js";
import { compile } from "../../compiler/index.js";
import { expectValues, readFiles, readSource, refusalOf } from "./support.js";

const BOUNDS = "export const bounds = [[1, 6]];\n";
const POINTS = [[1], [3], [5]];
const logFactorial = (n: number) => Math.log([1, 1, 2, 6, 24, 120][n]);

test.each([
  'import { lgamma as g } from "igoc/math";\nexport default (x) => g(x + 1);',
  'import * as math from "igoc/math";\nexport default (x) => math.lgamma(x + 1);',
  'import { lgamma } from "igoc/math";\nexport default (x) => [x + 1].map(lgamma)[0];',
  'import { erf, erfc, lgamma } from "igoc/math";\nconst one = erf(0.3) + erfc(0.3);\nexport default (x) => lgamma(x + one);',
  // Code that is not evaluated changes nothing by calling one.
  'import { erf, lgamma } from "igoc/math";\nconst k = [1];\nconsole.log(k.map(erf), erf(Math.random()));\nexport default (x) => lgamma(x + k[0]);',
  // A file's own function of that name stays its own.
  'import { lgamma } from "igoc/math";\nconst erf = (x) => x + 1;\nexport default (x) => lgamma(erf(x));',
])("%s", async (text) => {
  const reading = await readSource(BOUNDS + text);
  expect(reading.warnings).toEqual([]);
  expectValues(reading, POINTS, logFactorial);
});

test("another file may pass them on", async () => {
  const reading = await readFiles({
    "model.ts": `${BOUNDS}import { g, lgamma } from "./all.js";\nexport default (x) => (g === lgamma ? g(x + 1) : 0);`,
    "all.ts": 'export * from "igoc/math";\nexport { lgamma as g } from "igoc/math";',
  });
  expectValues(reading, POINTS, logFactorial);
});

test("in an expression, a name that is not called is a variable", () => {
  const { variables } = readExpression("erf * erfc(x) + [x].map(lgamma)[0]").objective;
  expect(variables.map(({ name }) => name)).toEqual(["erf", "x"]);
});

test("a domain that the bounds may leave is named", () => {
  const { warnings } = readExpression("lgamma(x)", { bounds: "0..1" });
  expect(warnings.map(({ message }) => message)).toEqual([expect.stringMatching(/it needs an argument above 0/)]);
});

test.each([
  ["export default (x) => erf(x);", /import { erf } from "igoc\/math"/],
  ["export default (x) => Math.erfc(x);", /import { erfc } from "igoc\/math"/],
  ["export default (x) => gamma(x);", /Math.exp\(lgamma\(x\)\)/],
  ['import { lgama } from "igoc/math";\nexport default (x) => lgama(x);', /Did you mean `lgamma`/],
])("%s is refused, with a fix", async (text, fix) => {
  expect((await refusalOf(() => readSource(text))).diagnostic.fix).toMatch(fix);
});

test("a function given to compile is not taken to mean ours", async () => {
  const erf = (x: number) => x;
  expect((await refusalOf(() => compile((x: number) => erf(x)))).message).toMatch(/`erf` is not defined/);
});
