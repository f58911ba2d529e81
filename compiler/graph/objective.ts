import type { Graph } from "./graph.js";
import type { Node } from "./node.js";

export interface Variable {
  /** As users write it in `--bounds`: `x`, or `x[2]`. */
  readonly name: string;
  /** Made by `graph.variable(index, …)`. Its range is the bounds, rounded outward. */
  readonly node: Node;
  /** The bounds rounded inward. The ends are the wrong way round for a variable fixed at a number that is no double. */
  readonly inner: readonly [number, number];
}

/** What the front end hands on: a function to minimise, over a box. */
export interface Objective {
  readonly name: string;
  readonly graph: Graph;
  readonly variables: readonly Variable[];
  readonly root: Node;
  /** See `sourceDigest` of a `Problem`. */
  readonly sourceDigest?: string;
}
