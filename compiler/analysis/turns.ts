/** Where a function of one variable can turn, found by a small interval search at compile time. */
import { instantiate } from "../../runtime/machine.js";
import { type Code, FORMAT, Grade } from "../../runtime/problem.js";
import { midpoint } from "../../runtime/rounding.js";
import { gradient } from "../graph/derivatives.js";
import { productDown, productUp, quotientDown, quotientUp, sumDown, sumUp } from "../graph/directed.js";
import type { Graph } from "../graph/graph.js";
import type { Node } from "../graph/node.js";
import type { Limits } from "../lower/block.js";
import type { KernelGraph } from "../lower/schedule.js";

/** A stretch of the variable on which the function is not proved monotone, with its values there. */
export interface Turn {
  readonly where: Limits;
  readonly values: Limits;
}

/** Makes kernels runnable. Either target gives the same bits, so a module does not depend on which is used. */
export type Linker = (kernels: readonly KernelGraph[]) => Code;

/** The pieces that a search may look at, and how many of the lowest turns, and of the highest, are kept exactly. */
const MOST_PIECES = 6000;
const EXTREMES = 10;

/** Compiles nodes of one variable. Interpreting them here would take many times as long as all the rest of a compilation. */
function evaluator(outputs: readonly Node[], link: Linker): (a: Limits, b: Limits) => Limits[][] {
  const size = 2 * outputs.length;
  const { memory, kernels } = instantiate({ format: FORMAT, code: link([{ name: "turns", outputs }]) }, 4 + 2 * size);
  return (a, b) => {
    memory.set([a.lo, a.hi, b.lo, b.hi]);
    kernels.turns?.(0, 4, 2, 4 + size);
    return [4, 4 + size].map((at) => outputs.map((_, k) => ({ lo: memory[at + 2 * k], hi: memory[at + 2 * k + 1] })));
  };
}

const isSigned = ({ lo, hi }: Limits): boolean => lo > 0 || hi < 0;
const thin = (x: number): Limits => ({ lo: x, hi: x });

/** The part of x that can hold a zero of the slope, by one step of interval Newton from c. */
function newton(x: Limits, c: number, slope: Limits, curvature: Limits): Limits {
  const [top, bottom] = [slope, curvature].map(({ lo, hi }) => (curvature.lo > 0 ? { lo, hi } : { lo: -hi, hi: -lo }));
  const least = quotientDown(top.lo, top.lo < 0 ? bottom.lo : bottom.hi);
  const most = quotientUp(top.hi, top.hi > 0 ? bottom.lo : bottom.hi);
  return { lo: Math.max(x.lo, sumDown(c, -most)), hi: Math.min(x.hi, sumUp(c, -least)) };
}

/** The mean-value form on x, centred at c. */
function centred(x: Limits, c: number, value: Limits, slope: Limits): Limits {
  const steps = [sumDown(x.lo, -c), sumUp(x.hi, -c)];
  const all = (product: typeof productDown): number[] =>
    steps.flatMap((d) => [product(d, slope.lo), product(d, slope.hi)]);
  return { lo: sumDown(value.lo, Math.min(...all(productDown))), hi: sumUp(value.hi, Math.max(...all(productUp))) };
}

/**
 * Covers every point of x's range near which `f` is defined but not proved continuous and strictly monotone. It gives
 * up if the turns are too many. `sharp` is f by its best formula.
 */
export function findTurns(g: Graph, f: Node, sharp: Node, x: Node, link: Linker): Turn[] | undefined {
  const [slope] = gradient(g, f, 1);
  const evaluate = evaluator([sharp, g.grade(f), slope, gradient(g, slope, 1)[0]], link);
  const turns: Turn[] = [];
  const pending: (Limits & { depth: number })[] = [{ ...x.range, depth: 0 }];
  // A kernel cannot evaluate f at an infinite end, so the doubles' far ends count as turns.
  if (x.range.lo === -Infinity) turns.push(tail(-Infinity, -Number.MAX_VALUE));
  if (x.range.hi === Infinity) turns.push(tail(Number.MAX_VALUE, Infinity));
  function tail(lo: number, hi: number): Turn {
    return { where: { lo, hi }, values: evaluate({ lo, hi }, { lo, hi })[0][0] };
  }

  for (const piece of pending) {
    if (pending.length > MOST_PIECES) return undefined;
    const c = midpoint(piece.lo, piece.hi);
    const [[natural, grade, slopes, curvature], [value, , slopeThere]] = evaluate(piece, thin(c));
    const continuous = grade.lo >= Grade.CONTINUOUS;
    if (grade.hi === Grade.UNDEFINED || (continuous && isSigned(slopes))) continue;

    const mean = continuous ? centred(piece, c, value, slopes) : natural;
    const values = { lo: Math.max(natural.lo, mean.lo), hi: Math.min(natural.hi, mean.hi) };
    const noise = 4 * (value.hi - value.lo) + 1e-14 * Math.abs(value.lo) + 1e-18;
    const depth = piece.depth + 1;
    if (values.hi - values.lo <= noise || depth > 60 || c === piece.lo || c === piece.hi) {
      turns.push({ where: piece, values });
      continue;
    }
    const rest = grade.lo === Grade.SMOOTH && isSigned(curvature) ? newton(piece, c, slopeThere, curvature) : piece;
    if (rest.lo > rest.hi) continue;
    if (rest.hi - rest.lo < 0.7 * (piece.hi - piece.lo)) pending.push({ ...rest, depth });
    else pending.push({ lo: piece.lo, hi: c, depth }, { lo: c, hi: piece.hi, depth });
  }
  return shortened(merge(turns, (last, turn) => last.where.hi >= turn.where.lo));
}

/**
 * Kernels read the whole table, so only the lowest and highest turns stay apart. The others merge with their neighbours,
 * which only adds values to an enclosure.
 */
function shortened(turns: readonly Turn[]): Turn[] {
  const first = (key: (turn: Turn) => number): Turn[] =>
    turns.toSorted((a, b) => key(a) - key(b) || 0).slice(0, EXTREMES);
  const kept = new Set([...first(({ values }) => values.lo), ...first(({ values }) => -values.hi)]);
  return merge(turns, (last, turn) => !kept.has(last) && !kept.has(turn));
}

function merge(turns: readonly Turn[], belongs: (last: Turn, turn: Turn) => boolean): Turn[] {
  const hull = (a: Limits, b: Limits): Limits => ({ lo: Math.min(a.lo, b.lo), hi: Math.max(a.hi, b.hi) });
  const merged: Turn[] = [];
  for (const turn of turns.toSorted((a, b) => a.where.lo - b.where.lo || 0)) {
    const last = merged.at(-1);
    if (last === undefined || !belongs(last, turn)) merged.push(turn);
    else merged[merged.length - 1] = { where: hull(last.where, turn.where), values: hull(last.values, turn.values) };
  }
  return merged;
}
