/**
 * Separable objectives. The infimum of a sum of functions that share no variable and no constraint is the sum of their infima, and its
 * minimizers are the products of theirs.
 */
import { readBox, tabulate } from "../module/boxes.js";
import type { Optimizer } from "../result.js";
import { hullOf, widest } from "./cover.js";
import type { Domain } from "./domain.js";

/** Boxes that cover the minimizers of one part. */
export interface Factor {
  readonly variables: readonly number[];
  readonly boxes: readonly Optimizer[];
}

/**
 * Every combination of one box from each part. A variable in no part keeps its whole range. To stay within the limit,
 * neighbouring boxes are merged, in whichever part has the most.
 */
export function product(factors: readonly Factor[], domain: Domain, limit: number, xTolerance: number): Optimizer[] {
  const each = factors.map(({ boxes }) => boxes);
  const count = (): number => each.reduce((total, { length }) => total * length, 1);
  if (each.some(({ length }) => length === 0)) return [];
  while (count() > Math.max(1, limit)) {
    const k = each.reduce((most, { length }, j) => (length >= each[most].length ? j : most), 0);
    const pairs = each[k].flatMap((_, j, all) => (j % 2 === 0 ? [all.slice(j, j + 2).map(({ box }) => box)] : []));
    each[k] = pairs.map((pair) => ({ box: hullOf(pair), unique: false, narrowed: false }));
  }
  const used = new Set<number>();
  for (const { variables } of factors) for (const i of variables) used.add(i);
  const { outer, size } = domain;
  const restIsFixed = readBox(outer, 0, size).every((_, i) => used.has(i) || domain.isFixed(i));
  return tabulate(count(), (index) => {
    const box = readBox(outer, 0, size);
    let [unique, rest] = [restIsFixed, index];
    for (let k = each.length - 1; k >= 0; rest = Math.floor(rest / each[k--].length)) {
      const choice = each[k][rest % each[k].length];
      for (const [j, i] of factors[k].variables.entries()) box[i] = [...choice.box[j]];
      unique &&= choice.unique;
    }
    return { box, unique, narrowed: widest(box) <= xTolerance };
  });
}
