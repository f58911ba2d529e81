import type { ModelKernels } from "../module/kernels.js";
import type { Grade } from "../module/problem.js";
import type { SearchContext } from "./context.js";
import type { Batch, SearchNode } from "./node.js";

export type KernelName = keyof ModelKernels;

/** What an argument assumes. The main loop runs a contractor only on the problems and the nodes where all of it holds. */
export interface Needs<K extends KernelName = KernelName> {
  /** The kernels that it calls, besides `value` and `gradient`. */
  readonly kernels: readonly K[];
  /**
   * It assumes that the bounds are the only constraints. An argument that finds a lower point beside each of a box does,
   * since that point has to be feasible. One that only compares f with the incumbent does not. With other
   * constraints, it runs only on a node that is `isInterior`.
   */
  readonly boundsOnly: boolean;
  /** The least grade of f on the box. That is known once `naturalExtension` has run. */
  readonly grade?: Grade;
  /** The grade is not asked for in a model that `hasPolesOnBounds`. */
  readonly takesPoles?: true;
  /** It reads the centre that `upperBound` leaves. */
  readonly centre?: boolean;
  /** An argument about a minimizer needs a bounded box: an infimum that is only approached far away has none. */
  readonly box?: "bounded" | "unbounded";
}

/** A context that has these kernels. */
export type ContextWith<K extends KernelName> = SearchContext & { readonly kernels: Required<Pick<ModelKernels, K>> };

/**
 * One way of ruling out a box or a part of it. It may shrink a node, raise its lower bound or discard it, and must never
 * lose a global minimizer. Each gives its argument for that.
 */
export interface Contractor<K extends KernelName = never> {
  readonly needs: Needs<K>;
  /**
   * Its work on a node is short, and it keeps to what the build can translate to WebAssembly (scripts/native/plugin.ts).
   * A long search runs as native code if all its contractors say so.
   */
  readonly native?: true;
  /** Called once for each search that meets its needs. It may still decline one on which it would be of no use. */
  create(context: ContextWith<K>): Contraction | undefined;
}

/** A contractor whose main result is a bound of f. The main loop treats the two alike. */
export type BoundingTest<K extends KernelName = never> = Contractor<K>;

export type AnyContractor = Contractor<KernelName>;

/** A contractor at work in one search. */
export interface Contraction {
  /** Its work on one box, in interval operations. With a cost it runs only where it is effective: see `Throttle`. */
  readonly cost?: number;
  /** Any condition on a node beyond the `Needs`. */
  admits?(node: SearchNode): boolean;
  /** A node whose lower bound reaches `threshold` needs no more work. */
  apply(batch: Batch, threshold: number): void;
}

/** Whether the needs that do not depend on the box are met. */
export function meets<K extends KernelName>(context: SearchContext, needs: Needs<K>): context is ContextWith<K> {
  const mayBeInterior = context.domain.integers === undefined && !context.rows?.hasEquation;
  return (mayBeInterior || !needs.boundsOnly) && needs.kernels.every((name) => context.kernels[name]);
}

/** Whether the rest are met on this node. */
export function meetsOn(context: SearchContext, { boundsOnly, grade, centre, box }: Needs, node: SearchNode): boolean {
  if ((boundsOnly && !node.isInterior) || (centre && !node.hasCentre)) return false;
  if (grade !== undefined && !(context.memory[node.grade] >= grade)) return false;
  return box === undefined || context.isBounded(node) === (box === "bounded");
}
