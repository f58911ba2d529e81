/** What a form of tree dynamic programming is to the search that runs it. */
import type { Decomposition } from "../../module/kernels.js";
import type { SearchContext } from "../context.js";

/** A task that can be paused. It yields the work that it has done, in about the time of one term on one cell. */
export type Task = Generator<number, void>;

/** What is left of a variable's range. */
export interface Cells {
  /** lo, hi of each cell, in order. */
  readonly ends: ArrayLike<number>;
  /** For each, a lower bound of f at those of its points that are no higher than the incumbent. */
  readonly floors: ArrayLike<number>;
}

export interface Usage {
  /** The memory that a task has taken. */
  bytes: number;
}

/** What a task has found so far, besides the context's `floor`. It still holds if the task is abandoned at a pause. */
export interface Findings extends Usage {
  /** For each variable; or for none, until there is something to tell. */
  cells: Cells[];
}

export type Programming = (context: SearchContext, decomposition: Decomposition, findings: Findings) => Task;
