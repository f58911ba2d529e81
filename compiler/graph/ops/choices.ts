/**
 * The operations that the linear underestimator adds. The first four choose a number from their operands' enclosures,
 * so each has one finite value on a box, and none is a function of the variables.
 */
import { difference, magnitude, quotient, sum } from "../../interval/arithmetic.js";
import { HUGE, type Interval, settle, thin } from "../../interval/rounding.js";
import * as s from "../../interval/scalar.js";
import type { Range } from "../node.js";
import type { Operation } from "./operation.js";

const lowest = ({ lo }: Interval): s.Scalar => s.max(lo, -HUGE);
const highest = ({ hi }: Interval): s.Scalar => s.min(hi, HUGE);
const widthOf = ({ lo, hi }: Interval): s.Scalar => s.sub(hi, lo);
const twiceMiddle = ({ lo, hi }: Interval): s.Scalar => s.add(lo, hi);

/** The double of x that is nearest to a guess. `max` drops a guess that is NaN. */
const nearestIn = (x: Interval, guess: s.Scalar): Interval => thin(s.min(s.max(lowest(x), guess), highest(x)));

/** The span of a point of the first operand, whose enclosure must not pass its range. */
const withinFirst = ([{ lo, hi }]: readonly Range[]): Range => ({ lo, hi, nonzero: false });

/**
 * The point p of a about which to expand λ·a·b. With the point q that this gives for b, it lies on the diagonal of the
 * rectangle along which the tangent planes are means of McCormick's two. Of those it takes one that is least at the
 * same corner as the product, so that no bound is lost against the natural one.
 */
export const expansionPoint: Operation = {
  name: "expansionPoint",
  span: withinFirst,
  enclose([a, b, multiplier]) {
    const shift = s.div(s.mul(twiceMiddle(b), widthOf(a)), widthOf(b));
    const signed = s.select(s.lt(multiplier.lo, 0), shift, s.neg(shift));
    return nearestIn(a, s.mul(s.add(twiceMiddle(a), signed), 0.25));
  },
};

/**
 * About where in u a convex function is least, given the enclosure of its derivative: where that would vanish if it
 * were linear. With parameter 1, the point halfway from there to the middle.
 */
export const tangentPoint: Operation = {
  name: "tangentPoint",
  span: withinFirst,
  enclose([u, derivative], isCentred) {
    const share = s.min(s.max(0, s.div(s.neg(derivative.lo), widthOf(derivative))), 1);
    return nearestIn(u, s.add(u.lo, s.mul(widthOf(u), isCentred ? s.add(s.mul(share, 0.5), 0.25) : share)));
  },
};

/** About the slope of a chord that rises by the second operand over the third, within the constant limits of the first. */
export const chordSlope: Operation = {
  name: "chordSlope",
  span: withinFirst,
  enclose: ([limits, rise, u]) => nearestIn(limits, s.div(rise.lo, widthOf(u))),
};

/** A number that lies between 0 and each value of a derivative: the point of its enclosure that is nearest 0. */
export const leastSlope: Operation = {
  name: "leastSlope",
  span: ([{ lo, hi }]) => ({ lo: Math.min(lo, 0), hi: Math.max(hi, 0), nonzero: false }),
  simplify: (_, [derivative]) => (derivative.isConstant ? derivative : undefined),
  enclose: ([{ lo, hi }]) => thin(s.max(lo, s.min(hi, 0))),
};

/** All x with slope·(x - e) ≤ gap for every e in a side. Only the gap's upper end counts. */
export const withinGap: Operation = {
  name: "withinGap",
  span: () => ({ lo: -Infinity, hi: Infinity, nonzero: false }),
  enclose([side, slope, gap]) {
    const reach = quotient({ lo: 0, hi: s.max(gap.hi, 0) }, magnitude(slope));
    return {
      lo: s.select(s.lt(slope.hi, 0), settle(difference(thin(highest(side)), reach)).lo, -Infinity),
      hi: s.select(s.lt(0, slope.lo), settle(sum(thin(lowest(side)), reach)).hi, Infinity),
    };
  },
};
