/**
 * Run-time parameters, as a generated module describes them. They came with format 2.
 *
 * To the compiler, whatever depends on parameters alone is a constant of which only a range is known. Kernels read such
 * constants from a store in their machine, which the kernel `prepare` fills once. Until then the store holds the ranges,
 * as do the coefficients and offsets of the structure: enclosures are then wide, but hold for any values.
 *
 *   kernel          inputs                                         outputs
 *   prepare         each of `Preparation.inputs`, each parameter   none
 *   offset0, …      none                                           the offset of that model's `squares`
 *   coefficients0   none                                           those of that model's forms, form after form
 *
 * The last two are absent where no parameter has a part in them.
 */

/** [lo, hi] for a number, and for a vector the ranges of its elements. */
export type ParameterRange = readonly number[] | readonly ParameterRange[];
export type ParameterRanges = Readonly<Record<string, ParameterRange>>;

/** A number is the double that it is. Text is exact: a decimal such as "0.1", or a fraction such as "1/3". */
export type ParameterValue = number | string | Float64Array | readonly ParameterValue[];
export type ParameterValues = Readonly<Record<string, ParameterValue>>;

/** A parameter by its index, a fraction, or an operation on earlier steps by theirs. `powi` ends with its exponent. */
export type Step = readonly [operation: string, ...operands: (number | string)[]];

/**
 * What is worked out in exact fractions, since rounding would leave it open: whether 3 * p <= 0.3 for p = 0.1, or that
 * two equations are the same.
 */
export interface Preparation {
  readonly steps: readonly Step[];
  /** The steps that `prepare` is given an enclosure of. */
  readonly inputs: readonly number[];
  /** For each kernel `coefficients`, the step of each output, or -1 if it has none. */
  readonly fractions: Readonly<Record<string, readonly number[] | undefined>>;
}

/** One parameter's value: a double, or else a fraction such as "1/10". */
export type Value = number | string;
