/** Sine, cosine and tangent, from x = k·π/2 + r with |r| ≤ 0.7854. */
import { type Interval, TINY, UNIT } from "../rounding.js";
import * as s from "../scalar.js";
import { atEnds, nearest } from "./approximation.js";
import { COS_SERIES, HALF_PI_LONG, HALF_PI_PARTS, SIN_SERIES, TWO_OVER_PI } from "./constants.js";
import { evaluate } from "./polynomial.js";

/** Keeps |k| below 2^30. Past it, sine and cosine are [-1, 1] and the tangent is unbounded. */
export const LARGEST_ANGLE = 1.6e9;

/**
 * Relative errors in units of u, apart from `drift`.
 *
 * sin r = r + r³·q(r²), where the second term is at most 0.111 of the result. It is off by 3.1u from r² and two
 * products, and by 5.6u from q (0.9u in 0.161). With u for the sum and u for the rounding of r, that is 2.97u.
 *
 * cos r = 1 + r²·q(r²) ≥ 0.707. It is off by 0.617·4.7u / 0.707 = 4.11u from q, by 0.4u from r², 0.42u from the
 * product, u from the sum and 0.79u from r: 6.72u. Either may end up as the sine or the cosine of x.
 */
export const CIRCULAR_ERROR = 6.8;

/**
 * One of each, and a division: 10.7u. Beside a pole the drift is magnified, so the tangent takes π/2 in five parts.
 * Each of the two further differences is exact, or else so large that what remains hardly changes it. That is 2u
 * more in r, and at most π/2 times that in the tangent.
 */
export const TANGENT_ERROR = 13.9;

export interface Angle {
  readonly k: s.Scalar;
  readonly r: s.Scalar;
  readonly sin: s.Scalar;
  readonly cos: s.Scalar;
  /** The values are those at some argument within this distance of x. It is 0 at 0, and also covers underflow. */
  readonly drift: s.Scalar;
}

/**
 * The first two parts of π/2 have 23 bits, so their products with k are exact. So are the differences: each is a
 * multiple of the last place of x, or of 2^-45, and small enough to fit. The last part and its product are each off
 * by u, and |k| ≤ 1.28·|x|, which gives the drift.
 */
export function angle(operand: s.Scalar, parts = HALF_PI_PARTS): Angle {
  const x = s.clamp(operand, -LARGEST_ANGLE, LARGEST_ANGLE);
  const k = nearest(s.mul(x, TWO_OVER_PI));
  const rest = parts.reduce((left: s.Scalar, part) => s.sub(left, s.mul(k, part)), x);
  const r = s.assume(rest, -0.7854, 0.7854);
  const square = s.mul(r, r);
  const [p, q] = evaluate(square, SIN_SERIES, COS_SERIES);
  const sin = s.add(r, s.mul(s.mul(r, square), p));
  const cos = s.add(1, s.mul(square, q));

  // Turn by j quarters, with j from -2 to 2. Of the two factors one is 0 and the other ±1, so this is exact.
  const j = s.assume(s.sub(k, nearest(k, 4)), -2, 2);
  const turns = s.abs(j);
  const [along, across] = [s.sub(1, turns), s.mul(j, s.sub(2, turns))];
  const size = s.abs(x);
  const drift = s.mul(size, 3 * UNIT * Math.abs(parts[parts.length - 1]));
  return {
    k,
    r,
    sin: k === 0 ? sin : s.add(s.mul(along, sin), s.mul(across, cos)),
    cos: k === 0 ? cos : s.sub(s.mul(along, cos), s.mul(across, sin)),
    drift: s.max(drift, s.min(size, TINY)),
  };
}

const isFar = (x: Interval): s.Mask => s.or(s.lt(x.lo, -LARGEST_ANGLE), s.lt(LARGEST_ANGLE, x.hi));

/** Whether some n + offset lies in [a, b]. Rounding is monotone and leaves integers alone, so it misses none. */
const passes = (a: s.Scalar, b: s.Scalar, offset: number): s.Mask => s.le(s.sub(a, offset), s.floor(s.sub(b, offset)));

const UNIT_RANGE: Interval = { lo: -1, hi: 1 };

/**
 * The hull of the values at the ends, and of the extrema between them.
 *
 * k + r lies on the same side of every integer as x / (π/2) does, or is rounded onto it: where the drift could change
 * the sign of r, r is far below the last place of k. An extremum taken in by that rounding is within 2^-23 of an end,
 * whose value is then within 10^-14 of it.
 */
export function sinCos(x: Interval): [sin: Interval, cos: Interval] {
  const ends = atEnds(x, (end) => angle(end));
  const [from, to] = ends.map(({ k, r }) => s.mul(s.add(k, r), 0.25));
  const far = isFar(x);
  const reaches = (turn: number): s.Mask => (x.lo === x.hi ? far : s.or(far, passes(from, to, turn)));
  const isKnown = typeof x.lo === "number" && typeof x.hi === "number";
  const limits = isKnown ? [UNIT_RANGE, UNIT_RANGE] : sinCos({ lo: s.least(x.lo), hi: s.most(x.hi) });

  const wave = (name: "sin" | "cos", limit: Interval, trough: number, crest: number): Interval => {
    const around = (end: Angle): Interval => {
      const margin = s.add(s.mul(s.abs(end[name]), (CIRCULAR_ERROR + 1.01) * UNIT), end.drift);
      return { lo: s.sub(end[name], margin), hi: s.add(end[name], margin) };
    };
    const a = around(ends[0]);
    const b = x.lo === x.hi ? a : around(ends[1]);
    const lo = s.select(reaches(trough), limit.lo, s.max(s.min(a.lo, b.lo), limit.lo));
    const hi = s.select(reaches(crest), limit.hi, s.min(s.max(a.hi, b.hi), limit.hi));
    const [least, most] = [s.least(limit.lo), s.most(limit.hi)];
    return { lo: s.assume(lo, least, most), hi: s.assume(hi, least, most) };
  };
  return [wave("sin", limits[0], 0.75, 0.25), wave("cos", limits[1], 0.5, 0)];
}

/**
 * Increasing between the poles at odd k. An end counts as on a pole unless r is 4 drifts clear of it. Then the
 * derivative 1 + tan² changes by less than a factor of 2 over the drift.
 */
export function tan(x: Interval): Interval {
  const [a, b] = atEnds(x, (end) => {
    const { k, r, sin, cos, drift } = angle(end, HALF_PI_LONG);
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
