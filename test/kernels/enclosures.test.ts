import { expect, test } from "vitest";
import { buildProblem } from "../../compiler/driver/build.js";
import { evaluators } from "../../runtime/module/evaluators.js";
import type { Problem } from "../../runtime/module/problem.js";
import { Random } from "../functions/doubles.js";
import { contains, ensure, isProper } from "../functions/enclose.js";
import { isValue } from "../oracle/mpfr.js";
import { boxAround, covers, isModerate, randomPoint, slopesAt, thin, Widths } from "./checks.js";
import {
  boundsText,
  decimal,
  FAMILIES,
  objectiveOf,
  op,
  powi,
  randomBounds,
  randomTerm,
  SEED,
  scaled,
  substituted,
  sum,
  type Term,
  valueOfTerm,
  variables,
} from "./terms.js";

const TARGETS = ["wasm", "js", "interpreter"] as const;

class Trial {
  readonly values = new Widths();
  readonly slopes = new Widths();
  /** How far the interpreter's value is from the compiled one. */
  readonly gaps = new Widths();

  constructor(readonly random: Random) {}

  /** Checks F and the partials by `indices` on every target, and returns the JavaScript problem. */
  run(term: Term, declared: number[][], points: number, indices = [...declared.keys()]): Problem | undefined {
    const objective = objectiveOf(term, declared);
    if (objective === undefined) return undefined;
    const problems = TARGETS.map((target) => buildProblem(objective, { target, method: "csendes-ratz" }));
    const modules = problems.map((problem) => evaluators(problem));
    const { bounds } = problems[0];

    for (let k = 0; k < points; k++) {
      const point = randomPoint(this.random, bounds);
      const value = valueOfTerm(term, point);
      const slopes = indices.map((i) => (isValue(value) && isModerate(point) ? slopesAt(term, point, i, bounds) : []));
      const boxes = [thin(point), boxAround(this.random, point, bounds), boxAround(this.random, point, bounds)];
      for (const box of boxes) {
        const results = modules.map(({ F, dF, gradient }) => {
          const joint = gradient(box);
          return { F: F(box), partials: indices.map((i) => [dF[i](box), joint[i]]) };
        });
        const evidence = { f: term.text, bounds: boundsText(declared), point, box, value, slopes, results };
        const [wasm, js] = results.map(({ F, partials }) => [F, partials].flat(3).join());
        ensure(wasm === js && !wasm.includes("NaN"), "the targets give the same numbers", evidence);
        if (!isValue(value)) continue;
        for (const { F, partials } of results) {
          ensure(contains(F, value), "F contains the value", evidence);
          const covered = partials.every((both, j) => both.every((dF) => slopes[j].every((s) => covers(dF, s))));
          ensure(covered && partials.flat().every(isProper), "the partials contain the slopes", evidence);
        }
        if (box !== boxes[0] || !isModerate(point)) continue;
        this.values.add(results[0].F);
        for (const partial of results[0].partials.flat()) this.slopes.add(partial);
        const ends = [...results[0].F, ...results[2].F];
        this.gaps.add([Math.min(...ends), Math.max(...ends)]);
      }
      // One box in each lane.
      const batch = new Float64Array(4);
      modules[0].evaluateBatch(Float64Array.from(boxes.slice(1).flat(2)), batch);
      const singly = boxes.slice(1).flatMap(modules[0].F);
      ensure(batch.join() === singly.join(), "the lanes are independent", { f: term.text, boxes });
    }
    return problems[1];
  }

  expectTight(least: number, typical: number) {
    expect(this.values.all.length).toBeGreaterThan(least);
    for (const widths of [this.values, this.slopes, this.gaps]) expect(widths.quantile(0.5)).toBeLessThan(typical);
    for (const widths of [this.values, this.gaps]) expect(widths.quantile(0.85)).toBeLessThan(100 * typical);
  }
}

const sourceOf = (problem?: Problem) => (problem && "link" in problem.code ? String(problem.code.link) : "");

test.each([...FAMILIES, "mixed" as const])("F and its partials enclose %s terms, tightly", (family) => {
  const trial = new Trial(new Random(SEED + family.length + family.charCodeAt(0)));
  const { random } = trial;
  for (let round = 0; round < scaled(30); round++) {
    const n = 1 + random.below(4);
    const term = randomTerm(random, variables(n), 2 + random.below(3), family === "mixed" ? FAMILIES : [family]);
    trial.run(term, randomBounds(random, n), 6);
  }
  trial.expectTight(scaled(40), 1e-14);
});

test("the partials cover both slopes at each kind of kink, cusp and jump", () => {
  const trial = new Trial(new Random(SEED));
  const [x, y] = variables(2);
  const terms = [
    ..."abs cbrt sign floor ceil round trunc".split(" ").map((name) => op(name, x)),
    ..."min max hypot atan2 rem".split(" ").map((name) => op(name, x, y)),
    op("sqrt", powi(x, 2)),
    op("select", op("less", x, 1), powi(x, 2), x),
  ];
  for (const term of terms) trial.run(term, new Array(2).fill([-1, 2]), 40);
  trial.expectTight(300, 1e-14);
});

/** One term, repeated over the variables and over data. */
function repeated(random: Random, n: number, count: number): Term {
  const x = variables(n);
  const pattern = randomTerm(random, variables(3), 3, [random.pick(FAMILIES)]);
  const terms = Array.from({ length: count }, (_, k) => {
    const [a, b, datum] = [x[k % n], x[(k + 1) % n], decimal((k + 1) / 128)];
    const leaves = [op("mul", a, datum), op("add", b, datum), op("mul", a, b)];
    return op("mul", op("sin", op("add", a, datum)), substituted(pattern, leaves));
  });
  return sum(terms);
}

test.each([
  ["rolled into loops", 300, /Each\d+\(/],
  ["split into several JavaScript functions", 70, /Held\[/],
])("large kernels enclose, when %s", (_, count, mark) => {
  const trial = new Trial(new Random(SEED + count));
  const { random } = trial;
  // Some patterns simplify to so little that the kernel is small after all.
  for (let [round, marked] = [0, 0]; marked < scaled(2); round++) {
    expect(round).toBeLessThan(scaled(12));
    const n = random.pick([2, 5, 40]);
    const bounds = new Array(n).fill(random.pick([[0.1, 0.4], [0.1, 0.4], ...randomBounds(random, 1)]));
    if (mark.test(sourceOf(trial.run(repeated(random, n, count), bounds, 2, [random.below(n)])))) marked++;
  }
  trial.expectTight(0, 1e-11);
});
