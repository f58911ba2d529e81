/** Dense least squares, on matrices that are arrays of columns. Nothing forms AᵀA, which squares the condition. */

export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** The Euclidean norm, also where the squares would overflow or vanish. */
export function norm(a: Float64Array): number {
  const plain = Math.sqrt(dot(a, a));
  if (plain > 1e-140 && plain < 1e140) return plain;
  const most = a.reduce((largest, x) => Math.max(largest, Math.abs(x)), 0);
  return most > 0 && most < Infinity ? most * Math.sqrt(a.reduce((sum, x) => sum + (x / most) ** 2, 0)) : most;
}

/** y += factor · x */
export function addTo(y: Float64Array, factor: number, x: Float64Array): void {
  for (let i = 0; i < y.length; i++) y[i] += factor * x[i];
}

/** A column that keeps less than this share of its length, once the earlier ones are taken out, depends on them. */
const DEPENDENT = 1e-13;

/**
 * QR by modified Gram-Schmidt, whose R is as good as Householder's (Björck and Paige, "Loss and recapture of
 * orthogonality in the modified Gram-Schmidt algorithm"). It overwrites the first `count` columns with Q, and takes Q
 * out of the others. Returns the columns of R. A dependent column has zeros in Q and on R's diagonal.
 */
export function factor(columns: readonly Float64Array[], count = columns.length): Float64Array[] {
  const r = columns.map(() => new Float64Array(count));
  const lengths = columns.slice(0, count).map(norm);
  for (let j = 0; j < count; j++) {
    const q = columns[j];
    const length = j === 0 ? lengths[0] : norm(q);
    if (!(length > DEPENDENT * lengths[j] && 1 / length < Infinity)) {
      q.fill(0);
      continue;
    }
    r[j][j] = length;
    for (let i = 0; i < q.length; i++) q[i] /= length;
    for (let k = j + 1; k < columns.length; k++) {
      r[k][j] = dot(q, columns[k]);
      addTo(columns[k], -r[k][j], q);
    }
  }
  return r;
}

/** The x that minimizes ‖Ax + b‖, with 0 for a dependent column. It overwrites A, and leaves Ax + b in b. */
export function leastSquares(columns: readonly Float64Array[], b: Float64Array): Float64Array {
  const n = columns.length;
  const r = factor([...columns, b], n);
  const x = new Float64Array(n);
  for (let j = n - 1; j >= 0; j--) {
    if (r[j][j] === 0) continue;
    x[j] = -r[n][j] / r[j][j];
    addTo(r[n], x[j], r[j]);
  }
  return x;
}

const MOST_SWEEPS = 60;

/**
 * The singular values, each with its right singular vector, by one-sided Jacobi rotations. These get even the small
 * ones to high relative accuracy. It overwrites the columns.
 */
export function singularPairs(columns: readonly Float64Array[]): { value: number; vector: Float64Array }[] {
  const n = columns.length;
  const vectors = columns.map((_, j) => new Float64Array(n).fill(1, j, j + 1));
  for (let [sweeps, isDone] = [0, false]; !isDone && sweeps < MOST_SWEEPS; sweeps++) {
    isDone = true;
    for (let p = 0; p < n; p++) {
      for (let q = p + 1; q < n; q++) {
        const [pp, qq, pq] = [dot(columns[p], columns[p]), dot(columns[q], columns[q]), dot(columns[p], columns[q])];
        if (!(Math.abs(pq) > Number.EPSILON * Math.sqrt(pp * qq))) continue;
        isDone = false;
        const cotangent = (qq - pp) / (2 * pq);
        const tangent = (cotangent < 0 ? -1 : 1) / (Math.abs(cotangent) + Math.hypot(1, cotangent));
        const cosine = 1 / Math.hypot(1, tangent);
        for (const { [p]: a, [q]: b } of [columns, vectors])
          for (let i = 0; i < a.length; i++)
            [a[i], b[i]] = [cosine * (a[i] - tangent * b[i]), cosine * (tangent * a[i] + b[i])];
      }
    }
  }
  return columns.map((column, j) => ({ value: norm(column), vector: vectors[j] }));
}
