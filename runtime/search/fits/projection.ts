import type { Separable } from "../../module/separable.js";
import { BRANCHING, PROJECTION } from "../../tuning.js";
import type { BoundingTest, ContextWith } from "../contractor.js";
import type { SearchNode } from "../node.js";
import { Certificate } from "./certificate.js";
import { Expansion } from "./expansion.js";
import { estimateGaps } from "./gaps.js";
import { Lifting } from "./lifting.js";
import { Posterior } from "./posterior.js";
import { Relaxation } from "./relaxation.js";

class Projection {
  private readonly offset: number;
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
  ) {
    const { memory, n, scratch } = context;
    const { find, offset, count } = context.kernels.squares;
    this.offset = offset[0];
    this.expansion = new Expansion(memory, scratch, n, separable, find);
    this.certificate = new Certificate(memory, this.expansion, this.offset);
    this.lifting = new Lifting(this.expansion);
    this.posterior = new Posterior(this.lifting);
    this.relaxation = new Relaxation(this.lifting, this.posterior);
    this.direction = new Float64Array(count);
    this.multipliers = new Float64Array(count);
    this.gaps = new Float64Array(n);
  }

  examine(node: SearchNode, threshold: number): void {
    const needsWork = (): boolean => node.alive && node.lower < threshold;
    const room = this.context.incumbent.value - this.offset;
    if (!(needsWork() && room > 0)) return;
    this.expansion.load(node.box);
    this.context.count(2, true);
    const lower = this.bound(node, room, needsWork);
    if (needsWork()) this.tighten(node, room, lower - this.offset);
    if (needsWork()) this.chooseCut(node, room);
  }

  /** Improves the multipliers until it is clear on which side of the incumbent the relaxation's minimum lies. */
  private bound(node: SearchNode, room: number, needsWork: () => boolean): number {
    const { relaxation, certificate, offset } = this;
    const { memory, incumbent } = this.context;
    relaxation.start(memory, node.box, room);
    let lower = certificate.apply(node, relaxation.u, incumbent.value);
    for (let step = 0, before = Infinity; step < PROJECTION.newtonSteps && needsWork(); step++) {
      const { value } = relaxation;
      const isClear = value + offset - lower < PROJECTION.dualityGap * (room - value);
      if (isClear || !(value > PROJECTION.hopeless * room && value < before)) break;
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
  private chooseCut(node: SearchNode, room: number): void {
    const { gaps, context } = this;
    const { memory } = context;
    const { radius, linear } = this.expansion;
    estimateGaps(this.relaxation, room, this.multipliers, gaps);
    let most = PROJECTION.leastGap * (context.incumbent.value - node.lower);
    for (let i = 0; i < gaps.length; i++) {
      const lo = memory[node.box + 2 * i];
      const hi = memory[node.box + 2 * i + 1];
      const gap = (gaps[i] * (hi - lo)) / (2 * radius[i]);
      if (!(gap > most)) continue;
      most = gap;
      node.axis = i;
      node.cut = lo * hi > 0 ? lo * (hi / lo) ** BRANCHING.ratio : Number.NaN;
    }
    if (node.axis >= 0 || context.suggestion || !(this.relaxation.value < room)) return;
    context.suggest(node);
    for (const [j, i] of linear.entries()) (context.suggestion as unknown as Float64Array)[i] = this.relaxation.z[j];
  }
}

/**
 * Variable projection: a bound for a fit that holds for all values of its linear variables at once, so that only the
 * others have to be divided. `Expansion` encloses the model on the box, `Relaxation` guesses a multiplier for each row,
 * and `Certificate` turns any such guess into a proof. Only the first and the last have to be right.
 */
export const projection: BoundingTest<"squares"> = {
  needs: { kernels: ["squares"], boundsOnly: false, box: "bounded" },
  create(context) {
    const { separable, count } = context.kernels.squares;
    if (separable === undefined) return undefined;
    let test: Projection | undefined;
    return {
      // Without constraints it also chooses the cuts, so it has to see every node.
      cost: context.rows && count * separable.terms.flat().length ** 2,
      admits: () => context.incumbent.value < Infinity,
      apply(batch, threshold): void {
        test ??= new Projection(context, separable);
        for (let k = 0; k < batch.count; k++) test.examine(batch.nodes[k], threshold);
      },
    };
  },
};
