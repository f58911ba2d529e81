/** Numbers in (0, 1) that are the same on every run: a multiplicative congruential generator. */
export function seeded(seed: number): () => number {
  let state = seed;
  return () => {
    state = (16807 * state) % (2 ** 31 - 1);
    return state / (2 ** 31 - 1);
  };
}
