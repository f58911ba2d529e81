/** Each record against MPFR: its interval rule, range, grade, slopes and inverse. */
import { describe, expect, test } from "vitest";
import { MATH_FUNCTIONS } from "../../compiler/graph/ops/library.js";
import { Grade } from "../../runtime/module/problem.js";
import { isValue, type Value, valueAt } from "../oracle/mpfr.js";
import { type Box, CASES, type Case, instantiate } from "./cases.js";
import { HUGE, LEAST, Random } from "./doubles.js";
import { contains, enclose, ensure, isProper, ROUNDS } from "./enclose.js";

const CIRCULAR = ["sin", "cos", "tan"];

/** The points of an interval at which any of the functions can be least or greatest. */
function candidates({ name, turns = [] }: Case, [lo, hi]: readonly number[]): number[] {
  const [low, high] = [Math.max(lo, -HUGE), Math.min(hi, HUGE)];
  const first = Math.floor(low / (Math.PI / 2));
  const quarters = CIRCULAR.includes(name) ? [0, 1, 2, 3, 4, 5].map((n) => (first + n) * (Math.PI / 2)) : [];
  const inner = [0, LEAST, -LEAST, 1, -1, ...turns, ...quarters].filter((x) => low < x && x < high);
  return [...new Set([low, high, ...inner])];
}

const grid = (axes: number[][]): number[][] =>
  axes.reduce<number[][]>((points, axis) => points.flatMap((point) => axis.map((x) => [...point, x])), [[]]);

/** Whether the candidates show the range: not if it is reached only in a limit, or between them. */
function showsRange({ name, limits = [] }: Case, box: Box, grade: number): boolean {
  const reach = Math.max(...box.flat().map(Math.abs));
  if (CIRCULAR.includes(name)) return reach <= 2 ** 30 && grade > Grade.UNDEFINED;
  if (name === "%") return grade === Grade.SMOOTH && reach < 1e299;
  return reach < Infinity && !box.some(([lo, hi]) => limits.some((limit) => lo <= limit && limit <= hi));
}

test("every function of real numbers in Math is known, and each that is known has a case", () => {
  const inexact = ["random", "fround", "f16round", "clz32", "imul", "sumPrecise"];
  const names = Object.getOwnPropertyNames(Math).filter((name) => /^[a-z]/.test(name) && !inexact.includes(name));
  expect([...MATH_FUNCTIONS].flatMap(([name, { exported }]) => (exported ? [] : name)).sort()).toEqual(names.sort());
  expect(CASES.map(({ name }) => name)).toEqual(expect.arrayContaining([...MATH_FUNCTIONS.keys()]));
});

describe.each(CASES)("$name", (entry) => {
  const { name, places } = entry;
  const { g, root, variables } = instantiate(entry);
  const randomBox = (random: Random): Box => variables.map(() => random.interval(places));

  test("encloses its values within 1e-12, and says where they exist", () => {
    const random = new Random(2);
    let judged = 0;
    for (let round = 0; round < ROUNDS; round++) {
      const box = randomBox(random);
      const [result, grade] = [enclose(root, box), enclose(g.grade(root), box)];
      const { range } = instantiate(entry, box).root;
      ensure(isProper(result) && isProper(grade), "the enclosures are proper", { box, result, grade });
      let [lo, hi] = [Infinity, -Infinity];
      const points = grid(box.map((side) => candidates(entry, side)));
      for (const point of [...points, box.map((side) => random.inside(side, places))]) {
        const value = valueAt(root, point);
        const evidence = { box, point, value, result, range, grade };
        if (value === "undefined") ensure(grade[0] === Grade.UNDEFINED, "an undefined point is reported", evidence);
        if (value === "unsure") [lo, hi] = [NaN, NaN];
        if (!isValue(value)) continue;
        ensure(contains(result, value) && grade[1] > Grade.UNDEFINED, "the value is enclosed", evidence);
        const isZero = value.lo === 0 && value.hi === 0;
        ensure(contains([range.lo, range.hi], value) && !(range.nonzero && isZero), "it is in the range", evidence);
        [lo, hi] = [Math.min(lo, value.lo), Math.max(hi, value.hi)];
      }
      if (!(lo <= hi) || !showsRange(entry, box, grade[0])) continue;
      const isTurned = CIRCULAR.includes(name) && box[0].some((x) => Math.abs(x) > 1);
      const floor = isTurned ? 1e-15 : 1e-290 + 3e-15 * (entry.approximation?.floor ?? 0);
      const isNear = (got: number, want: number): boolean =>
        Math.abs(got - want) <= 1e-12 * Math.abs(want) + floor ||
        Math.min(got / Math.sign(want), Math.abs(want)) > 1e290;
      ensure(isNear(result[0], lo) && isNear(result[1], hi), "the enclosure is tight", { box, result, lo, hi });
      judged++;
    }
    expect(judged).toBeGreaterThan(ROUNDS / 20);
  });
});

/** The cases that are one operation on the variables, with an inverse rule. */
const INVERTIBLE = CASES.map((entry) => ({ ...entry, ...instantiate(entry) })).filter(
  ({ root, variables }) => root.op.invert && root.args.some((arg) => variables.includes(arg)),
);

describe.each(INVERTIBLE)("the inverse of $name", ({ g, root, variables, arity, places, name, inverseError }) => {
  const wanted = g.variable(arity, -Infinity, Infinity);
  const inverses = variables.map((x) => root.op.invert(g, wanted, root.args, root.args.indexOf(x), root.parameter));

  test("loses no operand that gives the result", () => {
    const random = new Random(3);
    for (let round = 0; round < ROUNDS; round++) {
      const box = variables.map(() => random.interval(places));
      const point = box.map((side) => random.inside(side, places));
      const value = valueAt(root, point);
      if (!isValue(value)) continue;
      const other = random.below(2) ? value.near : random.double();
      const result = [Math.min(value.lo, other), Math.max(value.hi, other)];
      inverses.forEach((inverse, i) => {
        const [lo, hi] = inverse ? enclose(inverse, [...box, result]) : box[i];
        ensure(lo <= point[i] && point[i] <= hi, "the operand is kept", { box, point, result, lo, hi });
      });
    }
  });

  if (inverseError === Infinity) return;

  test("finds the operand from a thin result", () => {
    const point = [0.96875, 1.25].map((x) => [x, 2].slice(0, arity)).find((each) => isValue(valueAt(root, each)));
    const { lo, hi } = valueAt(root, point) as Value;
    // The tangent takes each value once a period. Its box still holds a pole.
    const found = enclose(inverses[0], [[0, name === "tan" ? 4 : 9], ...point.slice(1).map((y) => [y, y]), [lo, hi]]);
    for (const end of found) expect(Math.abs(end - point[0])).toBeLessThan(inverseError ?? 5e-13);
  });
});
