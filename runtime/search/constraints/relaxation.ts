import type { Atom } from "../../module/constraints.js";
import { Output } from "../../module/layout.js";
import { Grade } from "../../module/problem.js";
import { type LinearForm, LinearProgram } from "../../numeric/linear-program.js";
import { middleOf, sumDown, sumUp } from "../../numeric/rounding.js";
import { Outcome, Simplex } from "../../numeric/simplex.js";
import { DENSE, RELAXATION } from "../../tuning.js";
import type { SearchContext } from "../context.js";
import type { SearchNode } from "../node.js";
import { Envelopes, formAt, linearFormOf, Pull, Sample } from "./envelopes.js";
import { type Rows, Status } from "./rows.js";

/**
 * The linear relaxation of a node, in the variables and the atoms. Each feasible point at which f is no more than the
 * incumbent gives a point of the program, so a bound of the program is one of f, and a part of the box that the program
 * rules out holds no minimizer. Every conclusion goes through `LinearProgram.bound`.
 */
export class Relaxation {
  readonly program: LinearProgram;
  readonly simplex: Simplex;
  readonly forms: readonly LinearForm[];
  readonly envelopes: Envelopes;
  /**
   * For each column, the `Pull`s on it; 0 if the program does not have it. An atom that it has is defined at every
   * feasible point of the box.
   */
  readonly used: Uint8Array;

  /** About what `solve` takes, in interval operations. */
  readonly cost: number;

  /** Whether the node under examination has an optimal vertex. The fields below are of that. */
  isSolved = false;
  readonly point: Float64Array;
  /** For each atom: how far its column is from the function of its operands, and how fast the bound rises with that. */
  readonly errors: Float64Array;
  readonly prices: Float64Array;

  private readonly atoms: readonly Atom[];
  private readonly firstOperand: number;
  /** For each row of the program, the number of its form, or for atom k the number -1 - k. */
  private readonly origins: number[] = [];
  /** About each implied form's multiplier. */
  private readonly factors: Float64Array;
  /** The operands at the vertex, and at the incumbent. */
  private readonly values: Float64Array;
  private readonly anchors: Float64Array;
  /** For each end of each variable, whether `tighten` is done with it. */
  private readonly isDone: Uint8Array;
  private anchoredAt = Infinity;
  /** The program's row that says f ≤ 0, by which f is bounded, or -1 if it is not finite. It is no constraint. */
  private objective = -1;

  constructor(
    private readonly context: SearchContext,
    private readonly rows: Rows,
  ) {
    const { memory, n } = context;
    const { atoms, forms, implied } = rows.description;
    this.atoms = atoms;
    this.firstOperand = rows.count + implied.length;
    this.forms = forms.map((form, index) => linearFormOf(form, index === 0 ? rows.sign : 1));
    this.program = new LinearProgram(n + atoms.length, context.arena);
    this.simplex = new Simplex(this.program);
    this.envelopes = new Envelopes(memory, n, rows, this.forms, this.program);
    this.used = this.simplex.used;
    this.point = new Float64Array(n + atoms.length);
    this.errors = new Float64Array(atoms.length);
    this.prices = new Float64Array(atoms.length);
    this.isDone = new Uint8Array(2 * n);
    this.factors = new Float64Array(implied.length);
    this.values = new Float64Array(forms.length);
    this.anchors = new Float64Array(forms.length).fill(Number.NaN);
    const { lift = 0, atoms: functions = 0 } = context.model.costs;
    this.cost = lift + 3 * functions + RELAXATION.columnCost * this.point.length;
  }

  /** Raises the node's bound, and contracts it by the reduced costs. `threshold` is a bound that would be enough. */
  solve(node: SearchNode, threshold: number): void {
    const { simplex, program, rows } = this;
    const pivots = simplex.pivots;
    this.isSolved = false;
    this.anchor();
    if (!this.build(node)) {
      node.alive = false;
      return;
    }
    if (program.columns > DENSE.columns) return;
    simplex.allowance = rows.allowance;
    simplex.begin(this.objective);
    for (let round = 0, last = -Infinity; ; round++) {
      simplex.loadRows(this.objective + 1);
      const outcome = simplex.dual();
      if (outcome === Outcome.Infeasible) {
        if (program.bound(simplex.multipliers, 0, 0) > 0) node.alive = false;
        break;
      }
      const bound = this.boundObjective(node, outcome);
      if (!node.alive || outcome !== Outcome.Optimal) break;
      this.readVertex();
      // Kelley's cutting planes go on while each round closes a fair share of what is left.
      const left = threshold < Infinity ? threshold - bound : Math.abs(bound);
      const isGaining = !(bound - last < RELAXATION.leastGain * left);
      if (bound >= threshold || round === RELAXATION.rounds || !isGaining || !this.addCuts()) break;
      last = bound;
    }
    this.account(pivots);
  }

  /**
   * Optimality-based bound tightening: after `solve`, finds the least and the greatest value of each of these variables
   * over the program. An end that some vertex has come near is skipped. Of the rest, the nearest to the present vertex
   * goes first (Gleixner, Berthold, Müller and Weltge, "Three enhancements for optimization-based bound tightening").
   */
  tighten(node: SearchNode, variables: Int32Array): void {
    const { simplex, program, isDone } = this;
    const { memory, incumbent } = this.context;
    const pivots = simplex.pivots;
    if (incumbent.value < Infinity) {
      program.addForm(this.forms[0], 1);
      this.endRow(-Infinity, incumbent.value, 0);
      simplex.loadRows();
    }
    isDone.fill(0);
    const lastPivot = pivots + RELAXATION.mostTightening / this.pivotCost;
    for (let misses = 0; node.alive && misses <= RELAXATION.misses && simplex.pivots < lastPivot; ) {
      let end = -1;
      for (let k = 0, nearest = Infinity; k < 2 * variables.length; k++) {
        const i = variables[k >> 1];
        const width = memory[node.box + 2 * i + 1] - memory[node.box + 2 * i];
        const distance = Math.abs(simplex.point[i] - memory[node.box + 2 * i + (k & 1)]);
        const share = distance < Infinity ? distance / (width < Infinity ? width : distance) : 1;
        if (!(share > RELAXATION.nearEnd) || !simplex.isFree(i)) isDone[2 * i + (k & 1)] = 1;
        if (isDone[2 * i + (k & 1)] || share >= nearest) continue;
        nearest = share;
        end = 2 * i + (k & 1);
      }
      if (end < 0) break;
      isDone[end] = 1;
      const i = end >> 1;
      const sign = end & 1 ? -1 : 1;
      const width = memory[node.box + 2 * i + 1] - memory[node.box + 2 * i];
      const before = sign * memory[node.box + end];
      simplex.extreme(i, sign, width < Infinity ? before + RELAXATION.nearEnd * width : before);
      const bound = program.bound(simplex.multipliers, i, sign);
      node.shrink(i, sign > 0 ? bound : -Infinity, sign > 0 ? Infinity : -bound);
      misses = bound > before ? 0 : misses + 1;
    }
    this.account(pivots);
  }

  private get pivotCost(): number {
    const { start, rows, columns } = this.program;
    return (start[rows] + (columns * columns) / 8) / 2;
  }

  private account(pivots: number): void {
    const { start, rows } = this.program;
    this.rows.work += 4 * start[rows] + (this.simplex.pivots - pivots) * this.pivotCost;
  }

  /** Tangents at the incumbent make the program exact there, if the problem is convex. */
  private anchor(): void {
    const { rows, anchors, firstOperand } = this;
    const { memory, n, incumbent } = this.context;
    if (incumbent.value === this.anchoredAt) return;
    this.anchoredAt = incumbent.value;
    const { input, output } = rows.lanes[0];
    memory.set(incumbent.box, input);
    for (let k = 0; k < 2 * rows.count; k++) memory[input + 2 * n + k] = k % 2 === 0 ? -Infinity : Infinity;
    rows.kernels.lift(input, output, input, output);
    for (let form = firstOperand; form < anchors.length; form++) {
      anchors[form] = memory[output + 2 * (this.program.columns + form - firstOperand)];
    }
  }

  /** Returns false if propagation alone shows that no point is left. */
  private build(node: SearchNode): boolean {
    const { program, rows, forms, envelopes, used, atoms, firstOperand } = this;
    const { memory, n, incumbent } = this.context;
    const { lower, upper, columns } = program;
    const { input, output } = rows.lanes[0];
    rows.writeTargets(node.box, incumbent.value, input);
    rows.kernels.lift(input, output, input, output);
    node.intersect(output);
    // An end that is NaN says nothing.
    const endOf = (at: number, far: number): number => (Number.isNaN(memory[at]) ? far : memory[at]);
    for (let j = 0; j < columns; j++) {
      const at = (j < n ? node.box : output) + 2 * j;
      lower[j] = endOf(at, -Infinity);
      upper[j] = endOf(at + 1, Infinity);
    }
    for (let k = 2 * firstOperand; k < envelopes.ranges.length; k++) {
      envelopes.ranges[k] = endOf(output + 2 * (columns - firstOperand) + k, k % 2 === 0 ? -Infinity : Infinity);
    }
    envelopes.sampleBox(this.anchors);

    program.clear();
    this.origins.length = 0;
    used.fill(0);
    this.objective = this.addRow(0, -Infinity, 0, 0);
    for (let r = 1; r < rows.count; r++)
      if (rows.status[r] === Status.OPEN) this.addRow(r, rows.lower[r], rows.upper[r], r);
    const { implied } = rows.description;
    for (let k = 0; k < implied.length; k++) {
      const r = implied[k];
      if (rows.status[r] === Status.OPEN && rows.upper[r] === 0)
        this.addRow(rows.count + k, rows.lower[r], 0, rows.count + k);
      const multiplier = output + 2 * (columns + forms.length - firstOperand + k);
      this.factors[k] = middleOf(memory[multiplier], memory[multiplier + 1]);
    }
    for (let k = atoms.length - 1; k >= 0; k--) {
      if (!used[n + k]) continue;
      const { kind, operands } = atoms[k];
      if (!(lower[n + k] <= upper[n + k] && lower[n + k] < Infinity && upper[n + k] > -Infinity)) return false;
      const taken = kind === "choice" ? envelopes.takenSide(k) : -1;
      for (const form of operands) if (kind !== "choice" || form === taken) this.use(forms[form], Pull.BOTH);
      envelopes.relax(k, used[n + k]);
      while (this.origins.length < program.rows) this.origins.push(-1 - k);
    }
    for (let j = n; j < columns; j++) if (!used[j]) lower[j] = upper[j] = 0;
    return node.alive;
  }

  private addRow(form: number, lower: number, upper: number, origin: number): number {
    this.use(this.forms[form], lower > -Infinity ? Pull.BOTH : Pull.DOWN);
    this.program.addForm(this.forms[form], 1);
    return this.endRow(lower, upper, origin);
  }

  private endRow(lower: number, upper: number, origin: number): number {
    const row = this.program.endRow(lower, upper);
    if (row >= 0) this.origins[row] = origin;
    return row;
  }

  private use({ columns, middles }: LinearForm, pull: Pull.DOWN | Pull.BOTH): void {
    for (let k = 0; k < columns.length; k++)
      this.used[columns[k]] |= pull === Pull.DOWN && middles[k] < 0 ? Pull.UP : pull;
  }

  private boundObjective(node: SearchNode, outcome: Outcome): number {
    const { program, simplex, objective } = this;
    const { n, incumbent } = this.context;
    // `bound` passes over a row whose limit has overflowed, and the rest would then be no bound of f.
    if (objective < 0 || program.rowUpper[objective] === Infinity) return -Infinity;
    simplex.multipliers.add(objective, 1);
    let bound = program.bound(simplex.multipliers, 0, 0);
    if (bound === -Infinity && outcome === Outcome.Optimal) {
      simplex.lean(objective);
      simplex.multipliers.add(objective, 1);
      bound = program.bound(simplex.multipliers, 0, 0);
    }
    node.bound(bound, incumbent.value);
    const room = incumbent.value - bound;
    for (let i = 0; i < n && node.alive && room < Infinity; i++) {
      const reach = program.reach(i, room);
      if (reach > 0) node.shrink(i, -Infinity, sumUp(program.lower[i], reach));
      else if (reach < 0) node.shrink(i, sumDown(program.upper[i], reach), Infinity);
    }
    return bound;
  }

  private readVertex(): void {
    const { point, values, forms, atoms, errors, prices, program, envelopes, rows } = this;
    const { memory, n } = this.context;
    this.isSolved = true;
    point.set(this.simplex.point);
    for (let form = this.firstOperand; form < forms.length; form++) values[form] = formAt(forms[form], point);
    envelopes.samplePoint(values);
    for (let k = 0; k < atoms.length; k++) {
      const { kind, operands } = atoms[k];
      const at = envelopes.at(k, Sample.INSIDE);
      let exact = point[n + k];
      if (kind === "product") exact = values[operands[0]] * values[operands[1]];
      else if (kind === "quotient") exact = values[operands[0]] / values[operands[1]];
      else if (kind === "function") exact = memory[at + Output.GRADE] >= Grade.DEFINED ? memory[at] : Number.NaN;
      const width = program.upper[n + k] - program.lower[n + k];
      const error = point[n + k] - exact;
      // A column that errs against its pull could be put right at no cost.
      const isHarmless = this.used[n + k] === (error > 0 ? Pull.DOWN : Pull.UP) && !Number.isNaN(error);
      errors[k] = isHarmless ? 0 : Math.abs(error) <= width ? error : Math.sign(error || 1) * width;
      prices[k] = Math.abs(program.reducedLo[n + k]) || 0;
    }
    const { count, rows: indices, weights } = this.simplex.multipliers;
    rows.multipliers.fill(0);
    for (let k = 0; k < count; k++) {
      const origin = this.origins[indices[k]];
      if (origin >= rows.count)
        rows.multipliers[rows.description.implied[origin - rows.count]] +=
          weights[k] * this.factors[origin - rows.count];
      else if (origin > 0) rows.multipliers[origin] += weights[k];
      if (origin >= 0) continue;
      // The rows of a quotient are in terms of its numerator.
      const { kind, operands } = atoms[-1 - origin];
      prices[-1 - origin] += Math.abs(weights[k] * (kind === "quotient" ? values[operands[1]] : 1));
    }
  }

  /** Adds the tangent at the vertex of each convex or concave function that the vertex is on the wrong side of. */
  private addCuts(): boolean {
    const { atoms, errors, program, envelopes } = this;
    const { n } = this.context;
    const before = program.rows;
    for (let k = 0; k < atoms.length; k++) {
      if (!this.used[n + k] || atoms[k].kind !== "function") continue;
      const sign = envelopes.curvature(k);
      const width = Math.min(program.upper[n + k] - program.lower[n + k], 1 + Math.abs(this.point[n + k]));
      if (!(-sign * errors[k] > RELAXATION.leastCut * width)) continue;
      envelopes.tangent(k, sign, Sample.INSIDE);
      if (this.origins.length < program.rows) this.origins.push(-1 - k);
    }
    return program.rows > before;
  }
}
