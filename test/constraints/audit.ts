/** Checks each claim that is made of a random problem, against MPFR and the planted points. */
import { build } from "../../compiler/driver/build.js";
import { instantiate, vacate } from "../../runtime/module/machine.js";
import type { Problem } from "../../runtime/module/problem.js";
import { type Options, resolveOptions } from "../../runtime/options.js";
import type { Result } from "../../runtime/result.js";
import { Run } from "../../runtime/run.js";
import type { Auto } from "../../runtime/search/auto.js";
import { Batch } from "../../runtime/search/node.js";
import type { Random } from "../functions/doubles.js";
import { contains, ensure } from "../functions/enclose.js";
import { randomPoint } from "../kernels/checks.js";
import { decimal, valueOfTerm } from "../kernels/terms.js";
import { isValue, type Value, valueAt } from "../oracle/mpfr.js";
import { CONTRACTORS } from "../solver/contractors.js";
import { type Case, objectiveOf, sourceOf } from "./problems.js";

const NEEDED = ["constraintPropagation", "naturalExtension", "upperBound"];
const ALL = Object.keys(CONTRACTORS);

/** These read what another has found. */
const AFTER = { concavity: "taylor", boundTightening: "linearRelaxation", lagrangianTaylor: "linearRelaxation" };
const ALONE = ALL.filter((name) => !NEEDED.includes(name)).map((name) => [AFTER[name] ?? name, name]);

/** These keep each feasible point at which f is no more than the incumbent. The others may keep only minimizers. */
const BY_VALUE = [
  ..."belowIncumbent meanValue shaving linearRelaxation".split(" "),
  ..."lagrangianTaylor boundTightening equationNewton".split(" "),
];

/** Without its cost, a contractor is never throttled. */
const eager = (contractor) => ({
  ...contractor,
  create(context) {
    const contraction = contractor.create(context);
    return contraction && Object.assign(contraction, { cost: undefined });
  },
});

function runWith(problem: Problem, names: string[], options: Options): Run {
  const contractors = ALL.filter((name) => NEEDED.includes(name) || names.includes(name)).map((name) =>
    names === ALL ? CONTRACTORS[name] : eager(CONTRACTORS[name]),
  );
  return new Run(problem, resolveOptions(options), undefined, { contractors });
}

function solveWith(problem: Problem, names: string[], options: Options): Result {
  const run = runWith(problem, names, options);
  run.advance(Infinity);
  return run.close(run.result());
}

const enclosed = (point: number[]) => point.map((x) => valueOfTerm(decimal(x)) as Value);
const holds = (box: readonly (readonly number[])[], at: Value[]) => at.every((x, i) => contains(box[i], x));

/** A feasible box is tiny, so a term that is at most 0 somewhere in it is that at a corner or at the point, or nearly. */
function canHold(values: ReturnType<typeof valueOfTerm>[], limit = 0): boolean {
  if (!values.every(isValue)) return values.length > 1 || values[0] === "unsure";
  const [least, most] = [Math.min(...values.map(({ lo }) => lo)), Math.max(...values.map(({ hi }) => hi))];
  return least <= limit || (values.length > 1 && least - limit <= 4 * (most - least));
}

function checkFeasibleBox(problem: Case, { feasibleBox, point, optimum }: Result, evidence: object): void {
  const { whole, f, residuals, integers, bounds, maximize, planted } = problem;
  if (!feasibleBox || !point) return;
  const isInside = feasibleBox.every(
    ([lo, hi], i) => lo <= point[i] && point[i] <= hi && bounds[i][0] <= hi && lo <= bounds[i][1],
  );
  ensure(isInside, "the point is in the feasible box, which meets the bounds", evidence);
  const areWhole = integers.every((i) => feasibleBox[i].every(Number.isInteger));
  ensure(areWhole, "an integer's side is whole", evidence);
  const corners = feasibleBox.reduce<number[][]>(
    (all, side) => all.flatMap((corner) => [...new Set(side)].map((x) => [...corner, x])),
    [[]],
  );
  if (corners.length === 1) {
    // A decimal is rounded at any precision, so the oracle may miss an exact tie at some.
    const answers = [0, 1, 2, 3, 4, 5].map((more) => () => valueAt(whole as never, point, 1400 + more));
    const there = answers.reduce(
      (answer, again) => (answer === "undefined" ? again() : answer),
      valueOfTerm(whole, point),
    );
    ensure(isValue(there) ? contains(optimum, there) : there === "unsure", "the point is feasible", evidence);
  } else if (!planted.some((p) => holds(feasibleBox, enclosed(p)))) {
    const atCorners = (term) => [...corners, point].map((corner) => valueOfTerm(term, corner));
    const arePossible = residuals.every((residual) => canHold(atCorners(residual)));
    ensure(arePossible, "the constraints can hold on the feasible box", evidence);
    // A penalty for an equation is paid at every corner.
    const isAttained = f.text.includes("?") || maximize || canHold(atCorners(f), optimum[1]);
    ensure(isAttained, "f can be within the optimum on the feasible box", evidence);
  }
}

/** Runs each set of contractors, and checks every claim of every result. Returns the result of all together. */
function checkSearches(random: Random, problem: Case, compiled: Problem): Result {
  const { whole, integers, maximize, planted, isOptimal } = problem;
  const inner = compiled.innerBounds;
  const runs: [string[], Options][] = [
    [ALL, { maxBoxes: 600 }],
    [ALL, { maxBoxes: random.below(20) }],
    [ALL, { maxBoxes: 100, tolerance: random.pick([0, 0.1]), relTolerance: 0, xTolerance: random.pick([0, 0.1]) }],
    ...ALONE.map((names): [string[], Options] => [names, { maxBoxes: 60 }]),
  ];
  const results = runs.map(([names, options]) => {
    try {
      return solveWith(compiled, names, { maximize, ...options });
    } catch (cause) {
      throw new Error(`${cause} ${JSON.stringify({ ...sourceOf(problem), maximize, planted, names, options })}`, {
        cause,
      });
    }
  });

  // A point beside a planted one is often feasible. A variable fixed at no double allows no samples.
  const beside = () => random.pick(planted).map((x) => x + random.pick([0, random.scaled(-30, 0)]));
  const points = Array.from({ length: 16 }, (_, k) => (k % 2 ? beside() : randomPoint(random, inner)))
    .map((point) => point.map((x, i) => (integers.includes(i) ? Math.round(x) + 0 : x)))
    .filter((point) => point.every((x, i) => inner[i][0] <= x && x <= inner[i][1]));
  const value = valueOfTerm(problem.value);
  const values = [value, ...points.map((point) => valueOfTerm(whole, point))].filter(isValue);
  const optimizers = isOptimal ? planted.map(enclosed) : [];
  const checked = new Set<string>();

  for (const [k, result] of results.entries()) {
    const evidence = { ...sourceOf(problem), maximize, planted, run: runs[k], result };
    const { optimum, status, feasibleBox, optimizers: boxes = [] } = result;
    const [lo, hi] = optimum;
    ensure(status !== "empty" && boxes.length > 0, "a box is left", evidence);
    const isBounded = values.every((sample) => (maximize ? sample.hi <= hi : lo <= sample.lo));
    ensure(isBounded, "no feasible sample is past the optimum", evidence);
    ensure(
      results.every((other) => lo <= other.optimum[1]),
      "all searches agree",
      evidence,
    );
    ensure(!isOptimal || contains(optimum, value as Value), "the optimum has the planted value", evidence);
    const areCovered = optimizers.every((at) => boxes.some(({ box }) => holds(box, at)));
    ensure(areCovered, "a box has each planted optimizer", evidence);
    const isShared = boxes.some(({ box, unique }) => unique && optimizers.filter((at) => holds(box, at)).length > 1);
    ensure(!isShared, "a unique optimizer is alone in its box", evidence);
    if (!checked.has(`${feasibleBox}`)) checkFeasibleBox(problem, result, evidence);
    checked.add(`${feasibleBox}`);
  }

  // A tolerance on the equations only adds points.
  const { optimum } = solveWith(compiled, ALL, {
    maximize,
    maxBoxes: 100,
    equalityTolerance: random.pick([1e-8, 0.1]),
  });
  const isRelaxed = values.every((sample) => (maximize ? sample.hi <= optimum[1] : optimum[0] <= sample.lo));
  ensure(isRelaxed, "no feasible sample is past the relaxed optimum", { ...sourceOf(problem), maximize, optimum });
  return results[0];
}

/** With the incumbent held at f(p), which leaves no room at all, each box around p keeps p. */
function checkBoxes(random: Random, problem: Case, compiled: Problem): void {
  const { maximize, planted, isOptimal } = problem;
  const machine = instantiate(compiled, 4096);
  for (const names of [...ALONE, isOptimal ? [...ALL] : BY_VALUE]) {
    if (!isOptimal && !names.every((name) => BY_VALUE.includes(name))) continue;
    const run = runWith(compiled, names, { maximize });
    for (const { model, variables, solver } of (run.auto as Auto).parts) {
      const { context, stages } = solver;
      const { memory, n, domain, incumbent, kernels, nodes } = context;
      const [node] = nodes;
      const own = enclosed(random.pick(planted));
      const at = variables.flatMap((i) => [own[i].lo, own[i].hi]);
      machine.memory.set(at);
      if (n > variables.length) machine.kernels[`hidden${model}`](0, at.length, 0, at.length);
      // Where p lies on the edge of a condition, its enclosure may leave a hidden variable open.
      const thin = Array.from(machine.memory.subarray(0, 2 * n), (end, k) =>
        Math.min(Math.max(end, domain.outer[k & ~1]), domain.outer[k | 1]),
      );
      memory.set(thin, node.box);
      kernels.value(node.box, node.value, node.box, node.value);
      incumbent.update(memory[node.value + 1], memory, node.box);
      incumbent.update = () => {};

      for (let trial = 0; trial < 12; trial++) {
        const size = random.pick([1e-14, 1e-9, 1e-5, 1e-2, 0.3, 2, Infinity]);
        memory.set(domain.outer, node.box);
        node.reset(-Infinity, 0);
        for (let i = 0; i < n; i++) {
          const reach = () => (random.below(4) ? size * random.between(0.01, 1) : random.pick([0, 1]));
          node.shrink(i, thin[2 * i] - reach(), thin[2 * i + 1] + reach());
        }
        const box = [...memory.subarray(node.box, node.box + 2 * n)];
        for (const stage of stages) {
          const batch = new Batch();
          batch.add(node);
          stage.run(batch, { threshold: Infinity });
          const isKept = at.every((x, k) => (k % 2 ? x <= memory[node.box + k] : memory[node.box + k] <= x));
          const isInHole = node.holeLo < at[2 * node.holeAxis + 1] && at[2 * node.holeAxis] < node.holeHi;
          if (node.alive && isKept && !isInHole) continue;
          const name = ALL.filter((other) => CONTRACTORS[other].needs === stage.contractor.needs);
          ensure(false, `${name} keeps the point`, { ...sourceOf(problem), maximize, planted, names, box, thin });
        }
      }
    }
    vacate(run.problem);
  }
}

/** Returns the result of a search with all the contractors, unless the front end refuses the problem. */
export function audit(random: Random, problem: Case): Result | undefined {
  const objective = objectiveOf(problem);
  if (objective === undefined) return undefined;
  const { problem: compiled, warnings } = build(objective, { method: "auto", trials: 40 });
  ensure(warnings.length === 0, "the kernels pass their validation", { ...sourceOf(problem), warnings });
  checkBoxes(random, problem, compiled);
  return checkSearches(random, problem, compiled);
}
