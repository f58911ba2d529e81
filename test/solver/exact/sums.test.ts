/** Bounds that are sums: dynamic programming on a tree of terms, and the parts of a separable objective. */
import { expect, test } from "vitest";
import { minimize } from "../../../runtime/index.js";
import { Grade, type Problem } from "../../../runtime/module/problem.js";
import { midpoint } from "../../../runtime/numeric/rounding.js";
import { Domain } from "../../../runtime/search/domain.js";
import { PairProgramming } from "../../../runtime/search/tree/pairs.js";
import { exact, type Fraction, least, total } from "./fractions.js";
import { list, ordered, property, rig } from "./rig.js";

function programmeOf(box: number[][], links: number[][], outputs = {}) {
  const ends = Float64Array.from(box.flat());
  const { context } = rig(box, { links }, outputs, new Domain(ends, ends));
  return new PairProgramming(context, context.kernels.decomposition, 1000);
}

property("a term's bound is below its mean-value form at each corner of a pair of cells", 500, 0.5, (draw) => {
  const [across, steep] = [draw.exponent(), draw.exponent()];
  const box = list(2, () => [draw.number(across), draw.number(across)].sort((a, b) => a - b));
  const gradient = list(2, () => draw.around(draw.number(steep), steep));
  const value = draw.number(draw.pick([0, 20]));
  const link0of = () => [value, value, Grade.SMOOTH, Grade.SMOOTH, gradient];
  // The natural bound is -∞, so that the mean-value form is taken.
  const outputs = { link0of: (x) => (x[0] === x[1] && x[2] === x[3] ? link0of() : link0of().with(0, -Infinity)) };
  if (box.every(([lo, hi]) => lo === hi)) return false;
  const programme = programmeOf(box, [[0, 1, 0]], outputs);
  programme.advance(1);
  const { bounds } = programme.links[0];
  const change = (i: number, end: number) => {
    const step = exact(box[i][end]).minus(midpoint(box[i][0], box[i][1]));
    return least(gradient[i].map((d) => step.times(d)));
  };
  if (bounds[0] === -Infinity && bounds[1] === -Infinity) return false;
  return list(4, (k) => ordered(bounds[k], change(k >> 1, k & 1).plus(k < 2 ? value : 0))).every(Boolean);
});

property("the two sweeps are below the least sum over all choices of cells", 1200, 0.95, (draw) => {
  const n = 2 + draw.below(3);
  const cells = n < 4 && draw.below(4) === 0 ? 2 : 1;
  const tree = list(n - 1, (e) => [draw.below(e + 1), e + 1, 0]);
  const programme = programmeOf(
    list(n, () => [0, 1]),
    tree,
  );
  // Most sums of these are exact, so the one that is not decides.
  const bound = () => (draw.below(7) - 3) * (draw.below(4) === 0 ? 2 ** 53 : 1);
  for (let i = 0; i < n; i++) programme.ends[i] = new Float64Array(2 * cells);
  for (const link of programme.links) {
    link.pairs = Int32Array.from(list(cells * cells, (p) => [2 * Math.floor(p / cells), 2 * (p % cells)]).flat());
    const isUndefined = (p: number) => p > 0 && draw.below(3) === 0;
    const four = (p: number) => (isUndefined(p) ? [Infinity, Infinity, 0, 0] : list(4, bound));
    link.bounds = Float64Array.from(list(cells * cells, four).flat());
  }
  let [totals, floors]: Float64Array[][] = [];
  programme.suggestLowest = () => {};
  programme.refine = (...results) => {
    [totals, floors] = results;
  };
  programme.finishRound();

  const lowest = new Map<string, [number, Fraction]>();
  const note = (key: string, found: number, sum: Fraction) =>
    lowest.set(key, [found, least([sum, lowest.get(key)?.[1] ?? sum])]);
  for (let choice = 0; choice < (2 * cells) ** n; choice++) {
    const ends = list(n, (i) => Math.floor(choice / (2 * cells) ** i) % (2 * cells));
    const pairs = tree.map(([parent, child]) => (ends[parent] >> 1) * cells + (ends[child] >> 1));
    const terms = tree.flatMap(([parent, child], e) =>
      [ends[parent] & 1, 2 + (ends[child] & 1)].map((k) => programme.links[e].bounds[4 * pairs[e] + k]),
    );
    if (terms.includes(Infinity)) continue;
    const sum = total(terms);
    for (const [i, k] of ends.entries()) note(`end ${i} ${k}`, totals[i][k], sum);
    for (const [e, p] of pairs.entries()) note(`pair ${e} ${p}`, floors[e][p], sum);
  }
  return [...lowest.values()].map(([found, sum]) => ordered(found, sum, 2 ** 46)).every(Boolean);
});

/** A sum of parts, each in a fixed variable of its own, and known only to lie in an interval. */
function sumOf(parts: number[][]): Problem {
  const bounds = parts.map(() => [0, 0]);
  const link = (memory: Float64Array) => {
    const writing = (outputs: number[]) => (_a: number, first: number, _b: number, second: number) => {
      memory.set(outputs, first);
      memory.set(outputs, second);
    };
    const kernels = parts.flatMap((part, k) => [
      [`value${k}`, writing([...part, Grade.SMOOTH, Grade.SMOOTH])],
      [`gradient${k}`, writing([...part, Grade.SMOOTH, Grade.SMOOTH, 0, 0])],
    ]);
    const whole = writing([-Infinity, Infinity, Grade.SMOOTH, Grade.SMOOTH]);
    return { ...Object.fromEntries(kernels), value: whole, gradient: whole };
  };
  return {
    format: 1,
    name: "sum",
    fingerprint: "",
    variables: parts.map((_, k) => `x${k}`),
    bounds,
    innerBounds: bounds,
    structure: { models: parts.map(() => ({ costs: {} })), parts: parts.map((_, k) => ({ model: k, variables: [k] })) },
    code: { link },
  };
}

property("the parts' minima are added outward", 60, 1, (draw) => {
  const exponent = draw.exponent();
  const minima = list(2 + draw.below(3), () => draw.number(exponent));
  const [lo, hi] = minimize(sumOf(minima.map((x) => [x, x])), { valueOnly: true }).optimum;
  return ordered(lo, total(minima), 2 ** exponent) && ordered(total(minima), hi, 2 ** exponent);
});

test("a gap that only rounds to the tolerance is not within it", () => {
  const statusAt = (tolerance: number) => minimize(sumOf([[-1e-20, 1]]), { tolerance, relTolerance: 0 }).status;
  expect([1, 1 + 1e-15].map(statusAt)).toEqual(["stopped", "solved"]);
});
