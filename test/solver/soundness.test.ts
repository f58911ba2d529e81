import { expect, test } from "vitest";
import { buildProblem } from "../../compiler/driver/build.js";
import type { Problem } from "../../runtime/module/problem.js";
import { type Options, resolveOptions } from "../../runtime/options.js";
import { Run } from "../../runtime/run.js";
import { Random } from "../functions/doubles.js";
import { contains, ensure } from "../functions/enclose.js";
import { randomPoint } from "../kernels/checks.js";
import { type Case, plantedCase, SHAPE_NAMES, wildCase } from "../kernels/objectives.js";
import {
  boundsText,
  decimal,
  objectiveOf,
  op,
  powi,
  SEED,
  scaled,
  substituted,
  sum,
  valueOfTerm,
  variables,
} from "../kernels/terms.js";
import { isValue, type Value } from "../oracle/mpfr.js";
import { CONTRACTORS } from "./contractors.js";

const NEEDED = ["constraintPropagation", "naturalExtension", "upperBound"];
const ALL = Object.keys(CONTRACTORS);

/** `concavity` only reads a Hessian that another contractor has measured. */
const ALONE = ALL.filter((name) => !NEEDED.includes(name)).map((name) =>
  name === "concavity" ? ["taylor", name] : [name],
);

function solveWith(problem: Problem, names: string[], options: Options) {
  const settings = resolveOptions(options);
  const contractors = ALL.filter((name) => NEEDED.includes(name) || names.includes(name)).map(
    (name) => CONTRACTORS[name],
  );
  const run = new Run(problem, settings, undefined, { contractors });
  run.advance(Infinity);
  return run.close(run.result());
}

/** Runs each set of contractors, and checks every claim of every result. Returns whether all together solved it. */
function audit(random: Random, { f, bounds, maximize, planted }: Case): boolean | undefined {
  const objective = objectiveOf(f, bounds);
  if (objective === undefined) return undefined;
  const problem = buildProblem(objective, { method: "auto" });
  const inner = problem.innerBounds;
  const optimizers = planted
    .map((point) => point.map(decimal))
    .map((point) => ({ value: valueOfTerm(substituted(f, point)), at: point.map((x) => valueOfTerm(x) as Value) }))
    .filter(({ value }) => isValue(value));

  // A part of the bounds, where it keeps the planted points.
  const keeps = optimizers.every(({ at }) => at[0].hi <= 0.75);
  const part = keeps && inner[0][0] < 0.75 && 0.75 < inner[0][1] && random.below(3) === 0;
  const searched = part ? inner.with(0, [inner[0][0], 0.75]) : inner;
  const common: Options = { maximize, bounds: part ? { x0: [problem.bounds[0][0], 0.75] } : undefined };
  const runs: [string[], Options][] = [
    [ALL, { maxBoxes: 3000 }],
    [ALL, { maxBoxes: random.below(60) }],
    [ALL, { maxBoxes: 500, maxMemory: 0.002, rule: random.pick(["A", "B", "D"] as const) }],
    [ALL, { maxBoxes: 500, tolerance: random.pick([0, 0.1]), relTolerance: 0, xTolerance: random.pick([0, 0.1]) }],
    ...ALONE.map((names): [string[], Options] => [names, { maxBoxes: 400 }]),
  ];
  const results = runs.map(([names, options]) => solveWith(problem, names, { ...common, ...options }));

  // The points that the searches found are the sharpest samples. A variable fixed at no double allows no samples.
  const canSample = searched.every(([lo, hi]) => lo <= hi);
  const found = new Map(results.flatMap(({ point }) => (point ? [[point.join(), point] as const] : [])));
  const points = canSample
    ? [...found.values(), ...Array.from({ length: 12 }, () => randomPoint(random, searched))]
    : [];
  const samples = new Map(points.map((point) => [point.join(), valueOfTerm(f, point)]));
  const values = [...samples.values()].filter(isValue);

  for (const [k, result] of results.entries()) {
    const evidence = { f: f.text, bounds: boundsText(bounds), common, run: runs[k], planted, result };
    const { optimum, point, status, definedEverywhere } = result;
    const [lo, hi] = optimum;
    const boxes = result.optimizers ?? [];
    const isBounded = (value: Value) => (maximize ? value.hi <= hi : lo <= value.lo);
    ensure(lo <= hi && values.every(isBounded), "no sample is past the optimum", evidence);
    ensure(
      results.every((other) => lo <= other.optimum[1]),
      "all searches agree",
      evidence,
    );
    ensure(result.reason !== "assumption" && (status === "empty" || boxes.length > 0), "a box is left", evidence);
    ensure(!definedEverywhere || ![...samples.values()].includes("undefined"), "f is defined everywhere", evidence);

    const there = point && samples.get(point.join());
    const isAttained = there && isValue(there) ? contains(optimum, there) : there !== "undefined";
    ensure(isAttained, "f is within the optimum at the point", evidence);
    const isInside = !canSample || (point ?? []).every((x, i) => searched[i][0] <= x && x <= searched[i][1]);
    ensure(isInside, "the point is in the bounds", evidence);

    const holds = (box: number[][], at: Value[]) => at.every((x, i) => contains(box[i], x));
    for (const { value, at } of optimizers) {
      ensure(contains(optimum, value as Value), "the optimum has the planted value", evidence);
      ensure(
        boxes.some(({ box }) => holds(box, at)),
        "a box has the planted optimizer",
        evidence,
      );
    }
    const isShared = boxes.some(
      ({ box, unique }) => unique && optimizers.filter(({ at }) => holds(box, at)).length > 1,
    );
    ensure(!isShared, "a unique optimizer is alone in its box", evidence);
  }
  return results[0].status !== "stopped";
}

const KINDS = SHAPE_NAMES.flatMap((shape) => [
  [shape, "planted", plantedCase] as const,
  [shape, "unknown", wildCase] as const,
]);

test.each(KINDS.map((kind, k) => [...kind, k] as const))(
  "no contractor loses the optimum of a %s objective, where it is %s",
  (shape, _, generate, k) => {
    const random = new Random(SEED + k);
    const solved = Array.from({ length: scaled(6) }, () => audit(random, generate(random, shape)));
    // A search that never rules anything out would pass the checks above.
    expect(solved.filter(Boolean).length).toBeGreaterThan(0.25 * solved.length);
  },
);

test("no contractor loses a minimizer where the domain ends, inside the bounds", () => {
  const [x, y] = variables(2);
  const f = sum([op("sqrt", x), powi(op("add", x, 1), 2), op("mul", op("exp", x), powi(y, 2))]);
  const bounds = new Array(2).fill([-2, 2]);
  expect(audit(new Random(SEED), { f, bounds, maximize: false, planted: [[0, 0]] })).toBe(true);
});
