/** Where a function may have a singular end: at a zero of a divisor or of a logarithm's argument, and far out. */
import { Rational } from "../../../runtime/numeric/rational.js";
import { midpoint } from "../../../runtime/numeric/rounding.js";
import type { Graph } from "../../graph/graph.js";
import { type Node, reachable } from "../../graph/node.js";
import { div, mul, neg, powi, sqrt } from "../../graph/ops/arithmetic.js";
import { exp, expm1, log, log1p, log2, log10, xlogx } from "../../graph/ops/exponential.js";
import { atanh, cosh, sinh } from "../../graph/ops/hyperbolic.js";
import { variable } from "../../graph/ops/leaves.js";
import { abs } from "../../graph/ops/piecewise.js";
import { pow } from "../../graph/ops/powers.js";
import { heldWithin, meet } from "../../graph/ops/sets.js";
import { lgamma } from "../../graph/ops/special.js";
import { cos, sin, tan } from "../../graph/ops/trigonometric.js";
import { linearForm } from "../../graph/sums.js";
import { variablesOf } from "../../graph/support.js";
import { ENDS } from "../../tuning.js";
import { basesOf } from "../quantities.js";
import { isZero } from "./series.js";
import { distanceOf, holds, isBounded, isSmall, magnitudeOf, span, survey } from "./survey.js";

export interface Place {
  /** One variable, or a node such as x - y; or a few variables that go to 0 or to infinity together. */
  readonly quantities: readonly Node[];
  /** The constant that they near. Without one they go to infinity. */
  readonly at?: Node;
}

/** The node is already the meet of two enclosures. */
export const isMet = ({ op }: Node): boolean => op === meet || op === heldWithin;

/** The node has the value of its first operand, of which it only knows more. */
export const isTransparent = (node: Node): boolean => isMet(node) || node.op.passes?.length === 1;

/** The root where the quantities all have this value, with nothing transparent in it. Its domain is no smaller. */
export function plainAt(g: Graph, root: Node, quantities: readonly Node[], value: Node): Node {
  const first = Math.min(...quantities.map(({ id }) => id));
  const replace = (node: Node, [a, b]: readonly Node[]): Node | undefined => {
    if (quantities.includes(node)) return value;
    if (node.op === div && isZero(a) && !isZero(b)) return g.zero;
    return isTransparent(node) ? a : undefined;
  };
  return g.rewrite([root], replace, (node) => node.isConstant || node.id < first)[0];
}

/** The operands at whose zeros the node may be singular. */
function singularOperands(g: Graph, { op, args: [a, b] }: Node): Node[] {
  if (op === div) return [b];
  if (op === tan) return [g.apply(cos, [a])];
  if (op === log1p || op === atanh) {
    return (op === atanh ? [-1, 1] : [-1]).flatMap((end) => (holds(a.range, end) ? g.sub(a, g.number(end)) : []));
  }
  return [log, log2, log10, xlogx, lgamma, pow].includes(op) ? [a] : [];
}

const mayOverflow = ({ op, args: [a] }: Node): boolean =>
  [exp, expm1, sinh, cosh].includes(op) && magnitudeOf(a.range) > ENDS.overflow;

/** A power that bounds keep clear of 0 or of infinity, but not by enough for the doubles. */
function isExtremePower({ op, args: [a], range }: Node): boolean {
  if (op !== powi) return false;
  const [least, most] = [distanceOf(range), magnitudeOf(range)];
  return (isBounded(a.range) && most > ENDS.extreme) || (distanceOf(a.range) > 0 && least < 1 / ENDS.extreme);
}

/** The fraction with the least denominator in [lo, hi], by continued fractions, if that is small. */
function simplestIn(lo: number, hi: number, depth = 8): Rational | undefined {
  // The ends cross where the denominator would pass the limit below.
  if (!(lo <= hi)) return undefined;
  if (lo <= 0 && hi >= 0) return Rational.ZERO;
  if (hi < 0) return simplestIn(-hi, -lo, depth)?.neg();
  if (Math.ceil(lo) <= hi) return Rational.fromDouble(Math.ceil(lo));
  const whole = Math.floor(lo);
  // Both reciprocals are at least 1, and so is the rest. Only the second may overflow.
  const [least, most] = [1 / (hi - whole), 1 / (lo - whole)];
  const rest = depth > 0 && least < Infinity ? simplestIn(least, most, depth - 1) : undefined;
  return rest && Rational.fromDouble(whole).add(Rational.ONE.div(rest));
}

/** The zero of h, if that is a linear function of the quantity u. Other nodes may be expanded there, so it must be defined. */
export function rootOf(g: Graph, h: Node, u: Node): Node[] | undefined {
  const terms = h === u ? new Map([[u, g.one]]) : linearForm(g, h);
  const slope = terms.get(u);
  const isLine = slope?.range.nonzero && [...terms.keys()].every((term) => term === u || term === g.one);
  const root = isLine ? g.div(g.neg(terms.get(g.one) ?? g.zero), slope) : undefined;
  return root && g.isTotal(root) ? [root] : undefined;
}

const hasAngle = (h: Node): boolean => reachable([h]).some(({ op }) => op === sin || op === cos || op === tan);

/**
 * Fractions, and fractions of π, at which h, a function of the quantity u, is exactly 0. They are guessed by bisection,
 * so some may be missed.
 */
function zerosOf(g: Graph, h: Node, u: Node): Node[] {
  const mayVanish = (lo: number, hi: number): boolean =>
    holds(survey((node) => (node === u ? span(lo, hi) : undefined))(h), 0);
  const zeros = new Set<Node>();
  const tried = new Set<Node>();
  const units = hasAngle(h) ? [g.one, g.pi] : [g.one];
  const pieces = [[u.range.lo, u.range.hi]];
  for (let k = 0; k < Math.min(pieces.length, ENDS.pieces) && zeros.size < ENDS.zeros; k++) {
    const [lo, hi] = pieces[k];
    if (!mayVanish(lo, hi)) continue;
    for (const unit of units) {
      const fraction = simplestIn(lo / unit.range.lo, hi / unit.range.lo);
      const guess = fraction && g.mul(g.constant(fraction), unit);
      if (guess === undefined || tried.has(guess)) continue;
      tried.add(guess);
      if (mayVanish(guess.range.lo, guess.range.hi) && plainAt(g, h, [u], guess) === g.zero) zeros.add(guess);
    }
    const cut = midpoint(lo, hi);
    pieces.push([lo, cut], [cut, hi]);
  }
  return [...zeros];
}

/** The factors of a node: it is 0 only where one of them is. */
export function factorsOf(root: Node): Node[] {
  const isProduct = (node: Node): boolean => [mul, div, neg, powi, sqrt, abs].includes(node.op) || isTransparent(node);
  const found = new Set([root]);
  for (const node of found) {
    if (isProduct(node)) for (const arg of node.op === mul ? node.args : [node.args[0]]) found.add(arg);
  }
  return [...found].filter((node) => !isProduct(node) && !node.isConstant && holds(node.range, 0));
}

const subsetsOf = (nodes: readonly Node[]): Node[][] =>
  Array.from({ length: 1 << nodes.length }, (_, bits) => nodes.filter((_, k) => bits & (1 << k)));

/** Where these factors are 0. One whose zeros are not found, or may be many, is a quantity itself. */
function zeroPlaces(g: Graph, factors: Iterable<Node>, baseOf: (node: Node) => Node): Place[] {
  const places = new Map<string, Place>();
  const add = (quantities: readonly Node[], at: Node): void => {
    places.set(`${quantities.map(({ id }) => id)} ${at.id}`, { quantities, at });
  };
  let searches = 0;
  for (const factor of factors) {
    const base = baseOf(factor);
    const isSearched = isSmall(factor);
    const zeros = rootOf(g, factor, base) ?? (isSearched && searches++ < ENDS.searches ? zerosOf(g, factor, base) : []);
    for (const at of zeros) add([base], at);
    if (zeros.length === 0 || (isSearched && hasAngle(factor))) add([factor], g.zero);
    // A divisor such as x² + y² that is 0 only at the origin.
    const own = isSearched ? variablesOf(factor) : [];
    const isCorner = own.length > 1 && own.length <= ENDS.together && own.every((x) => holds(x.range, 0));
    const isSigned = factor.range.lo >= 0 || factor.range.hi <= 0;
    if (isCorner && isSigned && plainAt(g, factor, own, g.zero) === g.zero) add(own, g.zero);
  }
  return [...places.values()];
}

/** The places to look at, among the nodes of a function. Most will turn out to be harmless. */
export function placesOf(g: Graph, root: Node, nodes: readonly Node[]): Place[] {
  const vanishing = new Set(nodes.flatMap((node) => singularOperands(g, node)).filter(({ range }) => holds(range, 0)));
  const exponents = nodes.filter(mayOverflow).map(({ args }) => args[0]);
  const open = nodes.filter((node) => node.op === variable && !isBounded(node.range));
  const powers = nodes.filter(isExtremePower);
  if (vanishing.size + exponents.length + powers.length + open.length === 0) return [];

  const bases = basesOf(root);
  const baseOf = (node: Node): Node => {
    // An operand such as the 1 + x of log1p(x) is not in the function.
    const operands = node.args.filter((arg) => !arg.isConstant);
    return bases.get(node) ?? (operands.length === 1 ? baseOf(operands[0]) : node);
  };

  const extremes = new Set(powers.map(baseOf));
  const large = [...extremes].filter(({ range }) => magnitudeOf(range) > 1);
  const small = [...extremes].filter(({ range }) => distanceOf(range) > 0 && distanceOf(range) < 1);

  // With many open sides, a box is far out in several at once, and a series in one of them does not help.
  const overflowing = [...exponents.map(baseOf), ...large].filter(({ range }) => isBounded(range));
  const far = [...new Set([...(open.length <= ENDS.open ? open : []), ...overflowing])];
  const variables = far.filter(({ op }) => op === variable);
  const corners = variables.length <= ENDS.together ? subsetsOf(variables).filter(({ length }) => length > 1) : [];
  return [
    ...zeroPlaces(g, new Set([...[...vanishing].flatMap(factorsOf), ...small]), baseOf),
    ...[...far.map((quantity) => [quantity]), ...corners].map((quantities) => ({ quantities })),
  ];
}
