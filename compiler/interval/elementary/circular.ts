/** Sine, cosine and tangent, from x = k·π/2 + r with |r| ≤ 0.7854. */
import { type Interval, TINY, UNIT } from "../rounding.js";
import * as s from "../scalar.js";
import { atEnds, nearest } from "./approximation.js";
import { HALF_PI_LONG, HALF_PI_PARTS, SIN_SERIES, TWO_OVER_PI } from "./constants.js";
import { evaluate } from "./polynomial.js";

/** Keeps |k| below 2^30. Past it, sine and cosine are [-1, 1] and the tangent is unbounded. */
export const LARGEST_ANGLE = 1.6e9;

/**
 * Relative errors in units of u, at the argument that the reduction stands for.
 *
 * sin r = r + r³·q(r²), where the second term is at most 0.111 of the result. It is off by 3.1u from r² and two
 * products, and by 5.6u from q (0.9u in 0.161). With u for the sum and u for the rounding of r, that is 2.97u.
 *
 * cos r = √(1 - sin² r). The square is off by 6.94u, and is at most 1.0001 times the difference, which is then off by
 * 7.95u. The root halves that and adds u: 4.98u. Either may end up as the sine or the cosine of x.
 */
export const CIRCULAR_ERROR = 5;

/**
 * One of each, and a division: 8.95u. Beside a pole the drift is magnified, so the tangent takes π/2 in five parts.
 * Each of the two further differences is exact, or else so large that what remains hardly changes it. That is 2u
 * more in r, and at most π/2 times that in the tangent.
 */
export const TANGENT_ERROR = 12.2;

export interface Angle {
  readonly k: s.Scalar;
  readonly r: s.Scalar;
  readonly sin: s.Scalar;
  readonly cos: s.Scalar;
}

/** What to take for k times the last part of π/2, at the argument x. */
type Tail = (k: s.Scalar, part: number, x: s.Scalar) => s.Scalar;

/**
 * The last part, its multiples by 1 ± 4u and their products with k are each off by u, so the true product lies between
 * those two. Taking the larger one moves the argument down, by under 10^-29·|x|. An x above 0 also loses up to η. That
 * covers the error of a sine so small that a relative margin would underflow, and takes no x across 0.
 */
export const downward: Tail = (k, part, x) =>
  s.max(s.max(s.mul(k, part * (1 + 4 * UNIT)), s.mul(k, part * (1 - 4 * UNIT))), s.min(x, TINY));

/** The mirror image of `downward`. */
export const upward: Tail = (k, part, x) =>
  s.min(s.min(s.mul(k, part * (1 + 4 * UNIT)), s.mul(k, part * (1 - 4 * UNIT))), s.max(x, -TINY));

/**
 * The first two parts of π/2 have 23 bits, so their products with k are exact. So are the differences: each is a
 * multiple of the last place of x, or of 2^-45, and small enough to fit.
 */
export function angle(operand: s.Scalar, parts: readonly number[], tail: Tail = s.mul): Angle {
  const x = s.clamp(operand, -LARGEST_ANGLE, LARGEST_ANGLE);
  const k = nearest(s.mul(x, TWO_OVER_PI));
  const last = parts.length - 1;
  let rest = x;
  for (let i = 0; i < last; i++) rest = s.sub(rest, s.mul(k, parts[i]));
  const r = s.assume(s.sub(rest, tail(k, parts[last], x)), -0.7854, 0.7854);
  const square = s.mul(r, r);
  const q = evaluate(square, SIN_SERIES);
  const sin = s.add(r, s.mul(s.mul(r, square), q));
  const cos = s.sqrt(s.sub(1, s.mul(sin, sin)));

  // Turn by j quarters, with j from -2 to 2. Of the two factors one is 0 and the other ±1, so this is exact.
  const j = s.assume(s.sub(k, nearest(k, 4)), -2, 2);
  const turns = s.abs(j);
  const [along, across] = [s.sub(1, turns), s.mul(j, s.sub(2, turns))];
  return {
    k,
    r,
    sin: k === 0 ? sin : s.add(s.mul(along, sin), s.mul(across, cos)),
    cos: k === 0 ? cos : s.sub(s.mul(along, cos), s.mul(across, sin)),
  };
}

const isFar = (x: Interval): s.Mask => s.or(s.lt(x.lo, -LARGEST_ANGLE), s.lt(LARGEST_ANGLE, x.hi));

/** Whether some n + offset lies in [a, b]. Rounding is monotone and leaves integers alone, so it misses none. */
const passes = (a: s.Scalar, b: s.Scalar, offset: number): s.Mask => s.le(s.sub(a, offset), s.floor(s.sub(b, offset)));

const UNIT_RANGE: Interval = { lo: -1, hi: 1 };

/**
 * The hull of the values at the ends, each moved outward by its reduction, and of the extrema between them.
 *
 * k + r lies on the same side of every integer as the moved end over π/2 does, or is rounded onto it. An extremum taken
 * in by that rounding is within 2^-23 of an end, whose value is then within 10^-14 of it.
 */
export function sinCos(x: Interval): [sin: Interval, cos: Interval] {
  const [a, b] = [angle(x.lo, HALF_PI_PARTS, downward), angle(x.hi, HALF_PI_PARTS, upward)];
  const [from, to] = [a, b].map(({ k, r }) => s.mul(s.add(k, r), 0.25));
  const far = isFar(x);
  const isKnown = typeof x.lo === "number" && typeof x.hi === "number";
  const limits = isKnown ? [UNIT_RANGE, UNIT_RANGE] : sinCos({ lo: s.least(x.lo), hi: s.most(x.hi) });

  const margin = (value: s.Scalar): s.Scalar => s.mul(s.abs(value), (CIRCULAR_ERROR + 1.01) * UNIT);
  // `min` and `max` drop a NaN, and choosing one is a single instruction, where choosing the limit itself is three.
  const unlessPassed = (turn: number, value: s.Scalar): s.Scalar =>
    s.select(s.or(far, passes(from, to, turn)), Number.NaN, value);
  const wave = (name: "sin" | "cos", limit: Interval, trough: number, crest: number): Interval => {
    const [low, high] = [s.min(a[name], b[name]), s.max(a[name], b[name])];
    const lo = s.max(limit.lo, unlessPassed(trough, s.sub(low, margin(low))));
    const hi = s.min(limit.hi, unlessPassed(crest, s.add(high, margin(high))));
    const [least, most] = [s.least(limit.lo), s.most(limit.hi)];
    return { lo: s.assume(lo, least, most), hi: s.assume(hi, least, most) };
  };
  return [wave("sin", limits[0], 0.75, 0.25), wave("cos", limits[1], 0.5, 0)];
}

/**
 * Increasing between the poles at odd k. The last part of π/2 and its product are each off by u, and |k| ≤ 1.28·|x|, so
 * a value is that at an argument within a *drift* of x, which is 0 at 0 and also covers underflow. An end counts as on
 * a pole unless r is 4 drifts clear of it. Then the derivative 1 + tan² changes by less than a factor of 2 over the drift.
 */
export function tan(x: Interval): Interval {
  const [a, b] = atEnds(x, (end) => {
    const { k, r, sin, cos } = angle(end, HALF_PI_LONG);
    const size = s.min(s.abs(end), LARGEST_ANGLE);
    const drift = s.max(s.mul(size, 3 * UNIT * Math.abs(HALF_PI_LONG[HALF_PI_LONG.length - 1])), s.min(size, TINY));
    const value = s.div(sin, cos);
    const shift = s.mul(drift, s.add(1, s.mul(2, s.mul(value, value))));
    const side = s.select(s.lt(s.mul(drift, 4), s.abs(r)), s.select(s.lt(r, 0), -0.5, 0.5), 0);
    const margin = s.add(s.mul(s.abs(value), (TANGENT_ERROR + 1.01) * UNIT), shift);
    return { value, margin, place: s.mul(s.add(k, side), 0.5) };
  });
  const isKnown = typeof x.lo === "number" && typeof x.hi === "number";
  const limit = isKnown ? { lo: -Infinity, hi: Infinity } : tan({ lo: s.least(x.lo), hi: s.most(x.hi) });
  const [least, most] = [s.least(limit.lo), s.most(limit.hi)];
  const pole = least === -Infinity && s.or(isFar(x), passes(a.place, b.place, 0.5));
  const end = (onPole: number, value: s.Scalar): s.Scalar =>
    s.clamp(s.assume(s.select(pole, onPole, value), -Infinity, Infinity), least, most);
  return { lo: end(-Infinity, s.sub(a.value, a.margin)), hi: end(Infinity, s.add(b.value, b.margin)) };
}
