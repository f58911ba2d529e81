/** Chained Rosenbrock in 10 variables. */
export const bounds = Array.from({ length: 10 }, () => [-5, 10]);

export default function rosenbrock(x: number[]): number {
  let sum = 0;
  for (let i = 0; i < x.length - 1; i++) {
    sum += 100 * (x[i + 1] - x[i] ** 2) ** 2 + (x[i] - 1) ** 2;
  }
  return sum;
}
