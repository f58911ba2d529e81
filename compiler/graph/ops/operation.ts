import type { Rational } from "../../../runtime/numeric/rational.js";
import type { Interval } from "../../interval/rounding.js";
import type { Scalar } from "../../interval/scalar.js";
import type { Graph } from "../graph.js";
import type { Node, Range } from "../node.js";

/** An interval rule that is too long to repeat: kernels call one copy of it. Several operations may share one. */
export interface Routine {
  readonly name: string;
  /** Operands come without slack. */
  enclose(args: readonly Interval[], parameter: number): readonly Interval[];
}

/** What an operation can declare of itself. `graph/properties.ts` works out from these what holds of a node. */
export type Trait =
  /**
   * Its value at a point depends on its operands' values there alone, and `grade` and `derivative` are true of that
   * value.
   */
  | "function"
  /** It is right only at points where a condition elsewhere in the graph holds. */
  | "guard"
  /** It depends on run-time parameters, whatever its operands. */
  | "parametric"
  /** Its values are 0 and 1. */
  | "condition"
  /** Its values are integers. */
  | "whole"
  /** Its values are integers if all its operands' are. */
  | "keepsWhole";

/** A function as `igoc/math` exports it. The module's code and types, and its list in the manual, are made from these. */
export interface Export {
  /** For its documentation. */
  readonly summary: string;
  /** Each parameter's name, with the ends of its domain. Outside them the result is NaN. */
  readonly parameters: Readonly<Record<string, readonly [number, number]>>;
  /** The value, computed to nearest. */
  at(...args: Scalar[]): Scalar;
}

/** Everything that the compiler knows about one operation. */
export interface Operation {
  /** Unique, and for a function of `Math` or `igoc/math` its name there. */
  readonly name: string;

  /** Makes a record in `special.ts` a function that users can call. */
  readonly exported?: Export;

  /** What rewrites may assume. An operation has no trait that it does not declare. */
  readonly traits?: readonly Trait[];

  /** Its value is always that of one of these operands, so it is whole, or a condition, if they all are. */
  readonly passes?: readonly number[];

  /**
   * The interval rule: encloses the values at the points of the operands where the operation is defined. Even if
   * there are none, it must return a proper interval, whose value then does not matter. The result may have slack.
   */
  enclose(args: readonly Interval[], parameter: number): Interval;

  /** Operands may come with slack. Otherwise it is paid first. */
  readonly takesSlack?: true;

  /** Set by `viaRoutine`: the routine that kernels call in place of `enclose`, and which of its results this is. */
  readonly routine?: readonly [Routine, number];

  /** A sharper range than `enclose` gives at compile time. It is intersected with that one. */
  range?(args: readonly Range[], parameter: number): Partial<Range>;

  /** `range` gives both ends, and `enclose` never does better, so it need not be run. */
  readonly rangeIsSharp?: true;

  /** The range, for a rule that does not shrink with its operands and so cannot find its own. */
  span?(args: readonly Range[], parameter: number): Range | undefined;

  /** The value at rational operands, where it is defined and rational. */
  exact?(args: readonly Rational[], parameter: number): Rational | undefined;

  /** A simpler node with the same values *and the same domain*. */
  simplify?(g: Graph, args: readonly Node[], parameter: number): Node | undefined;

  /**
   * The domain and the regularity: a node whose value at each point is the operation's own `Grade` there, given
   * smooth operands. `g.cases` builds most. Absent for a function that is smooth everywhere.
   */
  grade?(g: Graph, node: Node): Node;

  /** The domain in words, for a warning: "it needs a divisor other than 0". */
  readonly needs?: string;

  /**
   * The partial derivative by operand `index`, which need only be right where `node` is defined. At a kink its
   * enclosure must cover both derivatives, and at a cusp be unbounded. Jumps are found from the grade and need no care
   * here. Absent for an operation that is piecewise constant.
   */
  derivative?(g: Graph, node: Node, index: number): Node;

  /**
   * For a node with one operand that is not constant: 1 if it is convex in that, or -1 if concave. Within the operand's
   * range its domain must be an interval. Only an operation with a kink or an end to its domain needs this: elsewhere
   * the second derivative shows it.
   */
  curvature?(node: Node): 1 | -1 | undefined;

  /** Whether the derivative may be infinite at a point of the operands' ranges where the operation is defined. */
  hasCusp?(node: Node): boolean;

  /**
   * For an operation that passes on one of two operands: `[condition, if true, if false]`. It replaces `derivative`.
   */
  choice?(g: Graph, node: Node): readonly [Node, Node, Node];

  /** The grade may be `DEFINED`: the value can jump. */
  readonly jumps?: true;

  /** The operands, by index, with which it can. By default that is all. */
  readonly jumpsIn?: readonly number[];

  /** Of an operation over the rows of a table: see `graph/rows`. It relies on any guard that these rely on. */
  readonly formulas?: readonly Node[];

  /**
   * The inverse rule: encloses operand `index` at all points where the operation is defined and its value lies in
   * `result`. The operands' current enclosures are `args`. Absent, or undefined, where nothing can be said, and for an
   * operand that need not be defined where the operation is.
   */
  invert?(g: Graph, result: Node, args: readonly Node[], index: number, parameter: number): Node | undefined;
}

/** The fields of an operation whose interval rule is result `index` of a routine. */
export function viaRoutine(routine: Routine, index = 0): Pick<Operation, "enclose" | "routine"> {
  return { routine: [routine, index], enclose: (args, parameter) => routine.enclose(args, parameter)[index] };
}
