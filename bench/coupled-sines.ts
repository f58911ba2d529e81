/** Sines around a ring, each of three neighbours. It has many deep minima, and is neither separable nor a chain. */
const N = 9;

export const bounds = Array.from({ length: N }, () => [-3, 3]);

export default function coupledSines(x: number[]): number {
  let sum = 0;
  for (let i = 0; i < N; i++) sum += Math.sin((3 + i) * x[i] * x[(i + 1) % N] + x[(i + 2) % N]) + x[i] ** 2 / 20;
  return sum;
}
