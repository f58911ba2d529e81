/** Boxes to try, and what must hold of an enclosure on them. */
import { instantiate } from "../../runtime/module/machine.js";
import type { Box, Interval, Problem } from "../../runtime/module/problem.js";
import type { Random } from "../functions/doubles.js";
import { isValue } from "../oracle/mpfr.js";
import { slopeOfTerm, type Term } from "./terms.js";

/** Where the random terms have their kinks, jumps and poles. */
const PLACES = [0, 0, 1, -1, 0.5, -0.5, 2, -2, 3, 0.25, 1.5, 0.1];

const within = (x: number, [lo, hi]: readonly number[]) => Math.min(Math.max(x, lo), hi);

export function randomPoint(random: Random, box: Box): number[] {
  return box.map((side) => {
    const [lo, hi] = [within(-6, side), within(6, side)];
    const kind = random.below(12);
    if (kind === 0) return random.inside(side) + 0;
    return kind < 7 ? random.between(lo, hi) : within(kind < 10 ? random.pick(PLACES) : random.pick([lo, hi]), side);
  });
}

/** Each side is the point alone, or reaches from it a little way, a long way or to the bound. */
export function boxAround(random: Random, point: readonly number[], bounds: Box): Interval[] {
  const size = random.pick([1e-9, 1e-3, 0.1, 1, 5, Infinity]);
  const reach = () => random.pick([0, size, size * random.between(0.01, 1)]);
  return point.map((x, i) => [within(x - reach(), bounds[i]), within(x + reach(), bounds[i])]);
}

export const thin = (point: readonly number[]) => point.map((x): Interval => [x, x]);

/** A difference quotient is a good slope only where the step is neither huge nor among the subnormals. */
export const isModerate = (point: readonly number[]) =>
  point.every((x) => x === 0 || (Math.abs(x) > 1e-6 && Math.abs(x) < 20));

export interface Slope {
  readonly value: number;
  readonly error: number;
}

/** The one-sided slopes that exist and stay within the bounds. Across a jump, one is huge. */
export function slopesAt(term: Term, point: readonly number[], i: number, bounds: Box): Slope[] {
  const sides = [-1, 1].filter((side) => point[i] !== bounds[i][(side + 1) / 2]);
  const values = sides
    .map((side) => slopeOfTerm(term, point, [i], side))
    .filter(isValue)
    .map(({ near }) => near);
  // Beside x^1.3 at 0, say, the quotient nears the slope only slowly. There the two sides differ, or one is missing.
  const isSmooth = values.length === 2 && Math.abs(values[0] - values[1]) <= 1e-15 * Math.abs(values[0]);
  return values.map((value) => ({ value, error: isSmooth ? 1e-15 * Math.abs(value) + 1e-9 : 0.02 }));
}

/** An enclosure that lies far out and is unbounded stands for an infinite slope, of which a quotient falls short. */
export const covers = ([lo, hi]: readonly number[], { value, error }: Slope) =>
  (lo <= value + error || (hi === Infinity && lo > 1e6 && value > 1)) &&
  (value - error <= hi || (lo === -Infinity && hi < -1e6 && value < -1));

/** Calls kernels by name. */
export function caller(problem: Problem, room = 4096) {
  const { memory, kernels } = instantiate(problem, 4 * room);
  return (name: string, inputs: Box, count: number): Interval[] => {
    memory.fill(Number.NaN).set(inputs.flat());
    (kernels[name] as NonNullable<(typeof kernels)[string]>)(0, room, 0, room);
    return Array.from({ length: count }, (_, k) => [memory[room + 2 * k], memory[room + 2 * k + 1]]);
  };
}

/** Widths on thin boxes, against 1 + |value|. A few are wide for good reason: a jump, a pole, a cancellation. */
export class Widths {
  readonly all: number[] = [];

  add([lo, hi]: readonly number[]) {
    this.all.push(hi - lo < Infinity ? (hi - lo) / (1 + Math.abs(lo)) : Infinity);
  }

  quantile(share: number) {
    return this.all.toSorted((a, b) => a - b || 0)[Math.floor(share * this.all.length)];
  }
}
