import { describe, expect, test } from "vitest";
import { readExpression, readFunction } from "../../compiler/frontend/typescript/index.js";
import { reachable } from "../../compiler/graph/node.js";
import { compiled, EMPTY, expectValues, pointedAt } from "./support.js";

const bounds = "x=-4..4,y=-4..4";
const read = (text: string) =>
  text.includes("return") ? readExpression(`(x, y) => { ${text} }`, { bounds }) : readExpression(text, { bounds });

describe("a guard proves its side defined", () => {
  test.each([
    "x > 0 ? log(x) : 0",
    "x > 1 ? log(x - 1) : 0",
    "x > 0.1 ? log(x - 0.1) : 0",
    "x >= PI ? sqrt(x - PI) : 0",
    "x - 1 > 0 ? log(x) + log(x - 1) : 0",
    "2 * x > 1 ? log(x - 0.5) : 0",
    "x > 0 && x < 1 ? x * log(x) + log(1 - x) : 0",
    "x <= 0 || x >= 1 ? 0 : log(x / (1 - x))",
    "!(x <= 0) ? x ** y : 0",
    "x === 0 ? 0 : sin(1 / x)",
    "x !== 1 ? 1 / (x - 1) : 0",
    "x ? 1 / x : 0",
    "x !== y ? 1 / (y - x) : 0",
    "x < 0 ? 0 : sqrt(x)",
    "x < 0 ? sqrt(-x) : sqrt(x)",
    "x > y ? log(x - y) : 0",
    "x > y * y ? log(x) : 0",
    "abs(x) < 1e-9 ? 1 : sin(x) / x",
    "abs(x) <= 1 ? asin(x) + sqrt(1 - x * x) : 0",
    "abs(x) < 1 ? exp(-1 / (1 - x * x)) : 0",
    "abs(x) > 1 ? log(x * x - 1) : 0",
    "x > -1 && x < 1 ? log(1 - x * x) : 0",
    "x * x + y * y < 1 ? log(1 - (x * x + y * y)) : 0",
    "x > -1 ? log1p(x) : 0",
    "abs(x) < 1 ? atanh(x) : 0",
    "x * y > 0 ? 1 / x + 1 / y : 0",
    "x > 0 && log(x) > 1 ? 1 : 0",
    "(x > 0 ? log(x) : 0) + (x > 1 ? log(x) : 1)",
    "const l = log(x); return x > 0 ? l : 0",
    "if (x <= 0) return 0; if (y <= 0) return log(x); return log(x) / y",
    "let s = 0; if (x > 0) { if (x <= 1) return 0; s = log(x - 1); } return s",
    "let s = 0; for (const p of [x, y]) { if (p <= 0) continue; s += p * log(p); } return s",
    "const r = hypot(x, y); return r === 0 ? 1 : sin(r) / r",
    "if (x < 1) return 1; if (x > 1) return 2; if (x === 1) return 3;",
    "let v; if (x < 0.1) v = 1; if (x >= 0.1) v = x; return v",
    "if (x > 5) throw new Error('no'); return x",
    "let s = 0; for (let i = 1; i < 60; i++) s += log(x * i) * y ** i; return x > 0 ? s : 0",
  ])("%s", (text) => {
    const { objective, warnings } = read(text);
    expect(warnings).toEqual([]);
    expect(objective.graph.isTotal(objective.root)).toBe(true);
  });
});

describe("what may be undefined is warned of, in its place", () => {
  test.each([
    ["y + log(x)", "log(x)"],
    ["x >= 0 ? log(x) : 0", "log(x)"],
    ["x > 0 || y > 0 ? sqrt(x) : 0", "sqrt(x)"],
    ["x > 0 ? 1 : 1 / x", "1 / x"],
    ["x > y ? log(x) : 0", "log(x)"],
    ["log(x) > 0 ? 1 : 1", "log(x)"],
    ["x >= -1 ? log1p(x) : 0", "log1p(x)"],
    ["x > -1 && x <= 1 ? atanh(x) : 0", "atanh(x)"],
    ["x ** 0.5", "x ** 0.5"],
    ["let s = 0; for (let i = 0; i < 99; i++) s += 1 / (x - i / 99); return s", "1 / (x - i / 99)"],
  ])("%s", (text, place) => {
    const { objective, warnings } = read(text);
    expect(objective.graph.isTotal(objective.root)).toBe(false);
    expect(warnings.map(pointedAt)).toEqual([place]);
  });
});

test("a warning passes over a guarded place that computes the same", () => {
  const text = "(x > 0 ? log(x) : 0) + log(x)";
  expect(read(text).warnings.map(({ column }) => column)).toEqual([text.lastIndexOf("log") + 1]);
});

test.each([
  "let i = 0; while (i < xs.length - 2 && x > xs[i + 1]) i++;",
  "let i = 0; for (let k = 1; k < xs.length - 1; k++) if (x >= xs[k]) i = k;",
  "const i = x < xs[1] ? 0 : x < xs[2] ? 1 : x < xs[3] ? 2 : 3;",
])("interpolation in a table is defined everywhere: %s", (search) => {
  const text = `const xs = [-4, 0, 1, 2.5, 4], ys = [3, 1, 1, 0.1, 7]; ${search}
    return y + ys[i] + ((ys[i + 1] - ys[i]) * (x - xs[i])) / (xs[i + 1] - xs[i])`;
  const reading = read(text);
  expect(reading.warnings).toEqual([]);
  const points = [-4, -1, 0, 0.5, 1, 2, 2.5, 4].map((x) => [x, 1]);
  expectValues(reading, points, new Function("x", "y", text) as (...point: number[]) => number);
});

describe("a guard may end a recursion", () => {
  test.each([
    "const odd = (z) => (z < 0 ? -odd(-z) : Math.sqrt(z)); return odd(x) + odd(y)",
    "function g(z) { if (z < 0.5) return 3 - g(1 - z); return Math.log(z); } return g(x) * y",
    "function g(z) { if (z > 1) return (z - 1) * g(z - 1); return z + 7; } return g(x) + y",
    "function gap(a, b) { if (a < b) return gap(b, a); return [a - 2 * b]; } return gap(x, y)[0]",
    "let n = 0; function g(z) { n++; if (z >= 0) return z; return g(z + 3); } return g(x) + n * y",
  ])("%s", (text) => {
    const points = [-4, -3, -0.25, 0, 0.5, 1, 2.5, 4].flatMap((x) => [-1, 2].map((y) => [x, y]));
    expectValues(read(text), points, new Function("x", "y", text) as (...point: number[]) => number);
  });

  test("unless it never does", () => {
    expect(() => read("const g = (z) => (z > 0 ? g(z / 2) : z); return g(x) + y")).toThrow(/Recursion has reached/);
  });
});

describe("a side encloses only what reaches it", () => {
  test.each<[string, number[], number[]]>([
    ["x > 1 ? x - 1 : x", [0.5, 1.5], [0, 1]],
    ["x < 0 ? x * x * x : 0", [-1, 3], [-1, 0]],
    ["x < 0 ? NaN : x + 1", [-3, 1], [1, 2]],
    ["if (x < 1) throw 1; return -x", [-3, 2], [-2, -1]],
    ["if (x < 1) throw 1; return -x", [-3, 0], EMPTY],
    ["y > 0 ? log(x) : 7", [-2, -1], [7, 7]],
    ["y > 0 ? 7 : sqrt(x)", [-2, -1], [7, 7]],
    ["y > 0 ? sqrt(x) : log(x)", [-2, -1], EMPTY],
    ["y > 0 ? sqrt(x) : 7", [1, 4], [1, 7]],
    ["log(x) > 0 ? sqrt(y) : 7", [-2, -1], EMPTY],
  ])("%s on %j", (text, x, expected) => {
    const [lo, hi] = compiled(read(text)).F([x, [-1, 1]]);
    expect([lo <= expected[0], hi >= expected[1]]).toEqual([true, true]);
    expect([lo, hi]).toEqual(expected.map((end) => expect.closeTo(end, 12)));
  });
});

test.each([
  "if (t < x) s += (y * t - 1) ** 2; else s += (x - t) ** 2;",
  "if (x + t > 0) s += Math.log(x + t);",
  "if (x * t > y) return s; s += Math.sin(x * t);",
  "if (x * t > y) throw new Error(); s += Math.sqrt(y - x * t);",
  "if (s > 9) break; if (x < t) continue; s += Math.log(x) * t;",
  "s = s > t ? s - x : s + y;",
])("the graph grows in step with the number of branches: %s", (body) => {
  const sizes = [50, 200].map((n) => {
    const source = `(x, y) => { let s = 0; for (let i = 1; i <= ${n}; i++) { const t = i / ${n}; ${body} } return s; }`;
    const { graph, root } = readFunction(source, { bounds }).objective;
    return [graph.size, reachable([root]).length];
  });
  for (const k of [0, 1]) expect(sizes[1][k] / sizes[0][k]).toBeLessThan(4.6);
  expect(sizes[1][1]).toBeLessThan(200 * 50);
});
