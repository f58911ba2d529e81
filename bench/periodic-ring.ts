/**
 * Sines around a ring, each of three neighbours, with many deep minima. The first variable is 3 sin t. Each half period of
 * t holds the whole problem, so the range of t sets the length of a search.
 */
const N = 9;

export const bounds = { t: [0, 1e6], rest: Array.from({ length: N - 1 }, () => [-3, 3]) };

export default function periodicRing(t: number, rest: number[]): number {
  const x = [3 * Math.sin(t), ...rest];
  let sum = 0;
  for (let i = 0; i < N; i++) sum += Math.sin((3 + i) * x[i] * x[(i + 1) % N] + x[(i + 2) % N]) + x[i] ** 2 / 20;
  return sum;
}
