import type { Int } from "../numeric/arena.js";
import { CONSTRAINED, THROTTLE } from "../tuning.js";
import type { BranchAndBound } from "./branch-and-bound.js";
import type { SearchContext } from "./context.js";
import { type AnyContractor, type Contraction, meets, meetsOn, type Needs } from "./contractor.js";
import { Batch, type SearchNode } from "./node.js";
import { Throttle } from "./throttle.js";

/** A contractor in one search, with what decides whether it runs on a node. */
export class Stage {
  private readonly needs: Needs;
  /** About the operations that it takes on a node. */
  readonly cost: number;
  private readonly isChoosy: boolean;
  private readonly throttle: Throttle | undefined;
  /** With constraints, one cut narrows many sides, so a share of the volume counts for its square root, so many times. */
  private readonly roots: Int;

  /** A stage for each of the contractors whose needs the context meets, in order. */
  static select(contractors: readonly AnyContractor[], context: SearchContext): Stage[] {
    const stages: Stage[] = [];
    const batch = new Batch(context.nodes);
    for (const contractor of contractors) {
      const contraction = meets(context, contractor.needs) ? contractor.create(context) : undefined;
      if (contraction) stages.push(new Stage(contractor, contraction, context, batch));
    }
    return stages;
  }

  private constructor(
    readonly contractor: AnyContractor,
    private readonly contraction: Contraction,
    private readonly context: SearchContext,
    /** The nodes that it accepts. All stages share this. */
    private readonly batch: Batch,
  ) {
    // Every stage's copy has the same fields, which keeps `run` monomorphic.
    const { kernels, boundsOnly, takesPoles, centre, box } = contractor.needs;
    const grade = takesPoles && context.model.hasPolesOnBounds ? undefined : contractor.needs.grade;
    this.needs = { kernels, boundsOnly, grade, centre, box };
    this.cost = contraction.cost ?? THROTTLE.variableOverhead * context.n;
    this.isChoosy = contraction.admits !== undefined;
    this.throttle = contraction.cost === undefined ? undefined : new Throttle(contraction.cost, context);
    this.roots = context.rows ? Math.max(0, 31 - Math.clz32(context.n / CONSTRAINED.gainVariables)) : 0;
  }

  /** Runs the contractor on those nodes that meet its needs, and takes out of `alive` any that it rules out. */
  run(alive: Batch, search: Pick<BranchAndBound, "threshold">): void {
    const { batch, throttle, context, needs, contraction, isChoosy } = this;
    const { nodes, count } = alive;
    const { threshold } = search;
    batch.count = 0;
    for (let k = 0; k < count; k++) {
      const node = nodes[k];
      // A node whose lower bound has reached the threshold needs no more work, and is spared the expensive contractors.
      if (
        (throttle && node.lower >= threshold) ||
        !meetsOn(context, needs, node) ||
        (isChoosy && !contraction.admits?.(node))
      )
        continue;
      if (throttle === undefined || throttle.allows(node.sizeClass)) batch.add(node);
    }
    if (batch.count === 0) return;
    if (throttle) this.applyThrottled(throttle, search);
    else contraction.apply(batch, threshold);
    let kept = 0;
    for (let k = 0; k < count; k++) {
      const node = nodes[k];
      nodes[kept] = node;
      kept += +node.alive;
    }
    alive.count = kept;
  }

  /** Tells the throttle what the contractor gained. A new incumbent moves the search's threshold. */
  private applyThrottled(throttle: Throttle, search: Pick<BranchAndBound, "threshold">): void {
    const { batch, roots } = this;
    const { nodes, count } = batch;
    for (let k = 0; k < count; k++) {
      nodes[k].keptBefore = nodes[k].kept;
      nodes[k].kept = 1;
    }
    this.contraction.apply(batch, search.threshold);
    const { threshold } = search;
    for (let k = 0; k < count; k++) {
      const node = nodes[k];
      throttle.record(node.sizeClass, gainOn(node, threshold, roots));
      node.kept *= node.keptBefore;
    }
  }
}

/** The share of the node that needs no more work. */
function gainOn(node: SearchNode, threshold: number, roots: Int): number {
  if (!node.alive || node.lower >= threshold) return 1;
  let { kept } = node;
  for (let k = 0; k < roots; k++) kept = Math.sqrt(kept);
  return 1 - kept * (node.holeAxis < 0 ? 1 : THROTTLE.keptWithHole);
}
