/**
 * The constraints and the objective's guards as they were written, taken apart into comparisons. Nothing in them comes
 * from the structure, so the second proof can rest on them. They came with format 2.
 */
import type { Relation } from "./constraints.js";

/** A function of the variables, which a feasible point has defined and in some relation to 0. */
export interface Comparison {
  /** Absent for f, and for a condition that is no comparison, which is then its own function. */
  readonly relation?: Relation;
  /** The variables that the function depends on, in order. */
  readonly variables: readonly number[];
  /** It is an alternative within an earlier condition, and has to hold only where it *applies*. */
  readonly isImplied?: boolean;
  /** The function has whole values where the integers do. */
  readonly isWhole?: boolean;
}

/**
 * The first of the list is f without its guards. A point is feasible just if that is defined, the integers are whole,
 * and each other one holds that is not implied.
 *
 * The kernel `comparisons` takes a box. For each of the list it writes the function's value, its grade and its partials
 * by `variables`; then, each from 0 to 1, whether the comparison holds and whether it applies.
 */
export interface Comparisons {
  readonly list: readonly Comparison[];
  readonly integers: readonly number[];
  /** Some equation is not a whole constraint: it is in a guard, a branch or an alternative. */
  readonly hasInnerEquation?: boolean;
}
