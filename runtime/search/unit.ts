import type { BranchAndBound } from "./branch-and-bound.js";

/**
 * A unit of work: some boxes of one part of an objective, as plain data. Threads pass units to each other, and a
 * checkpoint is a file of them. Values are those of the part's own function, negated when maximizing.
 */
export interface Unit {
  readonly version: number;
  /** The part, as the indices of its variables. */
  readonly variables: readonly number[];
  /** Names the part's function. Two compilers may divide f alike and yet, say, put a constant in different parts. */
  readonly digest: string | undefined;
  /** The incumbent: an upper bound of the function at `point`; Infinity if there is no point yet. */
  readonly best: number;
  readonly point: Float64Array;
  /** With constraints, the box around that point which is proved to hold a feasible one. */
  readonly box?: ArrayLike<number>;
  /**
   * `width` numbers for each box: lo, hi for each variable, then a lower bound of the minimum, should it lie in the box.
   * Any more are hints on how to go on, which only the build of igoc that wrote them may read.
   */
  readonly records: Float64Array;
  readonly width: number;
}

export const UNIT_VERSION = 1;

/** These records of the solver's queue, with its incumbent. */
export function unitOf({ variables, digest, context, queue }: BranchAndBound, records: Float64Array): Unit {
  const { value: best, point, box } = context.incumbent;
  return {
    version: UNIT_VERSION,
    variables,
    digest,
    best,
    point,
    box: context.rows && box,
    records,
    width: queue.width,
  };
}

/** Takes the incumbent of another thread or of a checkpoint, if it is better. It has had its local search there. */
export function adopt(
  { context: { incumbent } }: BranchAndBound,
  { best, point, box }: Pick<Unit, "best" | "point" | "box">,
): void {
  if (!(best < incumbent.value)) return;
  incumbent.value = incumbent.polished = best;
  incumbent.point.set(point);
  if (box) incumbent.box.set(box);
}
