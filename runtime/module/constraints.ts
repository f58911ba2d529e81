/** The constraints of a model, as a generated module describes them. They came with format 2. */
import type { Box } from "./exports.js";

/** How a row's value has to compare with 0. */
export type Relation = "<=" | "<" | "=" | "!=";

/**
 * A function of the model's variables. Where a row applies, a feasible point has it defined and in that relation to 0.
 * Row 0 is the objective, whose relation means nothing.
 */
export interface Row {
  readonly relation: Relation;
  /** The row applies only where these all hold. The literal 2i + v says that the switch i has the value v. */
  readonly when: readonly number[];
  /** The variables by which its partials are not identically 0, in order. */
  readonly variables: readonly number[];
  /** An equation that the user wrote, to which `equalityTolerance` applies. */
  readonly isRelaxable?: boolean;
  /** The row applies only when minimizing (1), or only when maximizing (-1). */
  readonly sense?: number;
}

/** A constant plus a linear combination of columns. The columns are the model's variables, and then its atoms. */
export interface Form {
  readonly columns: readonly number[];
  /** lo, hi of each coefficient, and last of the constant. */
  readonly coefficients: readonly number[];
  /** The same numbers as fractions such as "-3/10", or "" for one that is not rational. */
  readonly fractions: readonly string[];
}

/**
 * A function of a few forms, which are its operands. They use only earlier columns.
 *
 *   product     of two operands
 *   quotient    the first over the second
 *   choice      of a switch: the second operand where the first is 1, and else the third. The other may be undefined.
 *   function    any other. The kernel `atoms` encloses it.
 */
export interface Atom {
  readonly kind: "product" | "quotient" | "choice" | "function";
  /** Indices of forms. */
  readonly operands: readonly number[];
  /** Of a function: lo, hi of each operand's values. The kernel accepts nothing beyond them. */
  readonly ranges?: readonly number[];
  /** Of a function of one operand whose domain within that range is an interval: 1 if convex there, -1 if concave. */
  readonly curvature?: number;
  /** A function that keeps fractions exact: a whole power, or with "abs" the magnitude. */
  readonly exact?: number | "abs";
}

/**
 * The kernels of a model k that has constraints, beside those of its objective. A target is an interval for each row.
 *
 *   kernel         inputs                      outputs
 *   rows           box                         each row's value and grade
 *   rowGradients   box                         each row's value, grade and the partials by its `variables`
 *   propagate      box, targets                the part of the box where the rows can meet them; then as `rows`
 *   lift           box, targets                each column and each operand on that part; each implied form's multiplier
 *   atoms          each function's operands    its value, grade and partials; for one operand, the second derivative
 *   lagrangian     box, a weight per row       the second partials in `hessian` of the weighted sum of the rows
 *   domain         box                         the grade of the part's f as it was written, guards included
 *   hidden         the part's own variables    the value that they give each hidden variable; absent if there are none
 *
 * A row that may not apply must be given the whole line as its target.
 */
export interface Constraints {
  /**
   * The bounds of further variables, which follow the part's own. The part's variables decide each: a *switch*,
   * which is 1 where some condition holds and else 0, or the value of a rounding or of a kink. The rows may admit other
   * values too: beyond a kink, and any at all in a branch that is not taken. With those f is no better.
   */
  readonly hidden: Box;
  /** The variables that take whole values, hidden ones included. */
  readonly integers: readonly number[];
  readonly rows: readonly Row[];
  /** Row, column of each second partial of the Lagrangian, with column ≤ row. Absent if it would be too large. */
  readonly hessian?: readonly number[];
  /** Form r equals row r wherever that is defined. The implied forms follow, and then the operands. */
  readonly forms: readonly Form[];
  /** For each implied form, the row of which it is a multiple. The multiplier is positive, unless the row is an equation. */
  readonly implied: readonly number[];
  readonly atoms: readonly Atom[];
}

/** How many intervals the kernel `atoms` writes for a function. */
export const atomOutputs = ({ operands: { length } }: Atom): number => (length === 1 ? 4 : 2 + length);
