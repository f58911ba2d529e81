/**
 * A normal form in which like terms meet: a sum of monomials in whatever cannot be multiplied out. Rows then share
 * their products, and the terms that cancel in `a * x * log(x / u) - b * x * log(x)` do so before they are enclosed.
 *
 * The normal form of a node is defined wherever the node is, and has its value there. It may be defined elsewhere too.
 */

import { Rational } from "../../../runtime/numeric/rational.js";
import type { Graph } from "../../graph/graph.js";
import { isExactly, type Node } from "../../graph/node.js";
import { div, mul, powi, sqrt } from "../../graph/ops/arithmetic.js";
import { exp, log, xlogx } from "../../graph/ops/exponential.js";
import { variable } from "../../graph/ops/leaves.js";
import { power } from "../../graph/ops/library.js";
import { select, within } from "../../graph/ops/logic.js";
import { pow } from "../../graph/ops/powers.js";
import { has, type Property } from "../../graph/properties.js";
import { append, linearForm, sumOf } from "../../graph/sums.js";
import { NORMAL_FORM, POWERS } from "../../tuning.js";

/** Of a node that is taken apart. Its pieces are then evaluated wherever the whole is, and may be rearranged. */
const OPENABLE: readonly Property[] = ["function", "quantity"];

type Factor = readonly [base: Node, exponent: Rational];

interface Monomial {
  readonly weight: Node;
  /** In the order of their bases' ids. No exponent is 0. */
  readonly factors: readonly Factor[];
}

/** No two monomials have the same factors, and no weight is 0. */
type Polynomial = readonly Monomial[];

const HALF = Rational.of(1n, 2n);
const keyOf = (factors: readonly Factor[]): string => factors.map(([base, e]) => `${base.id}^${e}`).join();
const isOne = (e: Rational): boolean => e.compare(Rational.ONE) === 0;

/** Whether the node's operands are all evaluated with it, and rely on no guard but their own. */
export function isOpenable(g: Graph, node: Node, switches: ReadonlyMap<Node, Node>): boolean {
  if (node.op === select && !switches.has(node.args[0])) return false;
  const reliesOnDomain = node.op === within || node.op === select;
  return has(g, node, reliesOnDomain ? [...OPENABLE, "unguarded"] : OPENABLE);
}

export class NormalForms {
  private readonly polynomials = new Map<Node, Polynomial>();
  private depth = 0;

  constructor(
    private readonly g: Graph,
    private readonly switches: ReadonlyMap<Node, Node>,
  ) {}

  of(node: Node): Node {
    return node.isConstant ? node : this.toNode(this.expand(node));
  }

  /**
   * The node times the least monomial that clears its denominators, and that monomial, which is positive. There is none
   * unless that leaves fewer products and powers.
   */
  cleared(node: Node): { product: Node; multiplier: Node } | undefined {
    const polynomial = this.expand(node);
    const exponents = new Map<Node, Rational>();
    for (const [base, e] of polynomial.flatMap(({ factors }) => factors)) {
      if (base.range.lo > 0 && e.neg().compare(exponents.get(base) ?? Rational.ZERO) > 0) exponents.set(base, e.neg());
    }
    const multiplier = { weight: this.g.one, factors: [...exponents].sort(([a], [b]) => a.id - b.id) };
    const products = polynomial.map((monomial) => this.times(monomial, multiplier));
    const nonlinear = (terms: Polynomial): number =>
      terms.reduce(
        (total, { factors }) => total + Math.max(0, factors.length + factors.filter(([, e]) => !isOne(e)).length - 1),
        0,
      );
    if (exponents.size === 0 || nonlinear(products) >= nonlinear(polynomial)) return undefined;
    return { product: this.toNode(products), multiplier: this.toNode([multiplier]) };
  }

  private expand(node: Node): Polynomial {
    const { g } = this;
    if (node.isConstant) return this.collect([{ weight: node, factors: [] }]);
    let polynomial = this.polynomials.get(node);
    if (polynomial !== undefined) return polynomial;
    this.depth++;
    const terms = [...linearForm(g, node)];
    polynomial =
      terms.length === 1 && terms[0][0] === node
        ? this.expandTerm(node)
        : this.collect(terms.flatMap(([term, weight]) => this.scaled(this.expand(term), weight)));
    this.depth--;
    this.polynomials.set(node, polynomial);
    return polynomial;
  }

  private expandTerm(node: Node): Polynomial {
    const { g } = this;
    const { op, args, parameter } = node;
    const [a, b] = args;
    if (op === variable || this.depth > NORMAL_FORM.depth || !isOpenable(g, node, this.switches))
      return this.atom(node);
    if (op === within) return this.expand(a);
    if (op === mul) return this.product(this.expand(a), this.expand(b));
    if (op === div) return this.product(this.expand(a), this.power(this.expand(b), Rational.ONE.neg()));
    if (op === powi) return this.power(this.expand(a), Rational.fromDouble(parameter));
    if (op === sqrt) return this.power(this.expand(a), HALF);
    if (op === pow && b.exact && !b.exact.isInteger) return this.power(this.expand(a), b.exact);
    if (op === log) return this.logarithm(this.expand(a));
    if (op === xlogx) return this.product(this.expand(a), this.logarithm(this.expand(a)));
    if (op === exp) return this.exponential(this.expand(a));
    const operands = args.map((arg, k) => (op === select && k === 0 ? arg : this.of(arg)));
    return this.atom(g.apply(op, operands, parameter));
  }

  private atom(base: Node, exponent = Rational.ONE): Polynomial {
    return [{ weight: this.g.one, factors: [[base, exponent]] }];
  }

  private scaled(polynomial: Polynomial, by: Node): Polynomial {
    return polynomial.map(({ weight, factors }) => ({ weight: this.g.mul(by, weight), factors }));
  }

  private collect(monomials: readonly Monomial[]): Polynomial {
    const like = new Map<string, Monomial>();
    for (const { weight, factors } of monomials) {
      const key = keyOf(factors);
      like.set(key, { weight: this.g.add(like.get(key)?.weight ?? this.g.zero, weight), factors });
    }
    return [...like.values()].filter(({ weight }) => !isExactly(weight, 0));
  }

  /** Two sums are multiplied out only if they are linear and share a variable, which brings out its square. */
  private product(p: Polynomial, q: Polynomial): Polynomial {
    const isLinear = ({ factors }: Monomial): boolean =>
      factors.length <= 1 && factors.every(([base, e]) => base.op === variable && isOne(e));
    const meets = ({ factors: [factor] }: Monomial): boolean =>
      factor !== undefined && q.some(({ factors }) => factors[0]?.[0] === factor[0]);
    const isQuadratic = p.every(isLinear) && q.every(isLinear) && p.some(meets);
    const opens = (Math.min(p.length, q.length) <= 1 || isQuadratic) && p.length * q.length <= NORMAL_FORM.terms;
    const [left, right] = [p, q].map((side) => (opens || side.length <= 1 ? side : this.atom(this.toNode(side))));
    return this.collect(left.flatMap((a) => right.map((b) => this.times(a, b))));
  }

  private times(a: Monomial, b: Monomial): Monomial {
    const exponents = new Map(a.factors);
    for (const [base, e] of b.factors) exponents.set(base, e.add(exponents.get(base) ?? Rational.ZERO));
    const factors = [...exponents].filter(([, e]) => e.sign !== 0).sort(([x], [y]) => x.id - y.id);
    return { weight: this.g.mul(a.weight, b.weight), factors };
  }

  /** The polynomial's only monomial, if no factor of it can be negative. Then powers and logarithms distribute. */
  private positive(p: Polynomial): Monomial | undefined {
    return p.length === 1 && p[0].weight.range.lo > 0 && p[0].factors.every(([base]) => base.range.lo >= 0)
      ? p[0]
      : undefined;
  }

  private power(p: Polynomial, e: Rational): Polynomial {
    const monomial = e.isInteger && p.length === 1 ? p[0] : this.positive(p);
    if (monomial === undefined) return this.atom(this.toNode(p), e);
    const factors = monomial.factors.map(([base, own]): Factor => [base, own.mul(e)]);
    return [{ weight: this.raised([monomial.weight, e]), factors }];
  }

  private logarithm(p: Polynomial): Polynomial {
    const { g } = this;
    const monomial = this.positive(p);
    if (monomial === undefined) return this.atom(g.apply(log, [this.toNode(p)]));
    const terms = monomial.factors.flatMap(([base, e]) => this.scaled(this.atom(g.apply(log, [base])), g.constant(e)));
    return this.collect([{ weight: g.apply(log, [monomial.weight]), factors: [] }, ...terms]);
  }

  /** exp(c·log u) is u^c, and u > 0 wherever the logarithm is defined. */
  private exponential(p: Polynomial): Polynomial {
    const isPower = ({ weight, factors }: Monomial): boolean =>
      weight.exact !== undefined && factors.length === 1 && factors[0][0].op === log && isOne(factors[0][1]);
    const rest = this.g.apply(exp, [this.toNode(p.filter((monomial) => !isPower(monomial)))]);
    return p
      .filter(isPower)
      .map(({ weight, factors }) => this.atom(factors[0][0].args[0], weight.exact))
      .reduce((a, b) => this.product(a, b), rest.isConstant ? this.expand(rest) : this.atom(rest));
  }

  private raised([base, e]: Factor): Node {
    const { g } = this;
    const n = Number(e.numerator);
    return e.isInteger && Math.abs(n) <= POWERS.squared ? g.powi(base, n) : power(g, base, g.constant(e));
  }

  /** A long product of real powers is relaxed far better as the exponential of a sum of logarithms. */
  private productOf(factors: readonly Factor[]): Node {
    const { g } = this;
    const isSignomial = factors.every(([base]) => base.range.lo > 0) && factors.some(([, e]) => !e.isInteger);
    if (isSignomial && factors.length >= NORMAL_FORM.signomial) {
      const logarithms = factors.map(([base, e]) => g.mul(g.constant(e), g.apply(log, [base])));
      return g.apply(exp, [sumOf(g, logarithms)]);
    }
    const isBelow = ([, e]: Factor): boolean => e.isInteger && e.sign < 0;
    const top = factors.filter((factor) => !isBelow(factor)).map((factor) => this.raised(factor));
    const bottom = factors.filter(isBelow).map(([base, e]) => this.raised([base, e.neg()]));
    const [numerator, denominator] = [top, bottom].map((side) => side.reduce((a, b) => g.mul(a, b), g.one));
    return g.div(numerator, denominator);
  }

  /** Monomials that are a variable times the same function are gathered again: that is one product, and not several. */
  private toNode(polynomial: Polynomial): Node {
    const { g } = this;
    const groups = new Map<string, { coefficient: Node; rest: readonly Factor[] }[]>();
    for (const { weight, factors } of polynomial) {
      const plain = factors.filter(([base, e]) => base.op === variable && e.sign > 0);
      const isGathered = plain.length === 1 && isOne(plain[0][1]) && factors.length > 1;
      const rest = isGathered ? factors.filter((factor) => factor !== plain[0]) : factors;
      append(groups, keyOf(rest), { coefficient: isGathered ? g.mul(weight, plain[0][0]) : weight, rest });
    }
    const terms = [...groups.values()].map((group) => {
      const coefficient = sumOf(
        g,
        group.map((each) => each.coefficient),
      );
      return this.gathered(coefficient, group[0].rest);
    });
    return sumOf(g, terms);
  }

  private gathered(coefficient: Node, factors: readonly Factor[]): Node {
    const { g } = this;
    const rest = this.productOf(factors);
    if (coefficient.isConstant) return g.mul(coefficient, rest);
    if (rest.op === div && rest.args[0] === g.one) return g.div(coefficient, rest.args[1]);
    const ratio = rest.op === log ? ratioOf(g, coefficient, rest.args[0]) : undefined;
    return ratio ? g.mul(ratio, g.apply(xlogx, rest.args)) : g.mul(coefficient, rest);
  }
}

/** The rational c for which a = c·b, if there is one. */
function ratioOf(g: Graph, a: Node, b: Node): Node | undefined {
  const [top, bottom] = [linearForm(g, a), linearForm(g, b)];
  const ratios = new Set([...bottom].map(([term, weight]) => g.div(top.get(term) ?? g.zero, weight)));
  const [ratio] = ratios;
  return top.size === bottom.size && ratios.size === 1 && ratio.exact?.sign ? ratio : undefined;
}
