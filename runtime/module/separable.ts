/**
 * A sum of squares whose residuals are one formula, or a few, applied to rows of data. Each residual is L / D, where
 *
 *   L = φ_0(θ) + β_1·φ_1(θ) + … + β_p·φ_p(θ).
 *
 * The β are the *linear* variables, and θ stands for the rest. The *columns* are φ_0, …, φ_p and last D², which is 1
 * unless the model is a ratio. A *shape* is a formula for the columns in terms of θ and of a row's data.
 *
 *   kernel        inputs                 outputs
 *   data          none                   the data of each row, shape after shape; absent if there are none
 *   shape0of, …   box, a row's data      for each column: its grade, then its derivative by each of its `terms`
 *
 * A column's value is enclosed wherever the residual is defined. Its other derivatives are valid where it is smooth.
 * That grade promises only two. Where a third or a fourth is lacking, as for θ^2.5 at 0, its enclosure is unbounded.
 */
export interface Separable {
  readonly linear: readonly number[];
  /**
   * For each column, the derivatives that are not identically 0, up to an order of at most 4. Each lists the variables that it is
   * by, ascending and with repeats. They come in order of length, so the first is [], the value.
   */
  readonly terms: readonly (readonly (readonly number[])[])[];
  /** For each shape, its number of rows, and of data in a row. The rows are in the order of the kernel `residuals`. */
  readonly shapes: readonly (readonly number[])[];
  /** The most intervals that one call of these kernels reads and writes. */
  readonly room: number;
}

export const shapeRole = (shape: number): `shape${number}of` => `shape${shape}of`;
