/**
 * A plane for one operation φ and a multiplier λ: slopes s and an offset c, with
 *
 *   λ·φ(u) ≥ λ·(c + s·u)   wherever φ is defined in the box of its operands' enclosures.
 *
 * λ, s and c are real numbers, and nodes enclose them. A rule that goes by the sign of λ is a branch, so it takes both
 * sides if rounding leaves the sign open.
 */
import { Grade } from "../../../runtime/module/problem.js";
import { densePartials } from "../../graph/derivatives.js";
import type { Graph } from "../../graph/graph.js";
import type { Node } from "../../graph/node.js";
import { mul } from "../../graph/ops/arithmetic.js";
import { chordSlope, expansionPoint, leastSlope, tangentPoint } from "../../graph/ops/choices.js";
import { possibly } from "../../graph/ops/logic.js";
import { abs } from "../../graph/ops/piecewise.js";
import { endsOf, hull } from "../../graph/ops/sets.js";
import { has } from "../../graph/properties.js";
import { sumOf } from "../../graph/sums.js";
import { HUGE } from "../../interval/rounding.js";
import type { Step } from "./steps.js";

export interface Plane {
  readonly slopes: readonly Node[];
  readonly offset: Node;
}

/** A step as a kernel meets it. */
export interface Site extends Step {
  readonly multiplier: Node;
  /**
   * The operands' enclosures, without slack and held within their ranges. Nothing more is known of these nodes, so
   * whatever is built on them encloses its values at all their points, the ends included.
   */
  readonly box: readonly Node[];
  /** φ on that box. */
  readonly value: Node;
  /** The slope along the first operand that the rest of f has so far. It only guides a choice, as does the next. */
  readonly otherSlope: Node;
  /** Nothing that comes later can cancel the step's slope. */
  readonly isLast: boolean;
}

/** A function of the step's inputs, at other operands. */
function at(g: Graph, { inputs }: Step, formula: Node, operands: readonly Node[]): Node {
  return g.rewrite(
    [formula],
    (node) => operands[inputs.indexOf(node)],
    (node) => node.isConstant,
  )[0];
}

/** For any p and q, a·b = q·a + p·b + (a - p)·(b - q) - p·q. */
function productPlane(g: Graph, { box: [a, b], multiplier }: Site): Plane {
  const [p, q] = [g.apply(expansionPoint, [a, b, multiplier]), g.apply(expansionPoint, [b, a, multiplier])];
  return { slopes: [q, p], offset: g.sub(g.mul(g.sub(a, p), g.sub(b, q)), g.mul(p, q)) };
}

/** `usual` if the box is bounded and φ has this grade all over it, and otherwise `fallback`. */
function ifRegular(g: Graph, site: Site, grade: Grade, usual: Node, fallback: Node): Node {
  const isIrregular = [
    g.less(at(g, site, g.grade(site.local), site.box), g.number(grade)),
    ...site.box
      .filter(({ range }) => range.hi - range.lo === Infinity)
      .map((u) => g.less(g.number(HUGE), g.apply(abs, [u]))),
  ];
  return isIrregular.reduce((rest, holds) => g.decide(g.apply(possibly, [holds]), fallback, rest), usual);
}

/** 1 if φ is convex in its one operand, and -1 if it is concave. */
function curvatureOf(g: Graph, { local, inputs, partials }: Step): 1 | -1 | undefined {
  if (inputs.length > 1) return undefined;
  const declared = local.op.curvature?.(local);
  if (declared || !has(g, local, ["smooth"])) return declared;
  const [{ range }] = densePartials(g, partials[0], 1);
  if (range.lo >= 0) return 1;
  return range.hi <= 0 ? -1 : undefined;
}

/**
 * Where λ·φ is convex, it lies above its tangent at any point. Where it is concave, λ·(φ(u) - s·u) is least at an end,
 * whatever s is. Either way the offset is φ(u) - s·u at one of two points. At a cusp there is no tangent.
 */
function curvedPlane(g: Graph, site: Site, curvature: 1 | -1): Plane {
  const { local, partials, box, multiplier, otherSlope, isLast } = site;
  const [[u], [derivative]] = [box, partials];
  const isConcave = curvature > 0 ? g.less(multiplier, g.zero) : g.less(g.zero, multiplier);
  const totalSlope = g.add(g.mul(multiplier, at(g, site, derivative, box)), otherSlope);
  const tangentAt = g.apply(tangentPoint, [u, totalSlope], isLast ? 0 : 1);
  const points = endsOf(g, u).map((end) => g.decide(isConcave, end, tangentAt));
  const values = points.map((point) => at(g, site, local, [point]));
  const limits = g.interval(derivative.range.lo, derivative.range.hi);
  const chord = g.apply(chordSlope, [limits, g.sub(values[1], values[0]), u]);
  const slope = g.decide(isConcave, chord, at(g, site, derivative, [points[0]]));
  const offsets = points.map((point, k) => g.sub(values[k], g.mul(slope, point)));
  const grade = local.op.hasCusp?.(local) ? Grade.SMOOTH : Grade.CONTINUOUS;
  return {
    slopes: [ifRegular(g, site, grade, slope, g.zero)],
    offset: ifRegular(g, site, grade, g.apply(hull, offsets), site.value),
  };
}

/**
 * Each operand in which φ is monotone gets its least slope s, and the others 0. Move each of the former to the end p at
 * which λ·s·u is least. That lowers λ·φ by λ·s·(u - p) or more, and φ is then still within its enclosure on the box.
 */
function monotonePlane(g: Graph, site: Site): Plane {
  const { partials, box, value, multiplier } = site;
  const slopes = partials.map((partial) =>
    g.apply(leastSlope, [ifRegular(g, site, Grade.CONTINUOUS, at(g, site, partial, box), g.zero)]),
  );
  const atEnds = slopes.map((slope, k) => {
    const [lower, upper] = endsOf(g, box[k]);
    return g.mul(slope, g.decide(g.less(g.mul(multiplier, slope), g.zero), upper, lower));
  });
  return { slopes, offset: g.sub(value, sumOf(g, atEnds)) };
}

export function planeAt(g: Graph, site: Site): Plane {
  if (site.node.op === mul && site.operands.length === 2) return productPlane(g, site);
  const curvature = curvatureOf(g, site);
  return curvature ? curvedPlane(g, site, curvature) : monotonePlane(g, site);
}
