import type { ParameterRanges } from "../../runtime/module/parameters.js";
import type { Rational } from "../../runtime/numeric/rational.js";
import type { Graph } from "./graph.js";
import type { Node } from "./node.js";

export interface Variable {
  /** As users write it in `--bounds`: `x`, or `x[2]`. */
  readonly name: string;
  /** Made by `graph.variable(index, …)`. Its range is the bounds, rounded outward. */
  readonly node: Node;
  /** The bounds rounded inward. The ends are the wrong way round for a variable fixed at a number that is no double. */
  readonly inner: readonly [number, number];
  /** Each bound that is rational, exactly. */
  readonly exact?: readonly [Rational | undefined, Rational | undefined];
}

export interface Constraint {
  /** Its key, or else its source text. No two have the same. */
  readonly name: string;
  /** A condition. A point is feasible if every constraint is defined there, and is 1. */
  readonly holds: Node;
}

/** What the front end hands on: a function to minimize, over the feasible points of a box. */
export interface Objective {
  readonly name: string;
  readonly graph: Graph;
  readonly variables: readonly Variable[];
  readonly root: Node;
  /** Absent if there are none. Their numbers, taken in order, are those that `graph.parameter(index, …)` has made. */
  readonly parameters?: ParameterRanges;
  /** Absent if the source states none. An integer variable is the constraint `isWhole` on it. */
  readonly constraints?: readonly Constraint[];
  /** The source has only constraints, and `root` is 0. */
  readonly isSystem?: true;
  /** See these of a `Problem`. */
  readonly indices?: readonly number[];
  readonly maximize?: true;
  readonly start?: readonly number[];
  /** See `sourceDigest` of a `Problem`. */
  readonly sourceDigest?: string;
}
