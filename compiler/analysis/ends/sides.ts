/** The ways in which an end is approached. On each, a quantity is a linear function of one positive size. */
import type { Graph } from "../../graph/graph.js";
import type { Node, Range } from "../../graph/node.js";
import { either, possibly } from "../../graph/ops/logic.js";
import { abs, max } from "../../graph/ops/piecewise.js";
import { above, heldWithin } from "../../graph/ops/sets.js";
import { ENDS } from "../../tuning.js";
import type { Place } from "./places.js";
import { holds, isSmall, type Survey, span, survey } from "./survey.js";

export interface Side {
  /** The condition that a point is on this side. */
  readonly applies: Node;
  /** Positive on this side. It grows towards the end for the direction 1, and decays for -1. */
  readonly size: Node;
  readonly direction: 1 | -1;
  /** On this side, each of these quantities is offset + slope × size. */
  readonly lines: ReadonlyMap<Node, readonly [offset: Node, slope: Node]>;
  /** Their ranges very near the end, for a `Survey`. */
  readonly near: ReadonlyMap<Node, Range>;
}

const positive = (g: Graph, x: Node): Node => g.apply(above, [x, g.zero], 1);

/** The signs that a quantity can have, if it is taken from a point in this range. */
const signsOf = (u: Node, { lo, hi }: Range): number[] =>
  [1, -1].filter((s) => (s > 0 ? u.range.hi > lo : u.range.lo < hi));

/** The sides of the point u = at. They hold every other point. */
function sidesOfPoint(g: Graph, u: Node, at: Node, ordinary: Survey): Side[] {
  const { lo, hi } = ordinary(at);
  const step = Math.max(ENDS.nearZero, ENDS.nearShare * Math.abs(lo));
  return signsOf(u, at.range).map((sign) => ({
    applies: sign > 0 ? g.less(at, u) : g.less(u, at),
    size: positive(g, sign > 0 ? g.sub(u, at) : g.sub(at, u)),
    direction: -1,
    lines: new Map([[u, [at, g.number(sign)]]]),
    near: new Map([[u, sign > 0 ? span(lo, hi + step) : span(lo - step, hi)]]),
  }));
}

/** The greatest of the magnitudes. */
const greatestOf = (g: Graph, nodes: readonly Node[]): Node =>
  nodes.map((x) => g.apply(abs, [x])).reduce((a, b) => g.apply(max, [a, b]));

/**
 * The sides on which quantities grow, or decay, together. They hold every point but the origin. On each, one quantity has
 * the greatest magnitude, which is the size, and so each other is the size times a share from -1 to 1.
 */
function sidesOfCorner(g: Graph, quantities: readonly Node[], direction: 1 | -1): Side[] {
  const [least, most] = direction > 0 ? [ENDS.far, Infinity] : [0, ENDS.nearZero];
  const nearOf = ({ range }: Node): Range => span(range.lo < 0 ? -most : 0, range.hi > 0 ? most : 0);
  return quantities.flatMap((x) => {
    const others = quantities.filter((y) => y !== x);
    const rival = others.length > 0 ? greatestOf(g, others) : undefined;
    return signsOf(x, g.zero.range).map((sign): Side => {
      const outward = g.mul(g.number(sign), x);
      const size = positive(g, rival ? g.apply(above, [outward, rival]) : outward);
      const shareOf = (y: Node): Node => g.apply(heldWithin, [g.div(y, size), g.interval(-1, 1)]);
      const near = sign > 0 ? span(least, most) : span(-most, -least);
      return {
        applies: rival ? g.not(g.less(outward, rival)) : g.less(g.zero, outward),
        size,
        direction,
        lines: new Map(quantities.map((y) => [y, [g.zero, y === x ? g.number(sign) : shareOf(y)]])),
        near: new Map(quantities.map((y) => [y, y === x ? near : nearOf(y)])),
      };
    });
  });
}

/** The sides of a place, and the condition that a point other than the place itself is on one. */
export function sidesOf(g: Graph, { quantities, at }: Place, ordinary: Survey): [Side[], covers: Node] {
  if (at === undefined) return [sidesOfCorner(g, quantities, 1), g.less(g.zero, greatestOf(g, quantities))];
  return [
    quantities.length > 1 ? sidesOfCorner(g, quantities, -1) : sidesOfPoint(g, quantities[0], at, ordinary),
    g.one,
  ];
}

/**
 * A coefficient such as 1 - η + η², of a side's shares η, has a sign that its natural enclosure does not show. The shares'
 * ranges are halved until each cell shows it, and the coefficient is then held within the hull of its ranges on them.
 */
export function sharpened(g: Graph, coefficient: Node, { lines }: Side, onSurvey: () => void): Node {
  const shares = [...lines.values()].flatMap(([, slope]) => (slope.isConstant ? [] : slope));
  if (shares.length === 0 || coefficient.isConstant || !holds(coefficient.range, 0)) return coefficient;
  if (!isSmall(coefficient)) return coefficient;
  const rangeOn = (cell: readonly Range[]): Range => {
    onSurvey();
    return survey((node) => cell[shares.indexOf(node)])(coefficient);
  };
  const cells = [shares.map(({ range }) => range)];
  let [lo, hi] = [Infinity, -Infinity];
  for (const cell of cells) {
    const range = rangeOn(cell);
    if (!holds(range, 0)) {
      [lo, hi] = [Math.min(lo, range.lo), Math.max(hi, range.hi)];
      if (lo < 0 && hi > 0) return coefficient;
      continue;
    }
    const middles = cell.map((side) => span((side.lo + side.hi) / 2, (side.lo + side.hi) / 2));
    const sample = rangeOn(middles);
    [lo, hi] = [Math.min(lo, sample.lo), Math.max(hi, sample.hi)];
    if (cells.length > ENDS.cells || (lo <= 0 && hi >= 0)) return coefficient;
    const widths = cell.map((side) => side.hi - side.lo);
    const k = widths.indexOf(Math.max(...widths));
    cells.push(cell.with(k, span(cell[k].lo, middles[k].lo)), cell.with(k, span(middles[k].lo, cell[k].hi)));
  }
  return g.apply(heldWithin, [coefficient, g.interval(lo, hi)]);
}

/** One enclosure from one for each side, for the points that are on any. A side that a box does not reach adds nothing. */
export function joined(g: Graph, forms: readonly (readonly [Side, Node])[]): Node {
  let [reached, all] = [forms[0][0].applies, forms[0][1]];
  for (const [{ applies }, form] of forms.slice(1)) {
    all = g.decide(g.apply(possibly, [reached]), g.decide(applies, form, all), form);
    reached = either(g, reached, applies);
  }
  return all;
}
