/** A speed means nothing unless the engines compute the same thing. These compare outputs of `size` doubles a box. */
import { Output } from "../../../runtime/module/layout.js";
import { Grade } from "../../../runtime/module/problem.js";

const boxOf = (index: number, size: number): string => `sample box ${Math.floor(index / size)}`;

/** Throws unless the two targets wrote the same bits. Where f is defined nowhere, only the grade means anything. */
export function assertIdentical(a: Float64Array, b: Float64Array, size: number): void {
  const isVoid = (k: number): boolean =>
    [a, b].every((outputs) => outputs[k - (k % size) + Output.GRADE + 1] === Grade.UNDEFINED);
  const at = a.findIndex((x, k) => !Object.is(x, b[k]) && !isVoid(k));
  if (at >= 0) throw new Error(`JavaScript gives ${a[at]} and WebAssembly ${b[at]}, on ${boxOf(at, size)}.`);
}

/**
 * How far two engines' enclosures differ: the largest gap between finite ends, relative to the largest end that the
 * same output has on any box. (Relative to its own size, an output that cancels to nothing would magnify rounding
 * without limit.) Throws if two enclosures are disjoint where f is defined, since one of them is then wrong.
 */
export function deviation(a: Float64Array, b: Float64Array, size: number): number {
  let worst = 0;
  for (let output = 0; output < size; output += output === 0 ? Output.PARTIALS : 2) {
    let [gap, scale] = [0, 0];
    for (let box = 0; box < a.length; box += size) {
      if (Math.max(a[box + Output.GRADE], b[box + Output.GRADE]) < Grade.DEFINED) continue;
      const at = box + output;
      if (!(a[at] <= b[at + 1] && b[at] <= a[at + 1])) {
        const [x, y] = [a, b].map((outputs) => `[${outputs[at]}, ${outputs[at + 1]}]`);
        throw new Error(`The interpreter gives ${x} and WebAssembly ${y}, on ${boxOf(at, size)}.`);
      }
      for (const k of [at, at + 1]) {
        if (!Number.isFinite(a[k] - b[k])) continue;
        gap = Math.max(gap, Math.abs(a[k] - b[k]));
        scale = Math.max(scale, Math.abs(a[k]), Math.abs(b[k]));
      }
    }
    if (gap > 0) worst = Math.max(worst, gap / scale);
  }
  return worst;
}
