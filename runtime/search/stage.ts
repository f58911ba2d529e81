import { CONSTRAINED, THROTTLE } from "../tuning.js";
import type { SearchContext } from "./context.js";
import { type AnyContractor, type Contraction, meets, meetsOn, type Needs } from "./contractor.js";
import type { Batch, SearchNode } from "./node.js";
import { Throttle } from "./throttle.js";

/** A contractor in one search, with what decides whether it runs on a node. */
export class Stage {
  private readonly needs: Needs;
  private readonly throttle: Throttle | undefined;
  /** With constraints, one cut narrows many sides, so a share of the volume counts for its square root, so many times. */
  private readonly roots: number;
  /** Each node's `kept`, from before the contractor ran. */
  private readonly keptBefore: Float64Array;

  /** A stage for each of the contractors whose needs the context meets, in order. */
  static select(contractors: readonly AnyContractor[], context: SearchContext): Stage[] {
    return contractors.flatMap((contractor) => {
      const contraction = meets(context, contractor.needs) ? contractor.create(context) : undefined;
      return contraction ? new Stage(contractor, contraction, context) : [];
    });
  }

  private constructor(
    readonly contractor: AnyContractor,
    private readonly contraction: Contraction,
    private readonly context: SearchContext,
  ) {
    // Every stage's copy has the same fields, which keeps `accepts` monomorphic.
    const { kernels, boundsOnly, grade, box } = contractor.needs;
    this.needs = { kernels, boundsOnly, grade, box };
    this.throttle = contraction.cost === undefined ? undefined : new Throttle(contraction.cost, context);
    this.roots = context.rows ? Math.max(0, 31 - Math.clz32(context.n / CONSTRAINED.gainVariables)) : 0;
    this.keptBefore = new Float64Array(context.nodes.length);
  }

  /** A node whose lower bound has reached `threshold` needs no more work, and is spared the expensive contractors. */
  accepts(node: SearchNode, threshold: number): boolean {
    const { throttle } = this;
    if (throttle && node.lower >= threshold) return false;
    if (!meetsOn(this.context, this.needs, node) || this.contraction.admits?.(node) === false) return false;
    return throttle === undefined || throttle.allows(node.sizeClass);
  }

  /** Runs the contractor, and tells the throttle what it gained. A new incumbent moves the search's threshold. */
  apply(batch: Batch, search: { readonly threshold: number }): void {
    const { keptBefore, throttle } = this;
    for (let k = 0; k < batch.count; k++) {
      keptBefore[k] = batch.nodes[k].kept;
      batch.nodes[k].kept = 1;
    }
    this.contraction.apply(batch, search.threshold);
    for (let k = 0; k < batch.count; k++) {
      const node = batch.nodes[k];
      throttle?.record(node.sizeClass, gainOn(node, search.threshold, this.roots));
      node.kept *= keptBefore[k];
    }
  }
}

/** The share of the node that needs no more work. */
function gainOn(node: SearchNode, threshold: number, roots: number): number {
  if (!node.alive || node.lower >= threshold) return 1;
  let { kept } = node;
  for (let k = 0; k < roots; k++) kept = Math.sqrt(kept);
  return 1 - kept * (node.holeAxis < 0 ? 1 : THROTTLE.keptWithHole);
}
