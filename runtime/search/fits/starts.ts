import { FIT_STARTS } from "../../tuning.js";
import type { ContextWith, Contractor } from "../contractor.js";
import type { SearchNode } from "../node.js";
import { Descent } from "./descent.js";

/** Where the nonlinear variables of a start are drawn from. */
enum Source {
  BOUNDS,
  /** The box of the leading node. */
  NODE,
  /** The incumbent, with a few of them drawn anew from the bounds. That moves one peak or period, and keeps the rest. */
  INCUMBENT,
}

const SOURCES = [Source.BOUNDS, Source.INCUMBENT, Source.NODE, Source.INCUMBENT];

class Starts {
  private readonly descent: Descent;
  private readonly nonlinear: number[];
  private readonly candidate: Float64Array;
  private readonly best: Float64Array;
  private runs = 0;
  private nodes = 0;
  /** The incumbent's value when a descent last ended there. */
  private polished = Infinity;
  private seed = 1;

  constructor(private readonly context: ContextWith<"squares">) {
    const linear = context.kernels.squares.separable?.linear ?? [];
    this.descent = new Descent(context, linear);
    this.candidate = new Float64Array(context.n);
    this.best = new Float64Array(context.n);
    this.nonlinear = [...this.best.keys()].filter((i) => !linear.includes(i));
  }

  runIfDue(leading: SearchNode, count: number): void {
    const { descent, best } = this;
    const { incumbent } = this.context;
    const perNode = this.context.kernels.squares.separable ? FIT_STARTS.perProjectedNode : FIT_STARTS.perNode;
    this.nodes += count;
    if (descent.evaluations > FIT_STARTS.early * Math.sqrt(this.nodes) + perNode * this.nodes) return;
    if (this.runs > 0 && incumbent.value < this.polished - FIT_STARTS.leastImprovement * Math.abs(incumbent.value)) {
      best.set(incumbent.point);
      this.descendFromBest(descent.project(best));
    } else {
      this.descendFromBest(this.screen(SOURCES[this.runs++ % SOURCES.length], leading));
    }
    this.polished = incumbent.value;
  }

  /** Leaves the best of a few random starts in `best`, and returns its sum of squares. */
  private screen(source: Source, { box }: SearchNode): number {
    const { candidate, nonlinear } = this;
    const { memory, domain, incumbent } = this.context;
    const [sides, at] = source === Source.NODE ? [memory, box] : [domain.outer, 0];
    const keepsSome = source === Source.INCUMBENT && incumbent.value < Infinity;
    const chosen = nonlinear[Math.floor(this.random() * nonlinear.length)];
    const drawn = nonlinear.filter((i) => !keepsSome || i === chosen || this.random() < FIT_STARTS.redrawn);
    let least = Infinity;
    for (let k = 0; k < FIT_STARTS.candidates; k++) {
      candidate.fill(0);
      for (const i of nonlinear) candidate[i] = incumbent.point[i];
      for (const i of drawn) candidate[i] = this.draw(sides[at + 2 * i], sides[at + 2 * i + 1]);
      for (const [i, x] of candidate.entries()) {
        candidate[i] = Math.min(Math.max(x, domain.inner[2 * i]), domain.inner[2 * i + 1]);
      }
      const value = this.descent.project(candidate);
      if (!(value < least)) continue;
      least = value;
      this.best.set(candidate);
    }
    return least;
  }

  private descendFromBest(start: number): void {
    const { context, best } = this;
    const { memory, domain, incumbent, kernels } = context;
    const goal = incumbent.value - kernels.squares.offset[0];
    if (!(start < Infinity && this.descent.descend(best, start, goal) < goal)) return;
    const [node] = context.spare;
    for (let i = 0; i < best.length; i++) domain.feasible(i, best[i], memory, node.centre + 2 * i);
    kernels.value(node.centre, node.atCentre, node.centre, node.atCentre);
    context.count(1, false);
    context.updateIncumbent(node);
  }

  /** A point of [lo, hi]. Most draws are uniform in the logarithm of its magnitude, since that is seldom known. */
  private draw(lo: number, hi: number): number {
    if (hi - lo < FIT_STARTS.widest && this.random() < FIT_STARTS.uniform) return lo + this.random() * (hi - lo);
    const sign = lo >= 0 || (hi > 0 && this.random() < 0.5) ? 1 : -1;
    const [near, far] = sign > 0 ? [Math.max(lo, 0), hi] : [Math.max(-hi, 0), -lo];
    const most = far < FIT_STARTS.widest ? far : Math.max(near, 1) * FIT_STARTS.span;
    const least = near || (far < FIT_STARTS.widest ? most : 1) / FIT_STARTS.span;
    return sign * least * (most / least) ** this.random();
  }

  /** Uniform on (0, 1), by Park and Miller's generator. The seed is fixed, so a search is deterministic. */
  private random(): number {
    this.seed = (this.seed * 48271) % 2147483647;
    return this.seed / 2147483647;
  }
}

/**
 * Local searches for a fit, from many places. It changes no box, and is listed with the contractors only to be run with
 * them. A point that it finds is evaluated in intervals, like any other.
 */
export const fitStarts: Contractor<"squares"> = {
  needs: { kernels: ["squares"], boundsOnly: false },
  create(context) {
    if (context.rows || context.kernels.squares.count <= context.n) return undefined;
    const starts = new Starts(context);
    return { apply: (batch) => starts.runIfDue(batch.nodes[0], batch.count) };
  },
};
