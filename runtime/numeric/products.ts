/** Loops over long columns, where a fit spends much of its time. A column is `count` entries from some index on. */

/** An odd term is taken first. After the loop, V8 would leave its optimized code there on every call with a long column. */
export function dot(a: Float64Array, i: number, b: Float64Array, j: number, count: number): number {
  let even = count % 2 === 1 ? a[i] * b[j] : 0;
  let odd = 0;
  for (let k = count % 2; k < count; k += 2) {
    even += a[i + k] * b[j + k];
    odd += a[i + k + 1] * b[j + k + 1];
  }
  return even + odd;
}

/** The sum of the magnitudes of the terms of `dot`. */
export function dotMagnitudes(a: Float64Array, i: number, b: Float64Array, j: number, count: number): number {
  let sum = 0;
  for (let k = 0; k < count; k++) sum += Math.abs(a[i + k] * b[j + k]);
  return sum;
}

/** y += factor·a */
export function addMultiple(
  y: Float64Array,
  i: number,
  factor: number,
  a: Float64Array,
  j: number,
  count: number,
): void {
  if (factor !== 0) for (let k = 0; k < count; k++) y[i + k] += factor * a[j + k];
}

/**
 * Sets the full n × n matrix to AᵀA, where column i of A starts at `a[i·stride]`. Only the first `used` columns that are
 * listed are read, and the rest count as 0. It works on blocks of 2 × 2, which halves the loads.
 */
export function gram(
  a: Float64Array,
  stride: number,
  count: number,
  list: Int32Array,
  used: number,
  matrix: Float64Array,
  n: number,
): void {
  matrix.fill(0);
  for (let row = 0; row < used; row += 2) {
    const i0 = list[row];
    const i1 = list[Math.min(row + 1, used - 1)];
    for (let column = 0; column <= row; column += 2) {
      const j0 = list[column];
      const j1 = list[Math.min(column + 1, used - 1)];
      let s00 = 0;
      let s01 = 0;
      let s10 = 0;
      let s11 = 0;
      for (let k = 0, p = i0 * stride, q = i1 * stride, r = j0 * stride, s = j1 * stride; k < count; k++) {
        const x0 = a[p + k];
        const x1 = a[q + k];
        const y0 = a[r + k];
        const y1 = a[s + k];
        s00 += x0 * y0;
        s01 += x0 * y1;
        s10 += x1 * y0;
        s11 += x1 * y1;
      }
      matrix[i0 * n + j0] = matrix[j0 * n + i0] = s00;
      matrix[i0 * n + j1] = matrix[j1 * n + i0] = s01;
      matrix[i1 * n + j0] = matrix[j0 * n + i1] = s10;
      matrix[i1 * n + j1] = matrix[j1 * n + i1] = s11;
    }
  }
}
