import type { Separable } from "../../module/separable.js";
import { BRANCHING, PROJECTION } from "../../tuning.js";
import type { ContextWith } from "../contractor.js";
import type { SearchNode } from "../node.js";
import { Certificate } from "./certificate.js";
import { Expansion, type Table } from "./expansion.js";
import { estimateGaps } from "./gaps.js";
import { Lifting } from "./lifting.js";
import { Posterior } from "./posterior.js";
import { Relaxation } from "./relaxation.js";

/** Variable projection on all of a fit's rows, or on a sample of them. The rest can only add to the sum of squares. */
export class Sample {
  private readonly offset: number;
  /** Of all the rows. */
  private readonly share: number;
  private readonly expansion: Expansion;
  private readonly certificate: Certificate;
  private readonly lifting: Lifting;
  private readonly posterior: Posterior;
  private readonly relaxation: Relaxation;
  private readonly direction: Float64Array;
  private readonly multipliers: Float64Array;
  private readonly gaps: Float64Array;

  constructor(
    private readonly context: ContextWith<"squares">,
    separable: Separable,
    tables: readonly Table[],
  ) {
    const { memory, n, scratch } = context;
    const { offset, count } = context.kernels.squares;
    this.offset = offset[0];
    this.expansion = new Expansion(memory, scratch, n, separable, tables);
    this.share = this.expansion.m / count;
    this.certificate = new Certificate(memory, this.expansion, this.offset);
    this.lifting = new Lifting(this.expansion);
    this.posterior = new Posterior(this.lifting);
    this.relaxation = new Relaxation(this.lifting, this.posterior);
    this.direction = new Float64Array(this.expansion.m);
    this.multipliers = new Float64Array(this.expansion.m);
    this.gaps = new Float64Array(n);
  }

  /**
   * Bounds the node, shrinks it, and chooses its cut. A sample returns false, and stops early, if more rows may do better:
   * that is unless it is far from disposing of the node, and the box's width is to blame.
   */
  examine(node: SearchNode, threshold: number): boolean {
    const { relaxation, share, gaps } = this;
    const needsWork = (): boolean => node.alive && node.lower < threshold;
    // The most that the sum of squares can be at a minimizer.
    const room = this.context.incumbent.value - this.offset;
    if (!(needsWork() && room > 0)) return true;
    this.expansion.load(node.box);
    const lower = this.bound(node, room, needsWork);
    if (!needsWork()) return true;
    estimateGaps(relaxation, share * room, this.multipliers, gaps);
    const isTooWide = relaxation.value < share * room && Math.max(...gaps) > PROJECTION.sampleGap * share * room;
    if (share < 1 && !isTooWide) return false;
    this.tighten(node, room, lower - this.offset);
    if (needsWork()) this.chooseCut(node);
    return true;
  }

  /** Improves the multipliers until it is clear on which side of the incumbent the relaxation's minimum lies. */
  private bound(node: SearchNode, room: number, needsWork: () => boolean): number {
    const { relaxation, certificate, offset, share } = this;
    const { memory, incumbent } = this.context;
    relaxation.start(memory, node.box, share * room);
    let lower = certificate.apply(node, relaxation.u, incumbent.value);
    for (let step = 0, before = Infinity; step < PROJECTION.newtonSteps && needsWork(); step++) {
      const { value } = relaxation;
      const isClear = value + offset - lower < PROJECTION.dualityGap * Math.min(room - value, value);
      if (isClear || !(value > PROJECTION.hopeless * share * room && value < before)) break;
      before = value;
      relaxation.improve();
      lower = certificate.apply(node, relaxation.u, incumbent.value);
    }
    return lower;
  }

  /**
   * Tilts the multipliers towards each end of each side, where that is expected to cut some off. If the relaxation were
   * quadratic, these would give the box around its ellipsoid. `proved` is the sum of squares that they prove as they are.
   */
  private tighten(node: SearchNode, room: number, proved: number): void {
    const { posterior, lifting, direction, multipliers } = this;
    const { u, z, rows } = this.relaxation;
    if (!posterior.factor()) return;
    const [kept, tilt] = proved > 0 ? [1, Math.sqrt(room - proved)] : [0, Math.sqrt(room)];
    for (const unknown of lifting.unknownOf) {
      if (unknown < 0) continue;
      const { lo, hi, parents } = lifting.qp;
      const reach = lifting.reach(unknown);
      const place = parents[unknown] < 0 ? z[unknown] - (lo[unknown] + hi[unknown]) / 2 : z[unknown];
      const spare = PROJECTION.mostKept * reach - tilt * posterior.deviation(unknown);
      if (!(spare + Math.abs(place) > 0)) continue;
      posterior.isolate(rows.square, direction);
      for (let sign = -1; sign <= 1 && node.alive; sign += 2) {
        if (!(spare - sign * place > 0)) continue;
        for (let k = 0; k < u.length; k++) multipliers[k] = (kept && u[k]) + sign * tilt * direction[k];
        this.certificate.apply(node, multipliers, this.context.incumbent.value);
      }
    }
  }

  /**
   * Asks for the nonlinear side with the greatest gap to be cut, at its geometric mean if it keeps one sign. If no
   * side explains why the node is left, then either its point is better than the incumbent, or the obstacle is a pole or
   * rounding. So that point is suggested, and the choice is left to the rule.
   */
  private chooseCut(node: SearchNode): void {
    const { gaps, context } = this;
    const { memory } = context;
    const { centre, radius, linear } = this.expansion;
    const { value, z } = this.relaxation;
    let most = PROJECTION.leastGap * this.share * (context.incumbent.value - node.lower);
    for (let i = 0; i < gaps.length; i++) {
      const lo = memory[node.box + 2 * i];
      const hi = memory[node.box + 2 * i + 1];
      const gap = (gaps[i] * (hi - lo)) / (2 * radius[i]);
      if (!(gap > most)) continue;
      most = gap;
      node.axis = i;
      node.cut = lo * hi > 0 ? lo * (hi / lo) ** BRANCHING.ratio : Number.NaN;
    }
    if (node.axis >= 0 || context.suggestion || !(value + this.offset < context.incumbent.value)) return;
    context.suggestion = centre.map((x, i) => (linear.includes(i) ? z[linear.indexOf(i)] : x));
  }
}
