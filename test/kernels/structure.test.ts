/** The kernels that only the default solver calls. See `Model` in runtime/module/problem.ts for what each promises. */
import { expect, test } from "vitest";
import { buildProblem } from "../../compiler/driver/build.js";
import { instantiate } from "../../runtime/module/machine.js";
import { type Box, Grade, type Interval, type Model, type Problem } from "../../runtime/module/problem.js";
import { down, intervalProductDown, intervalProductUp, up } from "../../runtime/numeric/rounding.js";
import { Random } from "../functions/doubles.js";
import { contains, ensure } from "../functions/enclose.js";
import { isValue, type Value } from "../oracle/mpfr.js";
import { boxAround, caller, covers, isModerate, randomPoint, slopesAt, thin, Widths } from "./checks.js";
import { SHAPE_NAMES, wildCase } from "./objectives.js";
import { boundsText, objectiveOf, SEED, scaled, slopeOfTerm, type Term, valueOfTerm } from "./terms.js";

const total = (terms: Interval[]) => terms.reduce(([a, b], [lo, hi]) => [down(a + lo), up(b + hi)]);
const times = ([a, b]: Interval, [c, d]: Interval): Interval => [
  intervalProductDown(a, b, c, d),
  intervalProductUp(a, b, c, d),
];

/** An end that is NaN says nothing. */
const keeps = (box: Box, point: number[]) => point.every((x, i) => !(x < box[i][0] || x > box[i][1]));
const isNarrower = (inner: Box, outer: Box) => inner.some(([lo, hi], i) => lo > outer[i][0] || hi < outer[i][1]);

/** A point at which f is defined, and a box around it. */
interface Sample {
  readonly point: number[];
  readonly box: Interval[];
  readonly value: Value;
}

class Trial {
  /** For each kernel, its widths on thin boxes. */
  readonly widths: Record<string, Widths> = {};
  readonly narrowed = new Set<string>();

  private f!: Term;
  private problem!: Problem;
  private call!: ReturnType<typeof caller>;
  private hasOuter = false;
  private evidence = {};

  constructor(private readonly random: Random) {}

  run(f: Term, declared: number[][]) {
    const objective = objectiveOf(f, declared);
    if (objective === undefined) return;
    const [problem, twin] = (["wasm", "js"] as const).map((target) =>
      buildProblem(objective, { target, method: "auto" }),
    );
    const [wasm, js] = [caller(problem), caller(twin)];
    Object.assign(this, { f, problem, hasOuter: "outer" in instantiate(problem, 1).kernels });
    this.call = (name, inputs, count) => {
      const outputs = wasm(name, inputs, count);
      this.ensure(outputs.join() === js(name, inputs, count).join(), `the targets agree on ${name}`, outputs);
      return outputs;
    };
    for (let k = 0; k < 8; k++) {
      const point = randomPoint(this.random, problem.bounds);
      const value = valueOfTerm(f, point);
      for (const box of [thin(point), boxAround(this.random, point, problem.bounds)]) {
        this.evidence = { f: f.text, bounds: boundsText(declared), point, box, value };
        if (isValue(value)) this.check({ point, box, value });
      }
    }
  }

  private ensure(holds: boolean, claim: string, found: unknown) {
    ensure(holds, claim, { ...this.evidence, found });
  }

  private record(role: string, { box, point }: Sample, enclosure: Interval) {
    this.widths[role] ??= new Widths();
    if (isModerate(point) && box.every(([lo, hi]) => lo === hi)) this.widths[role].add(enclosure);
  }

  /** The parts add up to f, by each formula that they have. */
  private check(sample: Sample) {
    const { models, parts } = this.problem.structure as NonNullable<Problem["structure"]>;
    const { hasOuter } = this;
    // A model with hidden variables is tested in test/constraints.
    if (models.some(({ constraints }) => constraints)) return;
    const formulas = parts.map(({ model, variables }) => {
      const box = variables.map((i) => sample.box[i]);
      return this.formulas(models[model], model, box);
    });
    for (const role of new Set(formulas.flatMap(Object.keys))) {
      const inner = total(formulas.map((formula) => formula[role] ?? formula.value));
      const enclosure = hasOuter ? this.call("outer", [inner], 1)[0] : inner;
      this.ensure(contains(enclosure, sample.value), `the ${role} kernels enclose f`, enclosure);
      this.record(hasOuter ? "outer" : role, sample, enclosure);
    }
    if (!hasOuter && parts.length === 1 && parts[0].variables.length === sample.point.length) {
      this.checkNarrowing("narrow0", sample, [[this.random.pick([-Infinity, sample.value.lo]), sample.value.hi]]);
      if (isModerate(sample.point)) this.checkDerivatives(models[0], sample);
    }
  }

  private formulas({ squares, links }: Model, k: number, box: Interval[]): Record<string, Interval> {
    const [value, grade] = this.call(`value${k}`, box, 2);
    this.ensure(grade[1] >= Grade.DEFINED, "the grade allows that f is defined", grade);
    const residuals = squares ? this.call(`residuals${k}`, box, squares.count) : [];
    const terms = links?.map(([a, b, link]) => this.call(`link${link}of${k}`, [box[a], box[b]], 1)[0]);
    return {
      value,
      relaxed: this.call(`gradient${k}`, box, 1)[0],
      ...(squares && { residuals: total([squares.offset as Interval, ...residuals.map((r) => times(r, r))]) }),
      ...(terms && { links: total(terms) }),
    };
  }

  private checkNarrowing(name: string, { point, box }: Sample, targets: Interval[]) {
    const result = this.call(name, [...box, ...targets], point.length);
    this.ensure(keeps(result, point), `${name} keeps the point`, { targets, result });
    if (isNarrower(result, box)) this.narrowed.add(name);
  }

  private checkDerivatives({ hessian = [], squares, links, costs }: Model, sample: Sample) {
    const { point, box } = sample;
    const n = point.length;
    const [, [grade], ...partials] = this.call("gradient0", box, n + 2);
    const slopes = point.map((_, i) => slopesAt(this.f, point, i, this.problem.bounds));
    const expectSlopes = (role: string, enclosures: Interval[]) => {
      const covered = enclosures.every((enclosure, i) => slopes[i].every((slope) => covers(enclosure, slope)));
      this.ensure(covered, `the ${role} kernel has the slopes`, { slopes, enclosures });
      for (const enclosure of enclosures) this.record(role, sample, enclosure);
    };
    expectSlopes("gradient", partials);

    if (links) {
      const shares = point.map((): Interval[] => []);
      for (const [a, b, link] of links) {
        const [, , byParent, byChild] = this.call(`link${link}of0`, [box[a], box[b]], 4);
        shares[a].push(byParent);
        shares[b].push(byChild);
      }
      expectSlopes("link slopes", shares.map(total));
    }
    if (grade < Grade.SMOOTH) return;
    if (squares) {
      const residuals = this.call("residuals0", box, squares.count);
      const jacobian = this.call("jacobian0", box, squares.count * n);
      const slope = (i: number) => total(residuals.map((r, k) => times(total([r, r]), jacobian[k * n + i])));
      expectSlopes("jacobian", [...point.keys()].map(slope));
    }
    const targets = slopes.map(([s]): Interval => {
      return s && Math.abs(s.value) < 1e300 ? [s.value - s.error, s.value + s.error] : [-Infinity, Infinity];
    });
    if (costs.stationary) this.checkNarrowing("stationary0", sample, targets);

    // An entry that the pattern leaves out is 0.
    const [column, row] = [this.random.below(n), this.random.below(n)].sort((a, b) => a - b);
    const entries = hessian.length > 0 ? this.call("hessian0", box, hessian.length / 2) : [];
    const entry = entries.find((_, e) => hessian[2 * e] === row && hessian[2 * e + 1] === column) ?? [0, 0];
    const isInside = [row, column].every((i) => point[i] < this.problem.bounds[i][1]);
    const curvature = isInside ? slopeOfTerm(this.f, point, [row, column], 1) : "unsure";
    if (!isValue(curvature) || !Number.isFinite(curvature.near)) return;
    const expected = { value: curvature.near, error: 1e-15 * Math.abs(curvature.near) + 1e-7 };
    this.ensure(covers(entry, expected), "the Hessian has the second partial", { row, column, entry, expected });
    this.record("hessian", sample, entry);
  }
}

test("the solver's kernels hold what they promise, and are tight on thin boxes", () => {
  const random = new Random(SEED + 77);
  const trial = new Trial(random);
  for (let round = 0; round < scaled(60); round++) {
    const { f, bounds } = wildCase(random, SHAPE_NAMES[round % SHAPE_NAMES.length]);
    trial.run(f, bounds);
  }
  for (const role of [
    "value",
    "relaxed",
    "outer",
    "residuals",
    "links",
    "gradient",
    "link slopes",
    "jacobian",
    "hessian",
  ]) {
    expect(trial.widths[role].all.length, role).toBeGreaterThan(10);
    expect(trial.widths[role].quantile(0.5), role).toBeLessThan(1e-13);
  }
  expect([...trial.narrowed].sort()).toEqual(["narrow0", "stationary0"]);
});
