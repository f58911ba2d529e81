/** The usual local method for least squares, with slopes by central differences. */
type Vector = readonly number[];

const dot = (a: Vector, b: Vector): number => a.reduce((sum, x, k) => sum + x * b[k], 0);

/** Gauss-Jordan elimination of the rows [A b]. A is positive definite, so it needs no pivoting. */
function solve(rows: number[][]): number[] {
  for (const i of rows.keys()) {
    const pivot = rows[i].map((x) => x / rows[i][i]);
    for (const [j, row] of rows.entries()) rows[j] = j === i ? pivot : row.map((x, k) => x - row[i] * pivot[k]);
  }
  return rows.map((row) => row[rows.length]);
}

/** Goes downhill from `start`, until no step lowers the sum of squares. */
export function levenbergMarquardt(residuals: (x: Vector) => Vector, start: Vector): Vector {
  let x = start;
  for (let damping = 1e-3, steps = 0; damping < 1e12 && steps < 1000; steps++) {
    const r = residuals(x);
    const slopes = x.map((_, i) => {
      const [below, above] = [-1e-6, 1e-6].map((h) => residuals(x.with(i, x[i] + h)));
      return above.map((y, k) => (y - below[k]) / 2e-6);
    });
    const step = solve(
      slopes.map((a, i) => [...slopes.map((b, j) => dot(a, b) * (i === j ? 1 + damping : 1)), dot(a, r)]),
    );
    const trial = x.map((value, i) => value - step[i]);
    const isBetter = dot(residuals(trial), residuals(trial)) < dot(r, r);
    if (isBetter) x = trial;
    damping *= isBetter ? 0.1 : 10;
  }
  return x;
}
