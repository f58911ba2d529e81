/**
 * The series of a node, operation by operation. Each rule is an identity wherever its operation is defined, and assumes
 * nothing of the operands but their values. An operation without a rule stays as it is, as a rough coefficient.
 */
import { Grade } from "../../../runtime/module/problem.js";
import { densePartials } from "../../graph/derivatives.js";
import type { Graph } from "../../graph/graph.js";
import { isNegative, type Node } from "../../graph/node.js";
import { add, div, mul, neg, powi, sqrt, sub } from "../../graph/ops/arithmetic.js";
import { exp, expm1, log, log1p, log2, log10, xlogx } from "../../graph/ops/exponential.js";
import { acosh, asinh, atanh, cosh, sinh, tanh } from "../../graph/ops/hyperbolic.js";
import type { Operation } from "../../graph/ops/operation.js";
import { abs, max, min } from "../../graph/ops/piecewise.js";
import { cbrt, hypot, pow, powWithLimits } from "../../graph/ops/powers.js";
import { above, hull } from "../../graph/ops/sets.js";
import { erf, erfc, lgamma } from "../../graph/ops/special.js";
import { atan, cos, sin, tan } from "../../graph/ops/trigonometric.js";
import { declares, has } from "../../graph/properties.js";
import { ENDS } from "../../tuning.js";
import { likelySign, type Series, type SeriesAlgebra, trendOf } from "./series.js";

/** A function of one number, as a way to build its node. */
type Outer = (z: Node) => Node;

const grows = (a: Series): boolean => a.some(({ scale }) => trendOf(scale) > 0);

/**
 * The rules need a function that is defined only where all its operands are, which a branch is not. An operation over
 * rows is specialised for its operands' ranges, and can take no others.
 */
export const isExpandable = ({ op, args }: Node): boolean =>
  declares(op, "function") &&
  !op.formulas &&
  (args.length === 1 || [add, sub, mul, div, pow, min, max, hypot].includes(op));

export class Expansion {
  /** A higher order would have given another series. */
  isTruncated = false;
  /** An operand is proved to be outside its operation's domain, at every point on this side. */
  isNowhere = false;

  /** `order` is that of the remainder in Taylor's formula. With 0, only the dominant scales are taken out. */
  constructor(
    private readonly g: Graph,
    private readonly s: SeriesAlgebra,
    private readonly order: number,
  ) {}

  /** The node's series, given its operands'. `isFree` tells the operands that do not vary with t. */
  of(node: Node, [a, b]: readonly Series[], isFree: (operand: Node) => boolean): Series {
    const { g, s } = this;
    const { op, args, parameter } = node;
    const own: Outer = (z) => g.apply(op, [z], parameter);
    switch (op) {
      case add:
        return s.plus(a, b);
      case sub:
        return s.plus(a, this.negated(b));
      case neg:
        return this.negated(a);
      case mul:
        return s.times(a, b);
      case div:
        return s.times(a, this.reciprocal(b));
      case powi:
        return this.homogeneous(own, g.number(parameter), a);
      case abs:
        return this.homogeneous(own, g.one, a);
      case sqrt:
        return this.homogeneous(own, g.number(0.5), this.nonnegative(a));
      case cbrt:
        return this.homogeneous(own, g.div(g.one, g.number(3)), a);
      case pow:
        if (!isFree(args[1])) return this.exp(s.times(b, this.log(this.positive(this.nonnegative(a)))));
        return this.homogeneous((z) => g.apply(pow, [z, args[1]]), args[1], this.nonnegative(a), args[1].isConstant);
      case min:
      case max:
      case hypot: {
        const [scale, ...rest] = s.factored(a, b);
        const values = rest.map((each) => s.valueOf(each));
        return s.times(s.raised(scale, g.one), s.level(g.apply(op, values), true));
      }
      case exp:
        return this.exp(a);
      case log:
      case log2:
      case log10:
        return this.log(a, op);
      case log1p:
        return this.log(this.shifted(a, 1));
      case xlogx:
        return s.times(a, this.log(a));
      case atanh:
        return this.mean(this.log(this.shifted(a, 1)), this.negated(this.log(this.shifted(this.negated(a), 1))));
      case lgamma:
        return this.lgamma(a);
      case tan:
        return this.tan(a);
      default:
        if (!isExpandable(node)) return s.level(node, true);
        return (grows(a) ? this.farOut(op, a) : undefined) ?? this.composed(own, a);
    }
  }

  private get symbol(): Node {
    return this.g.variable(0, -Infinity, Infinity);
  }

  private negated(a: Series): Series {
    return this.s.weighted(this.g.number(-1), a);
  }

  private shifted(a: Series, by: number): Series {
    return this.s.plus(a, this.s.level(this.g.number(by)));
  }

  private mean(a: Series, b: Series): Series {
    return this.s.weighted(this.g.number(0.5), this.s.plus(a, b));
  }

  /** An operand that must not be negative. With no assumption made, one term whose scale is positive has its coefficient's sign. */
  private nonnegative(a: Series): Series {
    const isSigned = a.length === 1 && a[0].scale.logs === this.g.zero && this.s.conditions.size === 0;
    if (isSigned && isNegative(a[0].coefficient.range)) this.isNowhere = true;
    return a;
  }

  /** Assumes that the series is positive. */
  private positive(a: Series): Series {
    const { g, s } = this;
    const [, rest] = s.factored(a);
    s.conditions.add(g.less(g.zero, s.valueOf(rest)));
    return a;
  }

  /** For a φ with φ(m·z) = m^degree·φ(z) whenever m > 0. Taylor's formula needs one with no other variable in it. */
  private homogeneous(outer: Outer, degree: Node, a: Series, isUnivariate = true): Series {
    const { s } = this;
    const [scale, rest] = s.factored(a);
    return s.times(s.raised(scale, degree), isUnivariate ? this.composed(outer, rest) : this.applied(outer, rest));
  }

  private reciprocal(a: Series): Series {
    const { g } = this;
    return this.homogeneous((z) => g.div(g.one, z), g.number(-1), a);
  }

  private exp(a: Series): Series {
    const { g, s } = this;
    const [growing, rest] = [true, false].map((is) => a.filter(({ scale }) => trendOf(scale) > 0 === is));
    const own: Outer = (z) => g.apply(exp, [z]);
    // A recurrence could make ever taller and wider scales.
    const isTooLarge = growing.some(({ scale }) => scale.height >= ENDS.height || scale.exponent.length > ENDS.terms);
    return isTooLarge ? this.applied(own, a) : s.times(s.expOf(growing), this.composed(own, rest));
  }

  private log(a: Series, op: Operation = log): Series {
    const { g, s } = this;
    const [scale, rest] = s.factored(this.nonnegative(a));
    const term = this.composed((z) => g.apply(op, [z]), rest);
    const weight = op === log ? g.one : g.div(g.one, g.apply(log, [g.number(op === log2 ? 2 : 10)]));
    return s.plus(s.weighted(weight, s.logOf(scale)), term);
  }

  /** At a pole it is a quotient. */
  private tan(a: Series): Series {
    const { g, s } = this;
    const of = (op: Operation): Series => this.composed((z) => g.apply(op, [z]), a);
    const isPole = a.length > 0 && trendOf(a[0].scale) === 0 && g.apply(cos, [a[0].coefficient]) === g.zero;
    return isPole ? s.times(of(sin), this.reciprocal(of(cos))) : of(tan);
  }

  /** A function of an operand that grows, in terms of those that have rules. */
  private farOut(op: Operation, a: Series): Series | undefined {
    const { g, s } = this;
    if (op === expm1) return this.shifted(this.exp(a), -1);
    if (op === sinh || op === cosh || op === tanh) return this.hyperbolic(op, a);
    if (op === acosh) return this.area(a, -1);
    if (op === erfc) return s.plus(s.level(g.one), this.negated(this.farOut(erf, a) as Series));
    if (op !== asinh && op !== atan && op !== erf) return undefined;

    // These are odd.
    const sign = g.number(likelySign(a[0].coefficient));
    const z = s.weighted(sign, a);
    if (op === asinh) return s.weighted(sign, this.area(z, 1));
    const limit = op === erf ? g.one : g.mul(g.number(0.5), g.pi);
    const inverse = this.reciprocal(this.positive(z));
    const rest = op === erf ? this.tailOfErf(z, inverse) : this.composed((w) => g.apply(atan, [w]), inverse);
    return s.weighted(sign, s.plus(s.level(limit), this.negated(rest)));
  }

  /** log(z + √(z² + shift)) */
  private area(z: Series, shift: number): Series {
    const { g, s } = this;
    const root = this.homogeneous((w) => g.apply(sqrt, [w]), g.number(0.5), this.shifted(s.times(z, z), shift));
    return this.log(s.plus(z, root));
  }

  /** For z > 0, integration by parts gives erfc z = exp(-z²)/(z√π)·(1 - θ/z²), for some θ between 0 and ½. */
  private tailOfErf(z: Series, inverse: Series): Series {
    const { g, s } = this;
    const share = this.somewhere(g.zero, g.number(0.5), g.apply(erfc, [s.valueOf(z)]).id);
    const correction = this.shifted(s.times(s.times(inverse, inverse), s.level(g.neg(share))), 1);
    const main = s.times(this.exp(this.negated(s.times(z, z))), inverse);
    return s.weighted(g.div(g.one, g.apply(sqrt, [g.pi])), s.times(main, correction));
  }

  private hyperbolic(op: Operation, a: Series): Series {
    const { g, s } = this;
    const [up, down] = [this.exp(a), this.exp(this.negated(a))];
    const [odd, even] = [-1, 1].map((sign) => this.mean(up, s.weighted(g.number(sign), down)));
    return op === tanh ? s.times(odd, this.reciprocal(even)) : op === sinh ? odd : even;
  }

  /**
   * For every z > 0, log Γ(z) = log Γ(z + 1) - log z. And by Stirling's formula it is (z - ½)·log z - z + ½·log 2π + θ/(12z),
   * for some θ between 0 and 1.
   */
  private lgamma(a: Series): Series {
    const { g, s } = this;
    const own: Outer = (z) => g.apply(lgamma, [z]);
    if (a.length === 0 || trendOf(a[0].scale) === 0) return this.composed(own, a);
    if (!grows(a)) return s.plus(this.composed(own, this.shifted(a, 1)), this.negated(this.log(a)));
    const main = s.plus(s.times(this.shifted(a, -0.5), this.log(a)), this.negated(a));
    const constant = g.mul(g.number(0.5), g.apply(log, [g.mul(g.number(2), g.pi)]));
    const share = this.somewhere(g.zero, g.div(g.one, g.number(12)), own(s.valueOf(a)).id);
    return s.plus(main, s.plus(s.level(constant), s.times(this.reciprocal(a), s.level(share, true))));
  }

  /**
   * One unknown number between two others. The graph takes equal nodes for equal numbers, and would cancel them, so two
   * unknowns between the same ends must have different names.
   */
  private somewhere(from: Node, to: Node, name: number): Node {
    return this.g.apply(hull, [from, to], name);
  }

  private applied(outer: Outer, a: Series): Series {
    const isRough = a.some((term) => term.isRough || trendOf(term.scale) !== 0);
    return this.s.level(outer(this.s.valueOf(a)), isRough);
  }

  /**
   * φ(c + δ), where δ decays, by Taylor's formula: Σ φ⁽ᵏ⁾(c)·δᵏ/k! for k < n, and φ⁽ⁿ⁾(ξ)·δⁿ/n! for some ξ between c and
   * c + δ. It assumes that φ and the derivatives before the n-th are smooth all the way between.
   */
  private composed(outer: Outer, a: Series): Series {
    const { g, s, symbol } = this;
    const delta = a.filter(({ scale }) => trendOf(scale) < 0);
    const level = a.find(({ scale }) => trendOf(scale) === 0);
    if (grows(a) || delta.length === 0 || level?.isRough) return this.applied(outer, a);
    const centre = level?.coefficient ?? g.zero;
    // A guard on a constant would keep it from folding, and so from cancelling.
    const at = (formula: Node, z: Node): Node =>
      g.rewrite([formula], (node, [x]) => (node === symbol ? z : node.op === above && x.exact ? x : undefined))[0];
    const isSmooth = (formula: Node, z: Node): Node => g.less(g.number(Grade.OPEN), at(g.grade(formula), z));
    const hasDerivative = (formula: Node): boolean =>
      has(g, formula, ["function"]) && isSmooth(formula, centre).range.hi > 0;

    // Entry k is φ⁽ᵏ⁾/k!.
    const formulas = [outer(symbol)];
    for (let k = 1; !formulas[k - 1].isConstant && hasDerivative(formulas[k - 1]); k++) {
      this.isTruncated ||= k > this.order;
      if (k > this.order) break;
      formulas.push(g.div(derivativeOf(g, formulas[k - 1]), g.number(k)));
    }
    const last = formulas.pop() as Node;
    if (formulas.length === 0) return this.applied(outer, a);

    // Two functions can share a derivative, but with the same ends and order they then share the whole remainder.
    const between = this.somewhere(centre, s.valueOf(a), last.id * ORDERS + formulas.length);
    for (const formula of formulas) s.conditions.add(isSmooth(formula, between));
    return formulas.reduceRight(
      (total, formula) => s.plus(s.times(total, delta), s.level(at(formula, centre))),
      s.level(at(last, between), true),
    );
  }
}

/** Where a formula of one variable is smooth, its powers have positive bases, and need no limits at 0. */
const derivativeOf = (g: Graph, formula: Node): Node =>
  g.rewrite(densePartials(g, formula, 1), ({ op }, args) => (op === powWithLimits ? g.apply(pow, args) : undefined))[0];

/** More than any order of Taylor's formula. */
const ORDERS = 32;
