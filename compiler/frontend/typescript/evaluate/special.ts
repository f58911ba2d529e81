/** Kinds of values that the numeric operations treat apart. */
import type { Node } from "../../../graph/node.js";
import { Missing, Real } from "./values.js";

/**
 * The `undefined` of an element that the variables pick and that does not exist. As a number it is NaN, and no error.
 */
export class Outside extends Missing {}

/** A constant whose real value and double differ by more than rounding. */
export class Parted extends Real {
  constructor(
    node: Node,
    double: number,
    /** Warns at the place where they parted. It is called once the constant is put to use. */
    readonly warn: () => void,
  ) {
    super(node, double);
  }
}
