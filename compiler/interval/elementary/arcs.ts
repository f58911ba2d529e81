/** The inverse of the sine and the cosine on enclosures: where an angle can lie, given the value. */
import type { Interval } from "../rounding.js";
import * as s from "../scalar.js";
import { LARGEST_ANGLE } from "./circular.js";

const TURN = 2 * Math.PI;

/**
 * In turns. An angle up to `LARGEST_ANGLE` is under 2.6·10^8 turns. Each way below has at most six roundings of a number no
 * larger, that of `TURN` included, so it errs by under 2·10^-7. An arc's own roundings add under 10^-15.
 */
const MARGIN = 1e-6;

/**
 * An upper bound of arccos(value) in turns, with the margin. It is about 1% too high at most.
 *
 * On [0, π/2], θ ≤ π·sin θ / (2 + (π - 2)·cos θ): cleared of the fraction, the sides agree at both ends, and their
 * difference has the derivative 2·sin θ·((π - 2)·θ/2 - tan(θ/2)), which changes sign once, from plus to minus.
 * Here θ is half of the angle, and 1.14 is below π - 2.
 */
function arc(value: s.Scalar): s.Scalar {
  const half = s.mul(s.clamp(value, -1, 1), 0.5);
  const [sin, cos] = [s.sqrt(s.sub(0.5, half)), s.sqrt(s.add(0.5, half))];
  return s.add(s.div(sin, s.add(2, s.mul(1.14, cos))), MARGIN);
}

/** Moves each end of x inward to the first point within `reach` turns of `centre` plus a whole turn. A NaN moves nothing. */
function toArcs(x: Interval, centre: s.Scalar, reach: s.Scalar): Interval {
  const [before, after] = [s.sub(centre, reach), s.add(centre, reach)];
  const first = s.mul(s.add(s.ceil(s.sub(s.mul(x.lo, 1 / TURN), after)), before), TURN);
  const last = s.mul(s.add(s.floor(s.sub(s.mul(x.hi, 1 / TURN), before)), after), TURN);
  const isNear = (end: s.Scalar): s.Mask => s.le(s.abs(end), LARGEST_ANGLE);
  return {
    lo: s.select(isNear(x.lo), s.max(x.lo, first), x.lo),
    hi: s.select(isNear(x.hi), s.min(x.hi, last), x.hi),
  };
}

/**
 * Encloses the points of x at which a wave lies in `value`. Its crests are at `crest` turns. To be at least value.lo
 * it has to be near a crest, and to be at most value.hi, near a trough. If there is no such point the ends may cross.
 */
export function anglesWith(value: Interval, x: Interval, crest: number): Interval {
  return toArcs(toArcs(x, crest, arc(value.lo)), crest + 0.5, arc(s.neg(value.hi)));
}
