/** What the records know exactly: constants that fold, domains that are proved, and grades. */

import { describe, expect, test } from "vitest";
import { Graph } from "../../compiler/graph/graph.js";
import { MATH_CONSTANTS, MATH_FUNCTIONS, power, remainder } from "../../compiler/graph/ops/library.js";
import { Grade } from "../../runtime/module/problem.js";
import { parseDecimal } from "../../runtime/numeric/decimal.js";
import { CASES, instantiate } from "./cases.js";
import { enclose } from "./enclose.js";

const { UNDEFINED, DEFINED, CONTINUOUS, OPEN, SMOOTH } = Grade;

/** Builds an expression written as nested lists: ["sqrt", ["-", 1, "x"]]. */
function build(g, term, x?) {
  if (typeof term === "number") return g.constant(parseDecimal(String(term)));
  if (typeof term === "string") return term === "x" ? x : MATH_CONSTANTS.get(term)(g);
  const [name, ...rest] = term;
  const args = rest.map((arg) => build(g, arg, x));
  const arithmetic = { "+": "add", "-": "sub", "*": "mul", "/": "div" }[name];
  if (arithmetic) return g[arithmetic](...args);
  return name === "%" ? remainder(g, args[0], args[1]) : MATH_FUNCTIONS.get(name).build(g, args);
}

const caseOf = (name) => CASES.find((entry) => entry.name === name);
const on = (name, ...box) => enclose(instantiate(caseOf(name)).root, box);

describe("constants", () => {
  test.each([
    [["log2", 8], "3"],
    [["log2", 0.25], "-2"],
    [["log10", 0.001], "-3"],
    [["cbrt", -27], "-3"],
    [["pow", 4, 0.5], "2"],
    [["pow", 8, ["/", -2, 3]], "1/4"],
    [["pow", 0, 0], "1"],
    [["pow", 0, 0.3], "0"],
    [["pow", -2, -3], "-1/8"],
    [["pow", -1, 1e30], "1"],
    [["pow", -1, 99999], "-1"],
    [["hypot", 3, 4, 12], "13"],
    [["hypot", -2], "2"],
    [["hypot"], "0"],
    [["exp", 0], "1"],
    [["log", "E"], "1"],
    [["acos", 1], "0"],
    [["atan2", 0, 3], "0"],
    [["round", -2.5], "-2"],
    [["round", 2.5], "3"],
    [["trunc", -2.5], "-2"],
    [["ceil", -2.5], "-2"],
    [["floor", "PI"], "3"],
    [["sign", ["-", "E", "PI"]], "-1"],
    [["%", -7, 3], "-1"],
    [["%", 1, 0.1], "0"],
    [["sin", "PI"], "0"],
    [["sin", ["/", ["*", -7, "PI"], 6]], "1/2"],
    [["cos", ["-", ["/", "PI", 3], "PI"]], "-1/2"],
    [["tan", ["*", "PI", 0.75]], "-1"],
  ])("%j is exactly %s", (term, value) => {
    expect(String(build(new Graph(), term).exact)).toBe(value);
  });

  test.each([
    [["log2", 3]],
    [["log10", 20]],
    [["pow", 2, 0.3]],
    [["sin", ["/", "PI", 3]]],
    [["cos", ["+", "PI", 1]]],
    [["sin", ["*", "PI", "PI"]]],
  ])("%j is irrational, and thinly enclosed", (term) => {
    const { exact, range } = build(new Graph(), term);
    expect(exact).toBeUndefined();
    expect(range.hi - range.lo).toBeLessThan(2e-14);
  });

  test.each([
    [["log", 0]],
    [["pow", 0, -1]],
    [["pow", 0, -0.5]],
    [["pow", -8, ["/", 1, 3]]],
    [["pow", -1, "PI"]],
    [["tan", ["/", "PI", 2]]],
    [["atan2", 0, 0]],
    [["%", 1, 0]],
    [["atanh", 1]],
    [["exp", ["log", -1]]],
    [["floor", ["sqrt", -1]]],
  ])("%j is undefined", (term) => {
    const g = new Graph();
    expect(g.grade(build(g, term)).range.hi).toBe(UNDEFINED);
  });

  test.each([...MATH_CONSTANTS.keys()])("Math.%s is thinly enclosed", (name) => {
    const { lo, hi } = build(new Graph(), name).range;
    expect([lo <= Math[name], Math[name] <= hi, hi - lo < 1e-14]).toEqual([true, true, true]);
  });
});

test.each([
  [["sqrt", ["-", 1, ["cos", "x"]]], -Infinity, Infinity],
  [["sqrt", ["log", "x"]], 1, 2],
  [["sqrt", ["-", ["exp", "x"], 1]], 0, 1],
  [["/", 1, ["exp", "x"]], -Infinity, Infinity],
  [["log", ["cosh", "x"]], -Infinity, Infinity],
  [["acosh", ["cosh", "x"]], -Infinity, Infinity],
  [["asin", ["sin", "x"]], -Infinity, Infinity],
  [["acos", ["tanh", "x"]], -Infinity, Infinity],
  [["sqrt", ["sin", "x"]], 0, 3],
  [["sqrt", ["tan", "x"]], 0, 1.5],
  [["sqrt", ["atan", "x"]], 0, Infinity],
  [["sqrt", ["-", 3, ["log2", "x"]]], 1, 8],
  [["sqrt", ["-", 1, ["pow", "x", 2.5]]], 0, 1],
  [["log", ["pow", 2, "x"]], -Infinity, Infinity],
  [["acosh", ["hypot", "x", 1]], -Infinity, Infinity],
  [["sqrt", ["%", "x", 3]], 0, Infinity],
])("%j is proved defined from %d to %d", (term, lo, hi) => {
  const g = new Graph();
  expect(g.isTotal(build(g, term, g.variable(0, lo, hi)))).toBe(true);
});

test.each([
  ["sqrt", [0], CONTINUOUS],
  ["asin", [-1], CONTINUOUS],
  ["acos", [1], CONTINUOUS],
  ["acosh", [1], CONTINUOUS],
  ["pow", [0, 1.5], CONTINUOUS],
  ["pow", [0, 0], UNDEFINED],
  ["pow", [-1, 2], UNDEFINED],
  ["log1p", [-1], UNDEFINED],
  ["cbrt", [0], OPEN],
  ["hypot", [0, 0], OPEN],
  ["hypot", [0, 1], SMOOTH],
  ["atan2", [0, -1], DEFINED],
  ["atan2", [0, 1], SMOOTH],
  ["atan2", [1, 0], SMOOTH],
  ["sign", [0], DEFINED],
  ["floor", [2], DEFINED],
  ["ceil", [2], DEFINED],
  ["floor", [2.5], SMOOTH],
  ["round", [2], SMOOTH],
  ["round", [-2.5], DEFINED],
  ["trunc", [0], SMOOTH],
  ["trunc", [-1], DEFINED],
  ["%", [0, 3], SMOOTH],
  ["%", [-6, 3], DEFINED],
  ["%", [7, 3], SMOOTH],
  ["%", [7, 0], UNDEFINED],
  ["tan", [1.57], SMOOTH],
])("%s at %j has the grade %d", (name, point, grade) => {
  const { g, root } = instantiate(caseOf(name));
  const box = point.map((x) => [x, x]);
  expect(enclose(g.grade(root), box)[0]).toBe(grade);
});

test("exact points and signs survive", () => {
  const isZero = ([lo, hi]) => lo === 0 && hi === 0;
  for (const name of ["sin", "tan", "asin", "atan", "sinh", "tanh", "asinh", "atanh", "expm1", "log1p", "cbrt"]) {
    expect([name, isZero(on(name, [0, 0])), on(name, [0, 0.5])[0] === 0]).toEqual([name, true, true]);
  }
  for (const name of ["log", "log2", "log10", "acos", "acosh"]) expect(isZero(on(name, [1, 1]))).toBe(true);
  expect(on("exp", [-Infinity, Infinity])).toEqual([0, Infinity]);
  expect(on("sin", [1e300, 1e300])).toEqual([-1, 1]);
});

test("a remainder is exact at a point, and knows its peak across a jump", () => {
  expect(on("%", [1e15 + 0.5, 1e15 + 0.5], [0.3, 0.3])).toEqual([(1e15 + 0.5) % 0.3, (1e15 + 0.5) % 0.3]);
  expect(on("%", [2, 4], [3, 3])[0]).toBe(0);
  expect(on("%", [2, 4], [3, 3])[1]).toBe(3);
  expect(on("%", [5, 5], [2, 3])[1]).toBeCloseTo(2.5, 14);
  expect(on("%", [-9, 1], [-4, 2])).toEqual([-4, 1]);
});

test("an exponent that may be an integer keeps the negative bases, without proving them defined", () => {
  const g = new Graph();
  const root = power(g, g.variable(0, -3, 3), build(g, ["/", ["log", 8], ["log", 2]]));
  expect(enclose(root, [[-2, -2]])[0]).toBeLessThanOrEqual(-8);
  expect(enclose(g.grade(root), [[-2, -2]])).toEqual([UNDEFINED, SMOOTH]);
  expect(enclose(g.grade(root), [[2, 2]])[0]).toBe(SMOOTH);
  for (const end of enclose(root, [[2, 2]])) expect(end).toBeCloseTo(8, 12);
});
