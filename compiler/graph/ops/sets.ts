/**
 * Operations on enclosures. Users cannot write them: passes add them to narrow a value by what else is known of it.
 *
 * `meet`, `plusOrMinus` and what follows from them may return an improper interval, but only on a box that has no
 * point with the property being propagated. Nothing is lost by any answer for such a box.
 */

import { hull as hullOf, negate, product, quotient } from "../../interval/arithmetic.js";
import { HUGE, type Interval, settle, thin } from "../../interval/rounding.js";
import * as s from "../../interval/scalar.js";
import type { Graph } from "../graph.js";
import type { Node } from "../node.js";
import type { Operation } from "./operation.js";

const intersection = (x: Interval, y: Interval): Interval => ({ lo: s.max(x.lo, y.lo), hi: s.min(x.hi, y.hi) });
const straddles = (x: Interval): s.Mask => s.and(s.le(x.lo, 0), s.le(0, x.hi));

function entireIf(condition: s.Mask, x: Interval): Interval {
  return { lo: s.select(condition, -Infinity, x.lo), hi: s.select(condition, Infinity, x.hi) };
}

/** Two enclosures of one value. */
export const meet: Operation = {
  name: "meet",
  enclose: ([x, y]) => intersection(x, y),
  simplify: (_, [a, b]) => (a === b ? a : undefined),
  invert: (_, result, __, index) => (index === 0 ? result : undefined),
};

/** It ignores its parameter, by which a pass can tell apart two unknown numbers between the same ends. */
export const hull: Operation = { name: "hull", enclose: ([x, y]) => hullOf(x, y) };

/** A condition that is undecided where two enclosures overlap, and false elsewhere. */
export const overlap: Operation = {
  name: "overlap",
  traits: ["condition"],
  enclose: ([x, y]) => ({ lo: 0, hi: s.select(s.and(s.le(x.lo, y.hi), s.le(y.lo, x.hi)), 1, 0) }),
};

/** x, given that x ≥ y; with parameter 1, given that x > y. */
export const above: Operation = {
  name: "above",
  traits: ["function", "guard"],
  passes: [0],
  enclose: ([x, y]) => ({ lo: s.max(x.lo, y.lo), hi: s.max(x.hi, y.lo) }),
  range: ([a, b], strict) => ({ nonzero: a.nonzero || (b.lo >= 0 && (strict === 1 || b.nonzero)) }),
  derivative: (g, _, index) => (index === 0 ? g.one : g.zero),
};

/** x, given that x ≤ y; with parameter 1, given that x < y. */
export const below: Operation = {
  name: "below",
  traits: ["function", "guard"],
  passes: [0],
  enclose: ([x, y]) => ({ lo: s.min(x.lo, y.hi), hi: s.min(x.hi, y.hi) }),
  range: ([a, b], strict) => ({ nonzero: a.nonzero || (b.hi <= 0 && (strict === 1 || b.nonzero)) }),
  derivative: (g, _, index) => (index === 0 ? g.one : g.zero),
};

/** x, given that x ≠ 0. */
export const apart: Operation = {
  name: "apart",
  traits: ["function", "guard"],
  passes: [0],
  takesSlack: true,
  enclose: ([x]) => x,
  range: ([a]) => ({ ...a, nonzero: true }),
  derivative: (g) => g.one,
};

/** The part of the second operand whose magnitude lies in the first. */
export const plusOrMinus: Operation = {
  name: "plusOrMinus",
  enclose([size, x]) {
    const [positive, negative] = [intersection(x, size), intersection(x, negate(size))];
    return {
      lo: s.select(s.le(negative.lo, negative.hi), negative.lo, positive.lo),
      hi: s.select(s.le(positive.lo, positive.hi), positive.hi, negative.hi),
    };
  },
};

/** Every x for which x·y can lie in z. Unlike z / y, that is any x at all where both can be 0. */
export const factorOf: Operation = {
  name: "factorOf",
  enclose: ([z, y]) => entireIf(s.and(straddles(z), straddles(y)), settle(quotient(z, y))),
};

/**
 * A product of derivatives, one of which may be infinite at a point. There 0 × ∞ is a limit that can have any value:
 * sqrt(x²) has the derivatives -1 and 1 at 0.
 */
export const cuspProduct: Operation = {
  name: "cuspProduct",
  traits: ["function"],
  enclose([x, y]) {
    const unbounded = (z: Interval): s.Mask => s.or(s.eq(z.lo, -Infinity), s.eq(z.hi, Infinity));
    const indeterminate = s.or(s.and(unbounded(x), straddles(y)), s.and(unbounded(y), straddles(x)));
    return entireIf(indeterminate, settle(product(x, y)));
  },
  derivative: (_, node, index) => node.args[1 - index],
};

/** A product of derivatives that is 0 wherever the first is, though the second may be undefined there. */
export const gated: Operation = {
  name: "gated",
  takesSlack: true,
  enclose: ([x, y]) => product(x, y),
  derivative: (_, node, index) => node.args[1 - index],
};

/** One end of the first operand's enclosure, as a point, moved to the nearest double within the second operand. */
const end = (name: string, side: "lo" | "hi"): Operation => ({
  name,
  enclose: ([x, limits]) => thin(s.min(s.max(x[side], s.max(limits.lo, -HUGE)), s.min(limits.hi, HUGE))),
  span: ([, limits]) => limits,
});

export const lowerEnd: Operation = end("lowerEnd", "lo");
export const upperEnd: Operation = end("upperEnd", "hi");

/**
 * The ends of a node's enclosure, as points. Rounding can carry an enclosure past the node's range, on which all that
 * is built from the ends will be simplified, so they are held within it. No value of the node is left out by that.
 */
export function endsOf(g: Graph, x: Node): Node[] {
  return [lowerEnd, upperEnd].map((op) => g.apply(op, [x, g.interval(x.range.lo, x.range.hi)]));
}

/** An enclosure, held within a range that the value is known to lie in. Unlike `meet`, it is never improper. */
export const heldWithin: Operation = {
  name: "heldWithin",
  enclose: ([x, { lo, hi }]) => ({ lo: s.clamp(x.lo, lo, hi), hi: s.clamp(x.hi, lo, hi) }),
  invert: meet.invert,
};

/** The lower of two grades. Unlike `min`, it has no kink to report. */
export const lesser: Operation = {
  name: "lesser",
  enclose: ([x, y]) => ({ lo: s.min(x.lo, y.lo), hi: s.min(x.hi, y.hi) }),
};

/** The whole numbers in an enclosure. If there are none, its ends cross. */
export const wholeNumbers: Operation = {
  name: "wholeNumbers",
  enclose: ([x]) => ({ lo: s.ceil(x.lo), hi: s.floor(x.hi) }),
};
