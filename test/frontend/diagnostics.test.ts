import { describe, expect, test } from "vitest";
import { readFile } from "../../compiler/frontend/typescript/file.js";
import { readExpression, readFunction } from "../../compiler/frontend/typescript/index.js";
import { reachable } from "../../compiler/graph/node.js";
import { expectValues, pointedAt, readFiles, readSource, refusalOf, scratch } from "./support.js";

const withBody = (body: string) =>
  readSource(`export const bounds = [[-1, 2]];\nexport default function f(t: number): number {\n  ${body}\n}\n`);

describe("a mistake gets its place, its cause and a fix", () => {
  test.each<[string, string, RegExp]>([
    ["return 1 + t ^ 3;", "1 + t ^ 3", /`\*\*`/],
    ["return -t ** 4;", "**", /parentheses/],
    ["return 2t;", "t", /`\*`/],
    ["return t − 1;", "−", /Write `-`/],
    ["return (t * ;", ";", /Syntax error/],
    ["return 2(t);", "2(t)", /product/],
    ["return Math.cosine(t) + 1;", "Math.cosine", /`Math\.cos`/],
    ["return Math.ln(t);", "Math.ln", /`Math\.log`/],
    ["return sqrt(t);", "sqrt", /`Math\.sqrt`/],
    ["return Math.pow(t);", "Math.pow(t)", /2 arguments/],
    ["return [t, 1].copyWithin(0, 1)[0];", "[t, 1].copyWithin", /not among the supported/],
    ["const shift = 1; return t + shfit;", "shfit", /Did you mean `shift`/],
    ["return t * Math.random();", "Math.random()", /random/],
    ["return Math.fround(t);", "Math.fround(t)", /real arithmetic/],
    ["return t & 3;", "t & 3", /Math\.trunc/],
    ["return t * '2';", "t * '2'", /string/],
    ["return [t];", "function f(t: number): number {", /returns an array/],
    ["if (t > 1) return t;", "}", /no `return`/],
    ["let v: number; if (t > 1) v = 1; return v;", "v", /before it has a value/],
    ["const k = 1; k = 2; return t;", "k", /constant/],
    ["return k * t; const k = 1;", "k", /before its declaration/],
    ["const g = (a, b) => a + b; return g(t);", "g(t)", /no argument for `b`/],
    ["const p = { rate: 1 }; return p.rat * t;", "p.rat", /`rate`/],
    ["const w = [4, 5, 6]; return t * w[3];", "w[3]", /index 3 is outside/],
    ["return new Array(2)[0] + t;", "new Array(2)[0]", /not been given a value/],
    ["return [1, 2][t];", "[1, 2][t]", /must be a whole number/],
    ["return [1, 2][1 / 2] * t;", "[1, 2][1 / 2]", /whole number/],
    [
      "return [0, 1, 2, 3][(0.1 + 0.2) * 10] * t;",
      "[0, 1, 2, 3][(0.1 + 0.2) * 10]",
      /3 exactly, but 3\.0+4 in doubles/,
    ],
    [
      "return [0, 1, 2, 3][Math.log(27) / Math.log(3)] * t;",
      "[0, 1, 2, 3][Math.log(27) / Math.log(3)]",
      /cannot be decided/,
    ],
    [
      "return Math.SQRT2 * Math.sqrt(3) > Math.sqrt(6) ? t : 0;",
      "Math.SQRT2 * Math.sqrt(3) > Math.sqrt(6)",
      /cannot be decided/,
    ],
    ["while (t > 0.5) t -= 0.5; return t;", "t > 0.5", /loop depends on a variable/],
    [
      "for (;;) { if (t > 0) break; t = -t; } return t;",
      "for (;;) { if (t > 0) break; t = -t; }",
      /Only a variable can end/,
    ],
    ["const a = []; if (t > 0) a.push(t); return a.length;", "t > 0", /array's length/],
    ["const o = {}; if (t > 0) o.k = 1; return Object.keys(o).length;", "t > 0", /which elements or properties/],
    ["return [t].filter((v) => v > 0).length;", "[t].filter((v) => v > 0)", /length must be constant/],
    ["return [t, 1].sort()[0];", "[t, 1].sort()", /comparator/],
    ["function* g() {} return g();", "g()", /generators/],
    ["return new Float32Array(1)[0];", "Float32Array", /Float64Array/],
    ["return 1 + f(t / 2);", "f(t / 2)", /Recursion/],
    ["return 1e99999999 * t;", "1e99999999", /limit/],
    ["return new Array(1e9).length;", "new Array(1e9)", /limit/],
    ["let s = 'a'; for (;;) s += s;", "s += s", /limit/],
    ["for (let k = 1; k > 0; k++); return t;", "for (let k = 1; k > 0; k++);", /limit of [\d,]+ steps/],
  ])("%s", async (body, place, cause) => {
    const { diagnostic, message } = await refusalOf(() => withBody(body));
    expect(message).toMatch(cause);
    expect(message).toContain(`model.ts:${diagnostic.line}:${diagnostic.column}: `);
    expect(pointedAt(diagnostic)).toBe(place);
  });

  test.each<[string, RegExp]>([
    ["", /exports no function/],
    ["export const f = (x) => x, g = (x) => x;", /several functions: f, g.*--export/],
    ["export default 3;", /must be a function/],
    ["export default () => 3;", /no variables/],
    ["export default (x: number[]) => x[0];", /how many elements/],
    ["export default (x: number[], data: number[]) => x[0];", /not the only one/],
    ["export const constraints = [];\nexport default (x) => x;", /`constraints` must be a function/],
    ["export const bounds = [[2, 1]];\nexport default (x) => x;", /:1:24: The lower bound/],
    ["export const bounds = [[0, 1], [0, 1]];\nexport default (x: number) => x;", /bounds for 2 variables/],
    ["export const bounds = [[0, 1], [0, 1]];\nexport default (x) => x * x;", /bounds for 2 variables|gets an array/],
    ["export const bounds = [[0, 1]];\nexport default (x: [number, number]) => x[0];", /bounds for 1 variable,/],
    ["export const bounds = { x: [0, 1] };\nexport default (x, y) => x;", /leave out `y`/],
    ["export const bounds = { x: [0, 1], z: [0, 1] };\nexport default (x, y) => x;", /`z`, which is not a variable/],
    ['import { k } from "./gone.js";\nexport default (x) => k * x;', /no file `.\/gone.js`/],
    ['import { k } from "mathjs";\nexport default (x) => k * x;', /packages cannot be imported/],
    ["namespace N { export const k = 1 }\nexport default (x) => N.k * x;", /Namespaces/],
    ["export default (x: number) => x + 1 as number * 2;", /parentheses around the cast/],
  ])("%j", async (text, cause) => expect((await refusalOf(() => readSource(text))).message).toMatch(cause));

  test("in files that are missing, too large or not data", async () => {
    const model = 'import d from "./d.json";\nexport default (x) => d[0] * x;';
    expect((await refusalOf(() => readFile(scratch))).message).toMatch(/no file/);
    expect((await refusalOf(() => readSource(" ".repeat(2 ** 23 + 1)))).message).toMatch(/limit of 8 MiB/);
    expect((await refusalOf(() => readFiles({ "m.js": model, "d.json": "[1,\n NaN]" }))).message).toMatch(
      /d\.json:2:2: `NaN` is not JSON/,
    );
    expect((await refusalOf(() => readFunction(String(Math.sin)))).message).toMatch(/no source/);
    expect((await refusalOf(() => readExpression("2 ^ 3 * 1", { bounds: "x=0..1" }))).message).toMatch(/`\*\*`/);
  });
});

test.each([
  "process.exit(1)",
  "globalThis.process",
  "require('fs')",
  "import('node:fs')",
  "eval('1')",
  "[].map.constructor('return 1')()",
  "({}).constructor.name.length",
  "({}).__proto__.toString()",
  "Math.constructor",
  "[]['con' + 'structor'](1).length",
  "''.toString.name.length",
  "(() => 1).prototype",
  "Object.getPrototypeOf([]).length",
  "(Math.sin = () => 1, 1)",
  "({ __proto__: { k: 1 } }).k",
  "this.process",
])("the host is out of reach of %s", async (code) => {
  expect((await refusalOf(() => withBody(`return t + ${code};`))).diagnostic.line).toBe(3);
});

test.each([
  ["export default (x) => x * (3 ^ 2);", /`\^`/],
  ["export default (x) => Math.exp(x, 2);", /ignores the rest/],
  ["const bounds = [[0, 1]];\nexport default (x) => x;", /not exported/],
])("a likely slip is warned of: %s", async (text, cause) => {
  expect((await readSource(text)).warnings.map(({ message }) => message)).toEqual([expect.stringMatching(cause)]);
});

describe("size", () => {
  test.each(["js", "ts"])("a sum of 50,000 terms, written out in a .%s file, overflows no stack", async (extension) => {
    const sum = Array.from({ length: 50_000 }, (_, i) => (i % 2 ? "x" : "y")).join(" + ");
    const text = `export default (x${extension === "ts" ? ": number" : ""}, y) => ${sum};`;
    const { root } = (await readFiles({ [`sum.${extension}`]: text }, { bounds: "0..1" })).objective;
    expect([root.range.hi, reachable([root]).length > 49_000]).toEqual([50_000, true]);
  });

  test("recursion may go as deep as its limit says", () => {
    const source =
      "(x) => { function down(n) { if (n === 0) { return x; } return 1 + down(n - 1); } return down(198); }";
    expectValues(readFunction(source, { bounds: "0..1" }), [[1]], () => 199);
  });

  test.each(
    [
      `${"(".repeat(30_000)}x${")".repeat(30_000)}`,
      `${"- ".repeat(30_000)}x`,
      `[x]${".slice()".repeat(30_000)}[0]`,
    ].map((text) => [text.slice(0, 12), text]),
  )("nesting without end is refused: %s", async (_, text) => {
    expect((await refusalOf(() => readExpression(text))).message).toMatch(/nesting/);
    expect((await refusalOf(() => withBody(`const x = t; return ${text}`))).message).toMatch(/nesting/);
  });
});
