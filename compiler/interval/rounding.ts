/**
 * Intervals, and all of their rounding.
 *
 * Neither target can round in a chosen direction, so ends are computed to nearest and widened afterwards. Widening
 * costs more than most operations, so it is put off: an interval carries its *slack*, a compile-time bound on the
 * error that its ends have gathered, and `settle` pays it in one step where an exact enclosure is needed.
 *
 * Every interval is non-empty and free of NaN, with lo < +∞ and hi > -∞. Whether an operation is *defined* is
 * computed apart from its value (see `graph/grades.ts`), so no arithmetic has to look out for an empty operand.
 */
import { abs, add, least, max, min, most, mul, type Scalar, sub } from "./scalar.js";

export interface Interval {
  readonly lo: Scalar;
  readonly hi: Scalar;
  readonly slack?: Slack;
}

/**
 * The values lie in [lo - rel·|lo| - abs, hi + rel·|hi| + abs]. For a sum whose terms may cancel, `scale` replaces
 * |lo| and |hi| with the sums of the terms' magnitudes, which are no smaller.
 *
 * Where `abs` is 0, an end (or scale) below 2^-1022 has no error at all: only exact steps lead to such an end.
 */
export interface Slack {
  readonly rel: number;
  readonly abs: number;
  readonly scale?: readonly [Scalar, Scalar];
}

/** u = 2^-53. Rounding to nearest moves a normal result by at most u times its magnitude. */
export const UNIT = 1.1102230246251565e-16;

/** η = 2^-1022: far more than an underflow loses (2^-1075), and not subnormal, which some processors find slow. */
export const TINY = 2.2250738585072014e-308;

export const HUGE = Number.MAX_VALUE;
export const ENTIRE: Interval = { lo: -Infinity, hi: Infinity };
export const NO_SLACK: Slack = { rel: 0, abs: 0 };

/** Covers the roundings in computing a slack itself, each of which is at most u. */
const SAFETY = 1 + 1e-12;

/** A bound on (1 + e1)(1 + e2)… - 1 and on 1/((1 - e1)(1 - e2)…) - 1, given the sum of the errors, below 1/2. */
export const compound = (sum: number): number => sum * (1 + 2 * sum) * SAFETY;

/** A bound on an absolute error after it is carried through a few steps, each with a relative error below 1/4. */
export const carried = (error: number): number => 1.6 * error;

export const thin = (x: Scalar): Interval => ({ lo: x, hi: x });
export const slackOf = (x: Interval): Slack => x.slack ?? NO_SLACK;
export const isNonnegative = (x: Interval): boolean => least(x.lo) >= 0 && least(x.hi) >= 0;
export const isNonpositive = (x: Interval): boolean => most(x.lo) <= 0 && most(x.hi) <= 0;

/** The largest magnitude that either end can have. */
export function reach(x: Interval): number {
  return Math.max(-least(x.lo), most(x.lo), -least(x.hi), most(x.hi));
}

/**
 * An interval from ends that were rounded to nearest. A lower end that overflowed to +∞ stands for a real number
 * above the largest double, so it is clamped to that; left alone, it would later meet -∞ and give NaN.
 */
export function rounded(lo: Scalar, hi: Scalar, slack: Slack): Interval {
  return { lo: min(lo, HUGE), hi: max(hi, -HUGE), slack };
}

/**
 * Moves a finite-or-outward-infinite `x` by at least rel·scale + abs, down for direction -1 and up for +1.
 *
 * The step is a multiple of 2u, so that 1 ± step is a double, and exceeds rel by at least 2.5u. That margin pays for
 * the roundings here: u·|x| for the last addition and u·|x| for a product before it, underflowing or not.
 */
function widen(x: Scalar, direction: number, rel: number, absolute: number, scale?: Scalar): Scalar {
  const step = 2 * UNIT * Math.ceil((rel * SAFETY) / (2 * UNIT) + 1.25);
  const move = direction < 0 ? sub : add;
  if (scale === undefined && least(x) >= 0) return move(mul(x, 1 + direction * step), 2 * absolute);
  if (scale === undefined && most(x) <= 0) return move(mul(x, 1 - direction * step), 2 * absolute);
  return move(x, add(mul(scale ?? abs(x), step), 2 * absolute));
}

const settled = new WeakMap<Interval, Interval>();

/** Pays the slack: the ends of the result enclose every value. */
export function settle(x: Interval): Interval {
  if (x.slack === undefined) return x;
  const known = typeof x.lo === "number" && typeof x.hi === "number";
  let result = known ? undefined : settled.get(x);
  if (result === undefined) {
    const { rel, abs: absolute, scale } = x.slack;
    result = {
      lo: widen(x.lo, -1, rel, absolute, scale?.[0]),
      hi: widen(x.hi, 1, rel, absolute, scale?.[1]),
    };
    if (!known) settled.set(x, result);
  }
  return result;
}

/** Pays the relative part of the slack and leaves the absolute part, which is cheaper to pay once, later. */
export function settleRelative(x: Interval): Interval {
  const { rel, abs: absolute, scale } = slackOf(x);
  if (rel === 0) return x;
  if (absolute === 0) return settle(x);
  const lo = widen(x.lo, -1, rel, 0, scale?.[0]);
  const hi = widen(x.hi, 1, rel, 0, scale?.[1]);
  // The products just made may have underflowed, which the absolute part covers once it is carried.
  return { lo, hi, slack: { rel: 0, abs: absolute * SAFETY + TINY } };
}
