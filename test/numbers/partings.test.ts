import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readFile } from "../../compiler/frontend/typescript/file.js";
import { readFunction } from "../../compiler/frontend/typescript/index.js";
import { compile } from "../../compiler/index.js";
import { expectValues, pointedAt } from "../frontend/support.js";

const read = (body: string) => readFunction(`(x) => { ${body} }`, { bounds: "-1..1" });

const draws = (step: (seed: bigint) => bigint) => Number([1, 2, 3, 4, 5, 6].reduce(step, 42n));
const drawing = (step: string) => `let s = 42; for (let i = 0; i < 6; i++) s = ${step}; return x * s;`;

test.each<[string, string, number]>([
  ["return x * Math.floor(4.35 * 100);", "Math.floor(4.35 * 100)", 435],
  ["return x * new Array(Math.floor(4.35 * 100)).length;", "Math.floor(4.35 * 100)", 435],
  ["return x * ((4.35 * 100) | 0);", "(4.35 * 100) | 0", 435],
  ["return 0.1 + 0.2 === 0.3 ? x : 0;", "0.1 + 0.2 === 0.3", 1],
  ["return x * (1 % 0.1);", "1 % 0.1", 0],
  ["const d = 1e16 + 1 - 1e16; return [1, 2, 3].reduce((s, k) => s + x * -(k * d), 0);", "1e16 + 1 - 1e16", -6],
  ["return x * (1 + 1e-17 - 1) * 1e17;", "1 + 1e-17 - 1", 1],
  ["return x * ((1e200 * 1e200) / 1e300 / 1e100);", "1e200 * 1e200", 1],
  ["return x * (1e-200 * 1e-200 * 1e300) * 1e100;", "1e-200 * 1e-200 * 1e300", 1],
  ["return x * Math.sign(0.1 + 0.2 - 0.3);", "Math.sign(0.1 + 0.2 - 0.3)", 0],
  ["return x * Math.atan2(-0, -1);", "Math.atan2(-0, -1)", Math.PI],
  ["return Math.atan2(-0, x - 2);", "Math.atan2(-0, x - 2)", Math.PI],
  ["return Math.atan2(Math.round(x - 1.25), -1);", "Math.atan2(Math.round(x - 1.25), -1)", Math.PI],
  ["return Math.atan2(-Math.trunc(x - 0.5), x - 2);", "Math.atan2(-Math.trunc(x - 0.5), x - 2)", Math.PI],
  ["return [1, 2 ** 53 + 1 - 2 ** 53 + 1][Math.round(Math.abs(x))];", "2 ** 53 + 1 - 2 ** 53", 2],
  [
    drawing("(s * 1103515245 + 12345) % 2147483648"),
    "(s * 1103515245 + 12345) % 2147483648",
    draws((s) => (s * 1103515245n + 12345n) % 2n ** 31n),
  ],
  [
    drawing("(s * 1103515245 + 12345) & 0x7fffffff"),
    "(s * 1103515245 + 12345) & 0x7fffffff",
    draws((s) => (s * 1103515245n + 12345n) % 2n ** 31n),
  ],
  [
    drawing("(-s * 1103515245 - 1) >>> 0"),
    "(-s * 1103515245 - 1) >>> 0",
    draws((s) => BigInt.asUintN(32, -s * 1103515245n - 1n)),
  ],
])("%s has its real value, and one warning", (body, place, value) => {
  const reading = read(body);
  expect(reading.warnings.map(pointedAt)).toEqual([place]);
  expect(reading.warnings[0].message).toMatch(/^Rounding decides .* in real arithmetic, but .* in JavaScript\.$/);
  expectValues(reading, [[1]], () => value);
});

test.each([
  "return x * Math.sin(Math.PI) + Math.cos(Math.PI / 2) * x + (0.3 - 3 * 0.1) * x;",
  "let n = 0; for (let t = 0; t <= 1; t += 0.1) n += x * (t - 0.3); return n;",
  "let r = 1; for (let i = 0; i < 9; i++) r -= (r * r - 2) / (2 * r); return r * x;",
  "const unused = Math.floor(4.35 * 100) + 1e200 * 1e200; return x;",
  "let f = 1; for (let k = 1; k <= 40; k++) f *= k; return x / f + 6.02214076e23 * 1.380649e-23 * x + 2 ** 64 * x;",
  "return Math.atan2(Math.min(x, 0.5), -1) + Math.atan2(Math.round(x), 1) + Math.atan2(Math.round(x) + 2, -1);",
  "return x * Math.exp(-800) + x * (2 ** 60 >>> 0);",
  drawing("(s * 16807) % 2147483647"),
  drawing("(Math.imul(s, 1103515245) + 12345) >>> 0"),
])("%s has no warning", (body) => expect(read(body).warnings).toEqual([]));

test("nor has any of the examples", async () => {
  const files = readdirSync("examples/problems", { recursive: true, encoding: "utf8" }).filter(
    (name) => name.endsWith(".ts") && readFileSync(`examples/problems/${name}`, "utf8").includes("export default"),
  );
  expect(files.length).toBeGreaterThan(5);
  for (const name of files) {
    const { warnings } = await readFile(`examples/problems/${name}`);
    expect(
      warnings.filter(({ message }) => message.startsWith("Rounding")),
      name,
    ).toEqual([]);
  }
});

test.each(["t < 1", "t <= 0.3"])("a loop whose test %s is decided by rounding is refused", async (condition) => {
  const source = `(x) => { let n = 0; for (let t = 0; ${condition}; t += 0.1) n++; return n * x; }`;
  await expect(compile(source)).rejects.toThrow(`Rounding decides \`${condition}\``);
});
