import type { Int } from "./arena.js";
import { zeros } from "./zeros.js";

/**
 * A symmetric matrix and its Cholesky factor, in skyline storage: each row from its first nonzero column to the diagonal.
 * The factor has no entry outside that envelope, so the work on a banded matrix goes by its band.
 */
export class SkylineMatrix {
  /** Each row's first column. */
  readonly first: Int32Array;
  /** Entry (i, j) lies at `row[i] + j`. */
  readonly row: Int32Array;
  readonly entries: Float64Array;
  /** L, after `factor`. */
  readonly lower: Float64Array;
  /** About the multiplications that `factor` takes. */
  readonly work: number;

  /** `pattern` has row, column for each nonzero below the diagonal. Without it the matrix is full. */
  constructor(
    readonly n: Int,
    pattern?: readonly number[],
  ) {
    this.first = new Int32Array(n);
    for (let i = 0; pattern && i < n; i++) this.first[i] = i;
    for (let k = 0; pattern && k < pattern.length; k += 2) {
      this.first[pattern[k]] = Math.min(this.first[pattern[k]], pattern[k + 1]);
    }
    this.row = new Int32Array(n);
    let [size, work] = [0, 0];
    for (let i = 0; i < n; i++) {
      const length = i + 1 - this.first[i];
      this.row[i] = size - this.first[i];
      size += length;
      work += (length * length) / 2;
    }
    this.entries = zeros(size);
    this.lower = zeros(size);
    this.work = work;
  }

  /**
   * Factors M + shift·I, with the identity's rows and columns in place of those that are `held`. Returns false if a
   * pivot is not positive. On success, L·Lᵀ differs from that matrix by at most (n + 2)·2^-53·|L|·|Lᵀ|, entry by entry
   * (Higham, "Accuracy and Stability of Numerical Algorithms", Theorem 10.3, and one rounding for the shift). An underflow
   * adds η/2 to an entry, times L_jj if it was in a quotient. `errorUp` has that to spare, as L_jj ≤ max(1, L_jj²).
   */
  factor(shift: number, held?: Int8Array): boolean {
    const { n, first, row, entries, lower } = this;
    for (let i = 0; i < n; i++) {
      for (let j = first[i]; j <= i; j++) {
        let rest = entries[row[i] + j] + (i === j ? shift : 0);
        if (held && (held[i] !== 0 || held[j] !== 0)) rest = i === j ? 1 : 0;
        for (let k = Math.max(first[i], first[j]); k < j; k++) rest -= lower[row[i] + k] * lower[row[j] + k];
        if (i === j && !(rest > 0 && rest < Infinity)) return false;
        lower[row[i] + j] = i === j ? Math.sqrt(rest) : rest / lower[row[j] + j];
      }
    }
    return true;
  }

  /** v := L⁻¹·v, for a v that is 0 before position `from`. */
  forward(v: Float64Array, from: Int): void {
    const { n, first, row, lower } = this;
    for (let i = from; i < n; i++) {
      let rest = v[i];
      for (let k = Math.max(first[i], from); k < i; k++) rest -= lower[row[i] + k] * v[k];
      v[i] = rest / lower[row[i] + i];
    }
  }

  /** v := L⁻ᵀ·v */
  backward(v: Float64Array): void {
    const { first, row, lower } = this;
    for (let i = this.n - 1; i >= 0; i--) {
      v[i] /= lower[row[i] + i];
      for (let k = first[i]; k < i; k++) v[k] -= lower[row[i] + k] * v[i];
    }
  }

  /** out := (M + shift·I)·v */
  multiply(shift: number, v: Float64Array, out: Float64Array): void {
    const { n, first, row, entries } = this;
    for (let i = 0; i < n; i++) {
      let sum = (entries[row[i] + i] + shift) * v[i];
      for (let j = first[i]; j < i; j++) {
        sum += entries[row[i] + j] * v[j];
        out[j] += entries[row[i] + j] * v[i];
      }
      out[i] = sum;
    }
  }
}
