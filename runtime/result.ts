import type { Interval } from "./module/problem.js";

export type Reason = "time" | "boxes" | "memory" | "interrupted" | "precision" | "feasibility" | "assumption";

export interface Optimizer {
  box: Interval[];
  /** Proved to hold exactly one local optimizer. */
  unique: boolean;
  /** Its width reached `xTolerance`. */
  narrowed: boolean;
}

export interface ConstraintState {
  name: string;
  /** It holds with no room to spare at the best point, as far as doubles can tell. That is not proved. */
  active: boolean;
  /** Present with the reason `feasibility`, on those that could not be proved to hold. */
  unproved?: true;
}

/** The point of the option `start`, beside the optimum. */
export interface Start {
  point: number[];
  /** Encloses f there, or at the nearest point within the bounds if rounding has left it outside. Null unless f is proved defined there. */
  value: Interval | null;
  /** Whether f is defined there and every constraint holds. Null if rounding leaves that open, as it mostly does for an equation. */
  feasible: boolean | null;
  /** Encloses how much better the optimum is than `value`. It is below 0 only for a point that is not feasible. */
  improvement: Interval | null;
}

export interface Stats {
  /** Boxes examined. */
  boxes: number;
  /** Evaluations of F, on a box or at a point. */
  nfe: number;
  /** Evaluations of a partial derivative. */
  nde: number;
  /** The greatest length of the work list. */
  maxList: number;
  bisections: number;
  /** The search alone, with its verification. */
  seconds: number;
  /** Those of `boxes` that the workers of a cluster examined. Present if the search has had one. */
  remoteBoxes?: number;
}

export interface Result {
  /** `empty` means that no point of the box is feasible, with the objective defined. */
  status: "solved" | "stopped" | "empty";
  /** Why it stopped. */
  reason?: Reason;
  variables: string[];
  /** Contains the infimum (the supremum, when maximizing), whatever the status. */
  optimum: Interval;
  /** The best point known. With constraints it lies in `feasibleBox`, and so meets an equation only to rounding. */
  point: number[] | null;
  /** Present if there are constraints. It is proved to hold a feasible point whose value is within `optimum`. */
  feasibleBox?: Interval[] | null;
  /** Present if the source states constraints. */
  constraints?: ConstraintState[];
  /** Together they cover every global optimizer. Left out with `valueOnly`. */
  optimizers?: Optimizer[];
  /** Present if the method `auto` stopped: the box with the weakest bound, which is what keeps `optimum` wide. */
  hardestBox?: Interval[];
  /** Present with the option `start`. */
  start?: Start;
  /** Proved on the whole search box. */
  definedEverywhere: boolean;
  /** What the result takes for granted. Present only if it takes something. */
  assumptions?: string[];
  /**
   * Present with the option `verify`. True if a second proof gave `optimum` and `optimizers` again, to within the
   * tolerances. False if it met a limit first, which says nothing against the result.
   */
  verified?: boolean;
  stats: Stats;
}

/** The state of a running search. */
export interface Progress {
  /** Already a valid enclosure. */
  optimum: Interval;
  point: number[] | null;
  /** How many boxes are waiting. */
  waiting: number;
  stats: Stats;
  /** Up to `limit` of the boxes not yet ruled out. After the search, those of its `optimizers`, or else the bounds. */
  boxes(limit: number): Interval[][];
}
