/** The worst error of each approximation that a search finds, beside the bound derived for it. */
import { TINY, UNIT } from "../../compiler/interval/rounding.js";
import { isValue, valueAt } from "../oracle/mpfr.js";
import { CASES, type Case, instantiate, type Subject } from "./cases.js";
import { Random } from "./doubles.js";

export type Approximated = Case & { readonly approximation: Subject };

export const APPROXIMATED = CASES.filter((entry): entry is Approximated => entry.approximation !== undefined);

/** In units of u. Half of the samples are spread widely, and the rest are drawn round the worst so far. */
export function worstError(entry: Approximated, samples: number): number {
  const subject = entry.approximation;
  const { root } = instantiate(entry);
  const random = new Random(1);
  let worst = { error: 0, point: [1, 1] };
  for (let i = 0; i < samples; i++) {
    const point = worst.point.map((x) => (i % 2 ? x * (1 + random.scaled(-20, -4)) : random.double(entry.places)));
    const [x, y] = point;
    const truth =
      point.every(Number.isFinite) && subject.covers?.(x, y) !== false ? valueAt(root, point, 96) : "undefined";
    if (!isValue(truth) || !(Math.abs(truth.near) > TINY && Math.abs(truth.near) < 1.79e308)) continue;
    const size = Math.abs(truth.near);
    const relative = Math.abs((Number(subject.at(x, y)) - truth.near) / truth.near - truth.residual);
    const error = (relative - Number(subject.excused?.(x) ?? 0) / size) / (1 + (subject.floor ?? 0) / size) / UNIT;
    if (Number.isNaN(error)) return Infinity;
    if (error > worst.error) worst = { error, point };
  }
  return worst.error;
}
