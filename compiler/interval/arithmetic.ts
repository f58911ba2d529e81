/**
 * Interval +, -, ×, ÷ and integer powers. These accept slack and return it, so a chain of them widens only once.
 *
 * The arguments use this reading of a slack without a scale: each value is t·(1 + δ) + α, for some t between the
 * ends, |δ| ≤ rel and |α| ≤ abs.
 */
import {
  carried,
  compound,
  type Interval,
  isNonnegative,
  isNonpositive,
  reach,
  rounded,
  type Slack,
  settle,
  settleRelative,
  slackOf,
  TINY,
  UNIT,
} from "./rounding.js";
import * as s from "./scalar.js";

/** Slack is paid before it grows past these, which keeps enclosures tight and second-order errors negligible. */
const MOST_RELATIVE = 48 * UNIT;
const MOST_ABSOLUTE = 1e-280;

const isSigned = (x: Interval): boolean => isNonnegative(x) || isNonpositive(x);
const isZero = (x: Interval): boolean => x.lo === 0 && x.hi === 0 && x.slack === undefined;

/** An operand whose slack has no scale, and stays small when its absolute part is multiplied by `gain`. */
function factor(x: Interval, gain: number): Interval {
  const { rel, abs, scale } = slackOf(x);
  return scale !== undefined || rel > MOST_RELATIVE || abs * gain > MOST_ABSOLUTE ? settle(x) : x;
}

/** abs · gain, where no error stays none under an infinite gain. */
const amplified = (x: Interval, gain: number): number => (slackOf(x).abs === 0 ? 0 : slackOf(x).abs * gain);

/** What underflow can have cost a product or quotient with these ends. */
function underflow(lo: s.Scalar, hi: s.Scalar): number {
  const isNormal = (end: s.Scalar): boolean => s.least(end) > TINY || s.most(end) < -TINY;
  return isNormal(lo) && isNormal(hi) ? 0 : TINY;
}

export function negate(x: Interval): Interval {
  const { slack } = x;
  const swapped = slack?.scale ? { ...slack, scale: [slack.scale[1], slack.scale[0]] as const } : slack;
  return { lo: s.neg(x.hi), hi: s.neg(x.lo), slack: swapped };
}

/**
 * A sum is exact where it underflows. Otherwise its own rounding is relative to the result, but its operands' errors
 * are relative to the operands:
 *
 *   same signs        the operands' magnitudes add up to the result's, so the larger relative error carries over
 *   may cancel        either pay the operands' relative errors first, or carry their magnitudes along as a scale
 *
 * A scale costs two instructions an end and a term, so it is chosen where paying would cost more.
 */
function combine(x: Interval, y: Interval, subtracting: boolean): Interval {
  const [a, b] = [x, y].map((term) => (slackOf(term).rel > MOST_RELATIVE ? settle(term) : term));
  const [p, q] = [slackOf(a), slackOf(b)];
  const [up, down] = subtracting ? [isNonpositive(b), isNonnegative(b)] : [isNonnegative(b), isNonpositive(b)];
  const hasScale = p.scale !== undefined || q.scale !== undefined;
  const agree = !hasScale && ((isNonnegative(a) && up) || (isNonpositive(a) && down));
  const costly = hasScale || (p.rel > 0 && q.rel > 0 && !(isSigned(a) && isSigned(b)));
  const scaled = !agree && costly && reach(a) + reach(b) < 1e300;
  if (!agree && !scaled && p.rel + q.rel > 0) return combine(settleRelative(a), settleRelative(b), subtracting);

  const slack: Slack = { rel: compound(Math.max(p.rel, q.rel) + UNIT), abs: (p.abs + q.abs) * (1 + 1e-12) };
  const lo = subtracting ? s.sub(a.lo, b.hi) : s.add(a.lo, b.lo);
  const hi = subtracting ? s.sub(a.hi, b.lo) : s.add(a.hi, b.hi);
  if (!scaled) return rounded(lo, hi, slack);
  const [left, right] = [a, b].map((term) => term.slack?.scale ?? [s.abs(term.lo), s.abs(term.hi)]);
  const swap = subtracting ? 1 : 0;
  return rounded(lo, hi, { ...slack, scale: [s.add(left[0], right[swap]), s.add(left[1], right[1 - swap])] });
}

export const sum = (x: Interval, y: Interval): Interval => combine(x, y, false);
export const difference = (x: Interval, y: Interval): Interval => combine(x, y, true);

/** A product of two ends. An infinite end stands for large finite numbers, so 0 × ∞ is 0. */
function times(a: s.Scalar, b: s.Scalar): s.Scalar {
  const c = s.mul(a, b);
  if (!s.maybeNaN(c)) return c;
  if (typeof c === "number") return 0;
  return s.assume(s.select(s.eq(c, c), c, 0), Math.min(0, c.least), Math.max(0, c.most));
}

/**
 * The least and the greatest of the four products of ends. What is known of the signs saves some of them:
 *
 *                 y ≥ 0               y ≤ 0               y of any sign
 *   x ≥ 0         xl·yl, xh·yh        xh·yl, xl·yh        min(xl·yl, xh·yl), max(xl·yh, xh·yh)
 *   x ≤ 0         xl·yh, xh·yl        xh·yh, xl·yl        min(xl·yh, xh·yh), max(xl·yl, xh·yl)
 */
function corners(x: Interval, y: Interval): [s.Scalar, s.Scalar] {
  if (y.lo === y.hi && !isSigned(y) && x.lo !== x.hi) return corners(y, x);
  if (x.lo === x.hi && !isSigned(x)) {
    const first = times(x.lo, y.lo);
    const second = y.lo === y.hi ? first : times(x.lo, y.hi);
    return [s.min(first, second), s.max(first, second)];
  }
  if (!isSigned(x) && !isSigned(y)) {
    const [a, b, c, d] = [times(x.lo, y.lo), times(x.lo, y.hi), times(x.hi, y.lo), times(x.hi, y.hi)];
    return [s.min(s.min(a, b), s.min(c, d)), s.max(s.max(a, b), s.max(c, d))];
  }
  if (!isSigned(x) || (isSigned(y) && y.lo === y.hi && x.lo !== x.hi)) return corners(y, x);
  const [low, high] = isNonnegative(x) ? [y.lo, y.hi] : [y.hi, y.lo];
  if (x.lo === x.hi) return [times(x.lo, low), times(x.lo, high)];
  if (isNonnegative(y)) return [times(x.lo, low), times(x.hi, high)];
  if (isNonpositive(y)) return [times(x.hi, low), times(x.lo, high)];
  return [s.min(times(x.lo, low), times(x.hi, low)), s.max(times(x.lo, high), times(x.hi, high))];
}

/** A constant such as 0.1 as one double with a relative error, so that a product with it has two corners, not four. */
function asPoint(x: Interval): Interval {
  const { lo, hi } = x;
  if (typeof lo !== "number" || typeof hi !== "number" || lo === hi || x.slack !== undefined) return x;
  const rel = (hi - lo) / Math.abs(lo);
  return Math.abs(lo) > 1e-200 && rel < MOST_RELATIVE / 2 ? { lo, hi: lo, slack: { rel: compound(rel), abs: 0 } } : x;
}

const isWhole = (x: Interval): boolean => x.lo === x.hi && Number.isInteger(x.lo) && x.slack === undefined;
const isDoubling = (x: Interval): boolean => isWhole(x) && [1, 2, 4, 8].includes(Math.abs(x.lo as number));

export function product(left: Interval, right: Interval): Interval {
  if (isZero(left) || isZero(right)) return isZero(left) ? left : right;
  // Settling an operand can move it by 2·abs, which the 1 added to each gain covers.
  const x = factor(asPoint(left), 2 * reach(settle(right)) + 1);
  const y = factor(asPoint(right), 2 * reach(settle(left)) + 1);
  const [lo, hi] = corners(x, y);
  const own = isDoubling(x) || isDoubling(y) ? 0 : UNIT;
  // A whole multiple of a double is a multiple of 2^-1074, so it is exact where it is subnormal.
  const lost = isWhole(x) || isWhole(y) ? 0 : underflow(lo, hi);
  const abs = carried(amplified(x, reach(y) + 1) + amplified(y, reach(x) + 1)) + lost;
  const rel = compound(slackOf(x).rel + slackOf(y).rel + own);
  const { lo: low, hi: high } = rounded(lo, hi, { rel, abs });
  const exact = rel === 0 && abs === 0;
  return exact ? { lo: low, hi: high } : { lo: low, hi: high, slack: { rel, abs } };
}

/**
 * x / y for y ≥ 0. Each end of x is divided by the end of y that takes it furthest out, which is the lower one when
 * it points away from 0. No quotient is NaN: 0 and the finite side of x only ever meet y's upper end, which is kept
 * above 0, and an infinite end of x only meets y's lower end, which is finite.
 */
function overPositive(x: Interval, y: Interval): [s.Scalar, s.Scalar] {
  const [small, large] = [s.unsigned(y.lo), s.max(y.hi, Number.MIN_VALUE)];
  const lo = s.div(x.lo, s.select(s.lt(x.lo, 0), small, large));
  const hi = s.div(x.hi, s.select(s.lt(0, x.hi), small, large));
  const within = (end: s.Scalar, top: s.Scalar): s.Scalar =>
    s.assume(end, s.least(top) >= 0 ? 0 : -Infinity, s.most(top) <= 0 ? 0 : Infinity);
  return [within(lo, x.lo), within(hi, x.hi)];
}

/** The quotient over the nonzero part of y. Where y is [0, 0], it is unbounded unless x is too. */
export function quotient(numerator: Interval, denominator: Interval): Interval {
  if (isNonpositive(denominator) && !isNonnegative(denominator)) {
    return negate(quotient(numerator, negate(denominator)));
  }
  // A divisor's absolute error is a relative one, as long as the divisor keeps far from 0.
  const nearest = Math.min(s.least(denominator.lo), s.least(denominator.hi));
  const y = nearest > 1e-100 ? factor(denominator, 1) : settle(denominator);
  const x = factor(numerator, nearest > 1e-100 ? 2 / nearest : Infinity);
  const relative = slackOf(y).abs === 0 ? 0 : slackOf(y).abs / nearest;
  const rel = compound(slackOf(x).rel + slackOf(y).rel + relative + UNIT);
  const abs = carried(amplified(x, 2 / nearest));

  const flip = s.and(s.lt(y.lo, 0), s.le(y.hi, 0));
  const mirrored = (z: Interval): Interval => ({
    lo: s.select(flip, s.neg(z.hi), z.lo),
    hi: s.select(flip, s.neg(z.lo), z.hi),
  });
  const [lo, hi] = overPositive(mirrored(x), mirrored(y));
  const pole = s.and(s.and(s.lt(y.lo, 0), s.lt(0, y.hi)), s.or(s.lt(x.lo, 0), s.lt(0, x.hi)));
  return rounded(s.select(pole, -Infinity, lo), s.select(pole, Infinity, hi), { rel, abs: abs + underflow(lo, hi) });
}

/**
 * t^n by squaring, within (1 + u)^(n - 1). All factors lie on one side of 1 in magnitude, so 0 never meets ∞, and an
 * underflow on the way is never magnified.
 */
function raise(t: s.Scalar, n: number): s.Scalar {
  if (n === 1) return t;
  if (n % 2 === 1) return s.assume(s.mul(t, raise(t, n - 1)), -Infinity, Infinity);
  const half = raise(t, n / 2);
  return s.mul(half, half);
}

/** x^n for an integer n from 2 to 2^32. An odd power is increasing; an even one is least at the point nearest 0. */
export function integerPower(base: Interval, n: number): Interval {
  // The derivative of t^n is below n·(|t| + 1)^(n - 1). The factor 2 covers the roundings in that.
  const gain = 2 * n * s.most(raise(reach(base) + 1, n - 1));
  const x = n > 16 ? settle(base) : factor(base, gain);
  let [lo, hi] = [raise(x.lo, n), raise(x.hi, n)];
  if (n % 2 === 0 && isNonpositive(x)) [lo, hi] = [hi, lo];
  else if (n % 2 === 0 && !isNonnegative(x)) [lo, hi] = [raise(s.max(x.lo, s.min(x.hi, 0)), n), s.max(lo, hi)];
  const rel = compound(n * slackOf(x).rel + (n - 1) * UNIT);
  return rounded(lo, hi, { rel, abs: carried(amplified(x, gain)) + underflow(lo, hi) });
}

export function hull(x: Interval, y: Interval): Interval {
  return { lo: s.min(x.lo, y.lo), hi: s.max(x.hi, y.hi) };
}

/** The range of |x|, for an x without slack. */
export function magnitude(x: Interval): Interval {
  return { lo: s.abs(s.max(x.lo, s.min(x.hi, 0))), hi: s.max(s.abs(x.lo), s.abs(x.hi)) };
}

/** Each end clamped to [low, high], for an x without slack: the part of x inside, or the nearer limit if none is. */
export function clip(x: Interval, low: number, high: number): Interval {
  return { lo: s.clamp(x.lo, low, high), hi: s.clamp(x.hi, low, high) };
}
