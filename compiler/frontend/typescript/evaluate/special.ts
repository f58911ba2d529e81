/** Kinds of values that a few operations treat apart. */
import type { Node } from "../../../graph/node.js";
import { List, Missing, Real, Struct, type Value } from "./values.js";

/**
 * The `undefined` of an element that the variables pick and that does not exist. As a number it is NaN, and no error.
 */
export class Outside extends Missing {}

/** `arguments`, which has elements and a length but is no array. */
export class ArgumentList extends List {}

/** What `Array.isArray` holds for. */
export const isPlainArray = (value: Value): value is List =>
  value instanceof List && !value.type && !(value instanceof ArgumentList);

/** The exports of a file, as an object that inherits nothing. */
export class Namespace extends Struct {}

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
