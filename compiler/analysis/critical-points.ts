/** The critical points of a function of one variable, enclosed by a small interval search at compile time. */

import { visit } from "../../runtime/module/machine.js";
import { FORMAT, Grade } from "../../runtime/module/problem.js";
import { productDown, productUp, quotientDown, quotientUp, sumDown, sumUp } from "../../runtime/numeric/directed.js";
import { midpoint } from "../../runtime/numeric/rounding.js";
import { gradient } from "../graph/derivatives.js";
import type { Graph } from "../graph/graph.js";
import type { Node } from "../graph/node.js";
import type { Limits } from "../lower/block.js";
import { UNIVARIATE } from "../tuning.js";
import type { Linker } from "./linker.js";

/** A stretch of the variable on which the function is not proved monotone, with its values there. */
export interface CriticalRegion {
  readonly where: Limits;
  readonly values: Limits;
}

/**
 * Compiles nodes of one variable. Interpreting them here would take many times as long as all the rest of a
 * compilation.
 */
function evaluator(outputs: readonly Node[], link: Linker): (a: Limits, b: Limits) => Limits[][] {
  const size = 2 * outputs.length;
  const tenant = { format: FORMAT, code: link([{ name: "regions", outputs }]) };
  return (a, b) => {
    const { memory, kernels } = visit(tenant, 4 + 2 * size);
    memory.set([a.lo, a.hi, b.lo, b.hi]);
    kernels.regions?.(0, 4, 2, 4 + size);
    return [4, 4 + size].map((at) => outputs.map((_, k) => ({ lo: memory[at + 2 * k], hi: memory[at + 2 * k + 1] })));
  };
}

const isSigned = ({ lo, hi }: Limits): boolean => lo > 0 || hi < 0;
const thin = (x: number): Limits => ({ lo: x, hi: x });

/** The part of x that can hold a zero of the derivative, by one step of interval Newton from c. */
function newton(x: Limits, c: number, derivative: Limits, curvature: Limits): Limits {
  const [top, bottom] = [derivative, curvature].map(({ lo, hi }) =>
    curvature.lo > 0 ? { lo, hi } : { lo: -hi, hi: -lo },
  );
  const least = quotientDown(top.lo, top.lo < 0 ? bottom.lo : bottom.hi);
  const most = quotientUp(top.hi, top.hi > 0 ? bottom.lo : bottom.hi);
  return { lo: Math.max(x.lo, sumDown(c, -most)), hi: Math.min(x.hi, sumUp(c, -least)) };
}

/** The mean-value form on x, centred at c. */
function centred(x: Limits, c: number, value: Limits, derivative: Limits): Limits {
  const steps = [sumDown(x.lo, -c), sumUp(x.hi, -c)];
  const all = (product: typeof productDown): number[] =>
    steps.flatMap((d) => [product(d, derivative.lo), product(d, derivative.hi)]);
  return { lo: sumDown(value.lo, Math.min(...all(productDown))), hi: sumUp(value.hi, Math.max(...all(productUp))) };
}

/**
 * Covers every point of x's range near which `f` is defined but not proved continuous and strictly monotone. It gives
 * up if the regions are too many. `tight` is f by its best formula.
 */
export function findCriticalRegions(
  g: Graph,
  f: Node,
  tight: Node,
  x: Node,
  link: Linker,
): CriticalRegion[] | undefined {
  const [derivative] = gradient(g, f, 1);
  const evaluate = evaluator([tight, g.grade(f), derivative, gradient(g, derivative, 1)[0]], link);
  const floor = UNIVARIATE.absoluteWidth * Math.min(1, tight.range.hi - tight.range.lo);
  const regions: CriticalRegion[] = [];
  const pending: (Limits & { depth: number })[] = [{ ...x.range, depth: 0 }];
  // A kernel cannot evaluate f at an infinite end, so the doubles' far ends count as critical.
  if (x.range.lo === -Infinity) regions.push(tail(-Infinity, -Number.MAX_VALUE));
  if (x.range.hi === Infinity) regions.push(tail(Number.MAX_VALUE, Infinity));
  function tail(lo: number, hi: number): CriticalRegion {
    return { where: { lo, hi }, values: evaluate({ lo, hi }, { lo, hi })[0][0] };
  }

  for (const piece of pending) {
    if (pending.length > UNIVARIATE.pieces) return undefined;
    const c = midpoint(piece.lo, piece.hi);
    const [[natural, grade, derivatives, curvature], [value, , derivativeThere]] = evaluate(piece, thin(c));
    const continuous = grade.lo >= Grade.CONTINUOUS;
    if (grade.hi === Grade.UNDEFINED || (continuous && isSigned(derivatives))) continue;

    const mean = continuous ? centred(piece, c, value, derivatives) : natural;
    const values = { lo: Math.max(natural.lo, mean.lo), hi: Math.min(natural.hi, mean.hi) };
    const noise = UNIVARIATE.roundings * (value.hi - value.lo) + UNIVARIATE.relativeWidth * Math.abs(value.lo) + floor;
    const depth = piece.depth + 1;
    if (values.hi - values.lo <= noise || depth > UNIVARIATE.depth || c === piece.lo || c === piece.hi) {
      regions.push({ where: piece, values });
      continue;
    }
    const rest =
      grade.lo === Grade.SMOOTH && isSigned(curvature) ? newton(piece, c, derivativeThere, curvature) : piece;
    if (rest.lo > rest.hi) continue;
    if (rest.hi - rest.lo < UNIVARIATE.newtonShare * (piece.hi - piece.lo)) pending.push({ ...rest, depth });
    else pending.push({ lo: piece.lo, hi: c, depth }, { lo: c, hi: piece.hi, depth });
  }
  return shortened(merge(regions, (last, region) => last.where.hi >= region.where.lo));
}

/**
 * Kernels read the whole table, so only the lowest and highest regions stay apart. The others merge with their
 * neighbours, which only adds values to an enclosure.
 */
function shortened(regions: readonly CriticalRegion[]): CriticalRegion[] {
  const first = (key: (region: CriticalRegion) => number): CriticalRegion[] =>
    regions.toSorted((a, b) => key(a) - key(b) || 0).slice(0, UNIVARIATE.extremes);
  const kept = new Set([...first(({ values }) => values.lo), ...first(({ values }) => -values.hi)]);
  return merge(regions, (last, region) => !kept.has(last) && !kept.has(region));
}

function merge(
  regions: readonly CriticalRegion[],
  belongs: (last: CriticalRegion, region: CriticalRegion) => boolean,
): CriticalRegion[] {
  const hull = (a: Limits, b: Limits): Limits => ({ lo: Math.min(a.lo, b.lo), hi: Math.max(a.hi, b.hi) });
  const merged: CriticalRegion[] = [];
  for (const region of regions.toSorted((a, b) => a.where.lo - b.where.lo || 0)) {
    const last = merged.at(-1);
    if (last === undefined || !belongs(last, region)) merged.push(region);
    else
      merged[merged.length - 1] = { where: hull(last.where, region.where), values: hull(last.values, region.values) };
  }
  return merged;
}
