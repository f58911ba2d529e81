/**
 * Sums of coefficient × scale, in a variable t > 0 that grows without bound towards an end. A scale is Lᵠ·exp(E), where
 * L = log t and E is again such a sum, so tᵖ is exp(p·L). These are transseries, cut short (van der Hoeven, "Transseries
 * and Real Differential Algebra").
 *
 * Nothing is ever dropped: what is cut off goes into the last coefficient. So a series *equals* its function, at each
 * point where that is defined and the `conditions` hold, however far from the end. The order of its terms decides only
 * how tight its enclosure is, and may be a guess.
 */
import type { Graph } from "../../graph/graph.js";
import type { Node } from "../../graph/node.js";
import { splitFactor } from "../../graph/ops/arithmetic.js";
import { exp, log, xlogx } from "../../graph/ops/exponential.js";
import { pow } from "../../graph/ops/powers.js";
import { above, factorOf } from "../../graph/ops/sets.js";
import { POWERS } from "../../tuning.js";

export interface Scale {
  /** The same for equal scales. */
  readonly key: string;
  /** The same only if they also have the same nodes and the same rough terms, so that one can stand for the other. */
  readonly signature: string;
  /** The power q of L. */
  readonly logs: Node;
  /** E, whose scales all grow. */
  readonly exponent: Series;
  /** How deep its exponentials nest: 1 for a power of t, and 2 for eᵗ. */
  readonly height: number;
}

export interface Term {
  readonly coefficient: Node;
  readonly scale: Scale;
  /** The coefficient itself varies with t, so the terms after it tell nothing more. */
  readonly isRough?: boolean;
}

/** The dominant term comes first. */
export type Series = readonly Term[];

export const isZero = ({ range }: Node): boolean => range.lo === 0 && range.hi === 0;
export const likelySign = (node: Node): number => (isZero(node) ? 0 : node.range.hi >= -node.range.lo ? 1 : -1);

/** 1 for a scale that grows, -1 for one that decays, and 0 for the scale 1. */
export const trendOf = ({ logs, exponent }: Scale): number => likelySign(exponent[0]?.coefficient ?? logs);

function scaleOf(logs: Node, exponent: Series): Scale {
  const terms = exponent.map(({ coefficient, scale }) => `${coefficient.id}*${scale.key}`);
  const height = Math.max(0, ...exponent.map(({ scale }) => scale.height + 1));
  const details = exponent.map(
    ({ coefficient, scale, isRough }) => `${coefficient.id}${isRough ? "~" : "*"}${scale.signature}`,
  );
  return {
    key: `(${isZero(logs) ? "" : logs.id};${terms})`,
    signature: `(${logs.id};${details})`,
    logs,
    exponent,
    height,
  };
}

type Combination = (a: Scale, b: Scale) => Scale;

/** The arithmetic of series on one side of an end, and the nodes that enclose them. */
export class SeriesAlgebra {
  /** What has been assumed so far. Each condition is defined wherever the function is, and the earlier ones hold. */
  readonly conditions = new Set<Node>();
  /** How many terms it has handled. */
  work = 0;
  private readonly unit: Scale;
  private readonly logarithm: Scale;

  /** `size` is positive, and is t raised to `direction`. A series keeps up to `length` terms. `sharpened` may narrow the enclosure of a leading coefficient. */
  constructor(
    private readonly g: Graph,
    private readonly size: Node,
    private readonly direction: 1 | -1,
    private readonly length: number,
    private readonly sharpened: (coefficient: Node) => Node,
  ) {
    this.unit = scaleOf(g.zero, []);
    this.logarithm = scaleOf(g.one, []);
  }

  /** A value at the scale 1. */
  level(coefficient: Node, isRough = false): Series {
    return isZero(coefficient) ? [] : [{ coefficient, scale: this.unit, isRough: isRough && !coefficient.isConstant }];
  }

  /** offset + slope × size */
  line(offset: Node, slope: Node): Series {
    return this.plus(this.level(offset), [{ coefficient: slope, scale: this.power(this.direction) }]);
  }

  plus(a: Series, b: Series): Series {
    return this.shortened(this.collected([...a, ...b]));
  }

  times(a: Series, b: Series): Series {
    const product = (p: Term, q: Term): Term => ({
      coefficient: this.g.mul(p.coefficient, q.coefficient),
      scale: this.product(p.scale, q.scale),
      isRough: p.isRough || q.isRough,
    });
    return this.shortened(this.collected(a.flatMap((p) => b.map((q) => product(p, q)))));
  }

  weighted(weight: Node, a: Series): Series {
    return this.collected(a.map((term) => ({ ...term, coefficient: this.g.mul(weight, term.coefficient) })));
  }

  /** The dominant scale of some series, which is positive, and each series divided by it. */
  factored(...all: Series[]): [Scale, ...Series[]] {
    const scales = all.flatMap((a) => a[0]?.scale ?? []);
    const lead = scales.reduce((most, scale) => (this.exceeds(scale, most) ? scale : most), scales[0] ?? this.unit);
    if (!isZero(lead.logs)) this.assumeLarge();
    const divided = (term: Term): Term => ({ ...term, scale: this.ratio(term.scale, lead) });
    return [lead, ...all.map((a) => this.collected(a.map(divided)))];
  }

  /** A positive scale to a power. */
  raised(scale: Scale, power: Node): Series {
    return [{ coefficient: this.g.one, scale: this.toThe(scale, power) }];
  }

  /** The logarithm of a positive scale. No scale is as slow as log L, so that is a coefficient. */
  logOf({ logs, exponent }: Scale): Series {
    const { g } = this;
    return isZero(logs) ? exponent : this.plus(exponent, this.level(g.mul(logs, g.apply(log, [this.logT])), true));
  }

  /** The exponential of a series whose scales all grow. */
  expOf(exponent: Series): Series {
    return [{ coefficient: this.g.one, scale: scaleOf(this.g.zero, exponent) }];
  }

  /**
   * The series as a node. The terms that grow are nested as in Horner's rule, (c₀·(s₀/s₁) + c₁)·s₁, so that near the end
   * the first decides the sign, and ∞ never meets -∞.
   */
  valueOf(series: Series): Node {
    const { g } = this;
    const a = series.map((term, k) => (k > 0 ? term : { ...term, coefficient: this.sharpened(term.coefficient) }));
    const growing = a.filter(({ scale }) => trendOf(scale) > 0);
    const nested = growing.reduce(
      (total, { coefficient, scale }, k) =>
        g.mul(g.add(total, coefficient), this.sizeOf(this.ratio(scale, growing[k + 1]?.scale ?? this.unit))),
      g.zero,
    );
    const rest = a.filter(({ scale }) => trendOf(scale) <= 0);
    return rest.reduce((total, { coefficient, scale }) => g.add(total, g.mul(coefficient, this.sizeOf(scale))), nested);
  }

  private get logT(): Node {
    return this.g.mul(this.g.number(this.direction), this.g.apply(log, [this.size]));
  }

  /** Assumes that t > 1, which makes every scale positive. */
  private assumeLarge(): void {
    const { g, size } = this;
    this.conditions.add(this.direction > 0 ? g.less(g.one, size) : g.less(size, g.one));
  }

  private power(p: number): Scale {
    return scaleOf(this.g.zero, [{ coefficient: this.g.number(p), scale: this.logarithm }]);
  }

  private readonly product = this.remembered((a, b) =>
    scaleOf(merged(this.g, a.logs, b.logs), this.collected([...a.exponent, ...b.exponent])),
  );

  private toThe({ logs, exponent }: Scale, power: Node): Scale {
    return scaleOf(isZero(logs) ? logs : this.g.mul(power, logs), this.weighted(power, exponent));
  }

  private readonly ratio = this.remembered((a, b) =>
    a.key === b.key ? this.unit : this.product(a, this.toThe(b, this.g.number(-1))),
  );

  /** A long expansion meets the same few pairs of scales again and again. Each time counts as the same `work`. */
  private remembered(combine: Combination): Combination {
    const results = new Map<string, Map<string, { readonly scale: Scale; readonly work: number }>>();
    return (a, b) => {
      const known = results.get(a.signature)?.get(b.signature);
      if (known) {
        this.work += known.work;
        return known.scale;
      }
      const before = this.work;
      const scale = combine(a, b);
      const others = results.get(a.signature) ?? new Map();
      results.set(a.signature, others.set(b.signature, { scale, work: this.work - before }));
      return scale;
    };
  }

  private exceeds(a: Scale, b: Scale): boolean {
    return trendOf(this.ratio(a, b)) > 0;
  }

  /** The terms in order, with those of one scale added up. */
  private collected(terms: readonly Term[]): Series {
    this.work += terms.length;
    const sums = new Map<string, Term>();
    for (const term of terms) {
      const { coefficient, isRough } = sums.get(term.scale.key) ?? { coefficient: this.g.zero };
      const sum = merged(this.g, coefficient, term.coefficient);
      sums.set(term.scale.key, { coefficient: sum, scale: term.scale, isRough: isRough || term.isRough });
    }
    // By insertion, since guesses need not make a consistent order.
    const ordered: Term[] = [];
    for (const term of sums.values()) {
      if (isZero(term.coefficient)) continue;
      ordered.splice(ordered.findLastIndex(({ scale }) => !this.exceeds(term.scale, scale)) + 1, 0, term);
    }
    return ordered;
  }

  /** The same sum, with all that follows its first rough term, or the last that it has room for, taken into that one. */
  private shortened(a: Series): Series {
    const last = a.findIndex(({ isRough }, k) => isRough || k === this.length - 1);
    if (last < 0 || last === a.length - 1) return a;
    const [scale, rest] = this.factored(a.slice(last));
    return [...a.slice(0, last), { coefficient: this.valueOf(rest), scale, isRough: true }];
  }

  /** A scale as a node, in which no factor that grows meets one that decays. */
  private sizeOf(scale: Scale): Node {
    const { g } = this;
    const { logs, exponent } = scale;
    const isPower = exponent.every((term) => term.scale.key === this.logarithm.key);
    if (isPower) return this.powerTimesLogs(exponent[0]?.coefficient ?? g.zero, logs);
    if (isZero(logs)) return g.apply(exp, [this.valueOf(exponent)]);
    // An exponential can spare one power of t, which outweighs any power of L.
    const spared = this.power(trendOf(scale));
    return g.mul(
      this.sizeOf(scaleOf(logs, spared.exponent)),
      this.sizeOf(this.ratio(scaleOf(g.zero, exponent), spared)),
    );
  }

  /** tᵖ·Lᵠ is the q-th power of tʳ·L, for r = p/q. That is s·log s over r, for s = tʳ, and `xlogx` gives its exact range. */
  private powerTimesLogs(p: Node, q: Node): Node {
    const { g } = this;
    const ofT = (r: Node): Node => toPower(g, this.size, g.mul(g.number(this.direction), r));
    if (isZero(q)) return ofT(p);
    const isPolynomial = q.exact?.isInteger && q.exact.sign > 0 && q.range.hi <= POWERS.squared;
    if (!isPolynomial) this.assumeLarge();
    const ofLogs = (base: Node): Node => toPower(g, isPolynomial ? base : g.apply(above, [base, g.zero], 1), q);
    if (isZero(p) || !q.range.nonzero) return g.mul(ofT(p), ofLogs(this.logT));
    // A power p that depends on other variables may be 0. `factorOf` then allows any value.
    const r = g.div(p, q);
    const top = g.apply(xlogx, [ofT(r)]);
    return ofLogs(r.range.nonzero ? g.div(top, r) : g.apply(factorOf, [top, r]));
  }
}

/** a + b, in which multiples of one node cancel. */
function merged(g: Graph, a: Node, b: Node): Node {
  const [[p, x], [q, y]] = [splitFactor(g, a), splitFactor(g, b)];
  return x === y ? g.mul(g.add(p, q), x) : g.add(a, b);
}

/** The base must be positive, unless the power is a small natural number. */
function toPower(g: Graph, base: Node, power: Node): Node {
  const n = isZero(power) ? 0 : power.exact?.isInteger ? power.range.lo : Infinity;
  if (n === 0) return g.one;
  if (Math.abs(n) > POWERS.squared) return g.apply(pow, [base, power]);
  return g.powi(n < 0 ? g.div(g.one, base) : base, Math.abs(n));
}
