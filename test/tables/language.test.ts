import { expect, test } from "vitest";
import { readFunction } from "../../compiler/frontend/typescript/index.js";
import { pointedAt, refusalOf } from "../frontend/support.js";
import { expectAgreement, grid } from "./support.js";

/** With ties among them. */
const POINTS = grid([-3.5, -1, -0.25, 0, 0.5, 1, 1.75, 2, 3, 4.5], [-1, 0, 1, 2.25]);
const agrees = (body: string) => expectAgreement(`(x, y) => { ${body} }`, "-5..5", POINTS);

const COSTS = "const costs = [x, -x, 1, y, Math.min(x, -y), 7], values = [10, 70, 30, 50, 20, 60];";
const MANY =
  "class R { constructor(i) { this.a = i % 7; this.b = [i, -i]; } twice() { return 2 * this.a; } } const many = Array.from({ length: 300 }, (_, i) => new R(i));";

test.each([
  "return [4, 5, 7][Math.floor(x)];",
  "return [4, 5, 7][Math.floor(x)] ?? y;",
  "const v = [4, 5, 7][Math.floor(x)]; return (isNaN(v) ? y : v) + (isFinite(v) ? 10 : 20);",
  "return [4, 5, 7][Math.round(x)] > 4.5 ? 1 : [4, 5, 7][Math.ceil(y)] <= 5 ? 2 : 3;",
  "return typeof [4, , 7, undefined][Math.trunc(x)] === 'number';",
  "return Math.min(9, [1, Infinity, 3, NaN][~~x]);",
  "return [x, y * y, 3, Math.sin(x)][Math.floor(y) + 1];",
  "return [1, 2, 3].map((k) => k * x - k * k)[Math.floor(y)];",
  "return [true, false, x > 0][Math.floor(y)] ? 2 : 3;",
  "return { a: 1, b: 2, c: 4, undefined: 8 }[['a', 'b', 'c'][Math.floor(x)]] ?? 8;",
  "return [Math.sin, Math.cos, (t) => t * t][Math.abs(Math.floor(y)) % 3 > 1 ? 2 : +(y > 0)](x);",
  "return [3, 8, 1, 6][[2, 0, 9, 1][Math.floor(x)]];",
  "return [[1, 2, 3], [4], [5, 6]][Math.floor(x)][Math.floor(y)] ?? 0;",
  "return [[1, 2], [3, 4]][Math.floor(x)]?.[Math.floor(y)] ?? -1;",
  "return [[[1, 2], [3, 4]], [[5, 6], [7, 8]]][Math.floor(x)][Math.floor(y)][+(x > y)];",
  "return Float64Array.of(0.1, 0.2, 0.3, 0.4).at(x) + [1, 2, 3, 4, 5, 6][(Math.ceil(x) + 5.5) >> 1];",
  "const t = [1, 2, 3]; const a = t[Math.floor(y)]; t[1] = 9; return a + 10 * t[Math.floor(y)];",
  "const bins = [0, 0, 0]; for (const v of [x, y]) bins[Math.min(2, Math.floor(Math.abs(v)))] += v; return bins[0] - bins[2];",
  "const rows = [{ v: 1 }, { v: 2 }]; rows[Math.floor(y)].v += x; return rows[0].v * rows[1].v;",
  "let calls = 0; const rows = [1, 2, 3].map((v) => ({ get v() { calls++; return v; } })); return rows[Math.floor(y)].v + calls;",
  `${MANY} const row = many[Math.floor(64 * x + 0.5)]; return row.a + row.b[1] + row.twice();`,
  `${MANY} const row = many.find((r) => r.b[0] > 100 * x + 0.5); return row === undefined ? y : row.a;`,
  "let k = 0; while (k * 0.25 < x) k++; return k;",
  "const k = (x > 0 ? 2 : 1) + 1; let s = 0; for (let i = 0; i < k; i++) s += y; return s;",
  "let k = 0; for (let i = 0; i < 40; i++) if (x > i / 8) k++; return Array.from({ length: 41 }, (_, i) => i % 3)[k];",
  "const t = [0, 1, 1, 1, 3]; let i = 0; while (t[i] <= x) i++; return [5, 6, 7, 8, 9, 4][i];",

  `${COSTS} return values[costs.indexOf(Math.min(...costs))];`,
  `${COSTS} return values[costs.lastIndexOf(Math.min(...costs))];`,
  `${COSTS} return values[costs.indexOf(Math.max(...costs.slice(0, 5)))];`,
  `${COSTS} const least = Math.min(...costs); return values[costs.findIndex((v) => v === least)];`,
  `${COSTS} let best = 0; for (let i = 1; i < 6; i++) if (costs[i] < costs[best]) best = i; return values[best] + costs[best];`,
  `${COSTS} let best = -1, least = Infinity; costs.forEach((v, i) => { if (v <= least) [least, best] = [v, i]; }); return values[best];`,
  `${COSTS} return values[costs.reduce((best, v, i, all) => (v > all[best] ? best : i), 0)];`,
  `${COSTS} return values.map((v) => ({ v }))[costs.indexOf(Math.min(...costs))].v;`,
])("%s", (body) => void agrees(body));

test("an argmin is decided where the costs are inexact, and is known to be found", () => {
  const source = `(x, y) => {
    const costs = Array.from({ length: 300 }, (_, i) => (x - Math.sin(i)) ** 2 + (y - Math.cos(3 * i)) ** 2);
    return costs.map((_, i) => (i * 37) % 101)[costs.indexOf(Math.min(...costs))];
  }`;
  expect(expectAgreement(source, "-2..2", grid([-1.1, 0.3, 0.7], [-0.2, 0.9])).warnings).toEqual([]);
});

test.each(["indexOf", "lastIndexOf", "includes"])("%s follows the language, for any start and element", (method) => {
  const starts = [
    "",
    ...[
      -9,
      -8,
      -7,
      -2,
      -1,
      "-0",
      -0.5,
      0,
      1.5,
      3,
      7,
      9,
      "NaN",
      "Infinity",
      "-Infinity",
      "undefined",
      "null",
      "true",
    ].map((s) => `, ${s}`),
  ];
  for (const target of ["1", "NaN", "undefined", "-0", "0.5", "'1'", "x"]) {
    const terms = starts.map((start, k) => `${k + 1} * [1, NaN, 0, , 1, undefined, 0.5].${method}(${target}${start})`);
    expectAgreement(`(x) => 0 * x + ${terms.join(" + ")}`, "-1..2", [[1], [0.5], [2]]);
  }
});

test("`at` and the `find`s follow the language", () => {
  agrees("return [1.9, -1.9, NaN, undefined, -4, 3].reduce((s, i) => 10 * s + ([1, 2, 3].at(i) ?? 9), 0);");
  agrees(
    "const t = [1, 2, 3]; return t.find((v, i) => { t[i] = 9; return v > 1; }) + [, 1].findIndex((v) => v === undefined);",
  );
  agrees("return [0.5, 1, 2].findLast((v) => v < x) ?? y;");
});

test.each([
  ["new Array(100001).fill(1)[Math.floor(x)]", /limit of 100,000 elements/],
  ["[1, 2, 3][x / 2]", /must be a whole number/],
  ["({ 1: 2 })[Math.floor(x)]", /limit of 200 values/],
  ["(x * 1e9) | 0", /works on bits/],
  ["Array.from({ length: 300 }, (_, i) => () => i)[Math.floor(x)]()", /limit of 200/],
])("%s is refused at its place", async (code, cause) => {
  const { message, diagnostic } = await refusalOf(() => readFunction(`(x) => 1 + (${code})`, { bounds: "0..299" }));
  expect(message).toMatch(cause);
  expect(code.startsWith(pointedAt(diagnostic))).toBe(true);
});
