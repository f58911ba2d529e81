import { Output } from "../../module/layout.js";
import { midpoint } from "../../numeric/rounding.js";
import { CONSTRAINED } from "../../tuning.js";
import { chooseCut } from "../branching.js";
import type { SearchContext } from "../context.js";
import { relativeWidth } from "../cover.js";
import type { SearchNode } from "../node.js";
import { formAt } from "./envelopes.js";
import type { Relaxation } from "./relaxation.js";
import { Applies, type Rows, Status } from "./rows.js";

/**
 * Where to divide a node that has constraints. In order: a switch that matters, an integer that is fractional at the
 * relaxation's vertex, the variable most to blame for that vertex's errors, and the greatest smear.
 */
export class ConstrainedBranching {
  /** The children have [lo, cutLo] and [cutHi, hi] as the side. */
  cutLo = 0;
  cutHi = 0;

  /** Whether each variable can be cut, and is wide enough. */
  private readonly isOpen: Uint8Array;
  private readonly isSwitch: Uint8Array;
  private readonly scores: Float64Array;
  /** For each column, the error that is its own or has come down to it. */
  private readonly blame: Float64Array;
  /** The width of each variable, and of each operand, at the root. */
  private readonly widest: Float64Array;
  private readonly widestForms: Float64Array;

  constructor(
    private readonly context: SearchContext,
    private readonly rows: Rows,
    private readonly relaxation: Relaxation,
  ) {
    const { n } = context;
    this.isOpen = new Uint8Array(n);
    this.isSwitch = new Uint8Array(n);
    for (const { when } of rows.list) for (const literal of when) this.isSwitch[literal >> 1] = 1;
    this.scores = new Float64Array(n);
    this.blame = new Float64Array(relaxation.used.length);
    this.widest = new Float64Array(n);
    this.widestForms = new Float64Array(relaxation.forms.length);
  }

  /** The side to divide, among those wider than `enough`, or -1. @host */
  choose(node: SearchNode, enough: number): number {
    const { context, isOpen, relaxation, widest } = this;
    const { memory, n, domain, stats } = context;
    const isRoot = stats.bisections === 0;
    for (let i = 0; i < n; i++) {
      const lo = memory[node.box + 2 * i];
      const hi = memory[node.box + 2 * i + 1];
      const isWide = domain.integers?.[i] ? lo < hi : relativeWidth(lo, hi) > enough * domain.fineness(i);
      const isPair =
        domain.integers?.[i] && Math.min(hi, domain.inner[2 * i + 1]) - Math.max(lo, domain.inner[2 * i]) === 1;
      isOpen[i] = Number(isWide && (isPair || !Number.isNaN(chooseCut(context, node, i))));
      widest[i] = Math.max(isRoot ? 0 : widest[i], this.width(lo, hi));
    }
    const usesVertex = relaxation.isSolved && enough === 0;
    let axis = this.pendingSwitch(node);
    if (axis < 0 && usesVertex) axis = this.fractional(node);
    if (axis < 0 && usesVertex && node.depth % CONSTRAINED.smearPeriod !== 0) axis = this.mostBlamed(isRoot);
    if (axis < 0) axis = this.greatestSmear(node, enough > 0);
    if (axis >= 0) this.placeCut(node, axis, usesVertex ? relaxation.point[axis] : Number.NaN);
    return axis;
  }

  private width(lo: number, hi: number): number {
    return Math.min(hi - lo, CONSTRAINED.widest);
  }

  private best(): number {
    const { scores, isOpen } = this;
    let best = -1;
    for (let i = 0; i < scores.length; i++) if (isOpen[i] && scores[i] > (best < 0 ? 0 : scores[best])) best = i;
    return best;
  }

  /** Of many switches most are fixed by propagation as the box shrinks, so then they take turns with the variables. */
  private pendingSwitch(node: SearchNode): number {
    const { rows, scores } = this;
    scores.fill(0);
    let count = 0;
    for (let r = 1; r < rows.count; r++) {
      const literal = rows.status[r] === Status.PENDING ? rows.unfixed(r, node.box) : Applies.NEVER;
      if (literal < 0) continue;
      count += Number(scores[literal >> 1] === 0);
      scores[literal >> 1] += 1 + Math.max(0, this.valueAtVertex(r));
    }
    return count <= CONSTRAINED.fewSwitches || node.depth % 2 === 0 ? this.best() : -1;
  }

  /** How far the vertex is from meeting a linear row. */
  private valueAtVertex(r: number): number {
    const { forms, point, isSolved } = this.relaxation;
    const sum = formAt(forms[r], point);
    return isSolved && sum < Infinity ? sum / (1 + Math.abs(sum)) : 0;
  }

  private fractional(node: SearchNode): number {
    const { scores } = this;
    const { memory, n, domain } = this.context;
    const { point, used } = this.relaxation;
    for (let i = 0; i < n; i++) {
      const isInteger = domain.integers?.[i] && used[i] && !this.isSwitch[i];
      const isInside = memory[node.box + 2 * i] < point[i] && point[i] < memory[node.box + 2 * i + 1];
      const fraction = isInteger && isInside ? Math.abs(point[i] - Math.round(point[i])) : 0;
      scores[i] = fraction > CONSTRAINED.leastFraction ? fraction : 0;
    }
    return this.best();
  }

  /**
   * Each atom's error at the vertex, times its price, is what the bound stands to gain from it. An atom's own error goes
   * to its operands by how little they have been narrowed, and an operand's to its columns by their share of its width.
   */
  private mostBlamed(isRoot: boolean): number {
    const { blame, scores, widestForms } = this;
    const { n } = this.context;
    const { used, errors, prices, forms, envelopes, program } = this.relaxation;
    const { atoms } = this.rows.description;
    const widthOf = (j: number): number => this.width(program.lower[j], program.upper[j]);
    let [priced, plain] = [0, 0];
    const relative = (k: number): number =>
      Math.min(1, Math.abs(errors[k]) / (widthOf(n + k) + 1e-9 * Math.abs(program.upper[n + k]))) || 0;
    const cost = (k: number): number => Math.min(Math.abs(errors[k]), CONSTRAINED.widest) * prices[k];
    for (let k = 0; k < atoms.length; k++) {
      if (!used[n + k]) continue;
      priced += cost(k);
      plain += relative(k);
    }
    if (!(plain > CONSTRAINED.leastError)) return -1;

    blame.fill(0);
    for (let k = atoms.length - 1; k >= 0; k--) {
      if (!used[n + k]) continue;
      const total = blame[n + k] + (cost(k) / priced || 0) + (CONSTRAINED.unpricedShare * relative(k)) / plain;
      const { operands } = atoms[k];
      const shareOf = (form: number): number => {
        const width = this.width(envelopes.ranges[2 * form], envelopes.ranges[2 * form + 1]);
        widestForms[form] = Math.max(isRoot ? 0 : widestForms[form], width);
        return width > 0 ? width / widestForms[form] : 0;
      };
      let shares = 0;
      for (const form of operands) shares += shareOf(form);
      for (const form of operands) {
        const { columns, middles } = forms[form];
        let width = 0;
        for (let e = 0; e < columns.length; e++) width += Math.abs(middles[e]) * widthOf(columns[e]);
        const passed = (total * shareOf(form)) / shares / width;
        for (let e = 0; e < columns.length && passed < Infinity; e++)
          blame[columns[e]] += passed * Math.abs(middles[e]) * widthOf(columns[e]);
      }
    }
    for (let i = 0; i < n; i++) scores[i] = blame[i];
    return this.best();
  }

  /**
   * Each row that is not settled shares one vote among its variables, by partial times width. A variable that gets none
   * plays no part on this box. While narrowing, nor does one whose rows all hold but for their strictness.
   */
  private greatestSmear(node: SearchNode, isNarrowing: boolean): number {
    const { rows, scores, widest } = this;
    const { memory } = this.context;
    const { output } = rows.lanes[0];
    rows.kernels.rowGradients(node.box, output, node.box, output);
    scores.fill(0);
    for (let r = 0; r < rows.count; r++) {
      const at = output + rows.offsets[r];
      if (
        r > 0 &&
        (rows.status[r] === Status.SETTLED || rows.unfixed(r, node.box) === Applies.NEVER || rows.holds(r, at))
      )
        continue;
      const { variables, when, relation } = rows.list[r];
      for (const literal of when) scores[literal >> 1] += 1e-3;
      if (isNarrowing && relation === "<" && memory[at + 1] <= 1e-12 * -memory[at]) continue;
      const smear = (k: number): number => {
        const i = variables[k];
        const steepness = Math.max(-memory[at + Output.PARTIALS + 2 * k], memory[at + Output.PARTIALS + 2 * k + 1]);
        const width = this.isOpen[i] * this.width(memory[node.box + 2 * i], memory[node.box + 2 * i + 1]);
        // Where a partial is unbounded, the sides take turns by how little they have been narrowed.
        return width > 0 ? (isSteep ? (width / widest[i]) * (steepness < Infinity ? 0.25 : 1) : steepness * width) : 0;
      };
      let isSteep = false;
      let total = 0;
      for (let k = 0; k < variables.length; k++) total += smear(k);
      if (!(total < 1e300) || memory[at + Output.GRADE] === 0) {
        isSteep = true;
        total = 0;
        for (let k = 0; k < variables.length; k++) total += smear(k);
      }
      for (let k = 0; k < variables.length && total > 0; k++) scores[variables[k]] += smear(k) / total;
    }
    return this.best();
  }

  /** Between the vertex and the middle. A side that spans many orders of magnitude is cut between those. */
  private placeCut(node: SearchNode, i: number, vertex: number): void {
    const { memory, domain } = this.context;
    const lo = Math.max(memory[node.box + 2 * i], domain.inner[2 * i]);
    const hi = Math.min(memory[node.box + 2 * i + 1], domain.inner[2 * i + 1]);
    const plain = chooseCut(this.context, node, i);
    const near = Math.max(1, lo, -hi);
    const far = Math.max(-lo, hi);
    const isFractional = domain.integers?.[i] && Math.abs(vertex - Math.round(vertex)) > CONSTRAINED.leastFraction;
    let cut = plain;
    if (far > CONSTRAINED.vast * near) {
      const size = far < 1e300 ? Math.sqrt(near * far) : midpoint(near, Infinity);
      cut = lo < 0 && hi > 0 ? 0 : Math.sign(hi + lo) * size;
    } else if (isFractional) cut = vertex;
    else if (lo <= vertex && vertex <= hi) cut = plain + CONSTRAINED.vertexShare * (vertex - plain);
    if (!(lo < cut && cut < hi)) cut = Number.isNaN(plain) ? lo : plain;
    const isWhole = domain.integers?.[i] && -(2 ** 53) <= cut && cut < 2 ** 53;
    this.cutLo = isWhole ? Math.floor(cut) : cut;
    this.cutHi = isWhole ? this.cutLo + 1 : cut;
  }
}
