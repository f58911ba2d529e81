/**
 * Random problems with constraints, around a planted point p. Each constraint holds at p by construction, since its
 * constant is its own left side at p. A condition is a term whose value is 1 or 0.
 */
import { CompileError } from "../../compiler/frontend/diagnostic.js";
import { readExpression } from "../../compiler/frontend/typescript/index.js";
import { MATH_FUNCTIONS } from "../../compiler/graph/ops/library.js";
import type { Random } from "../functions/doubles.js";
import {
  boundsText,
  decimal,
  FAMILIES,
  type Family,
  op,
  powi,
  randomTerm,
  substituted,
  sum,
  type Term,
  valueOfTerm,
  variables,
} from "../kernels/terms.js";
import { isValue } from "../oracle/mpfr.js";

export interface Case {
  /** As the compiler gets them. */
  readonly f: Term;
  readonly subjectTo: readonly Term[];
  readonly integers: readonly number[];
  readonly bounds: number[][];
  readonly maximize: boolean;
  /** f where all the constraints hold, and undefined elsewhere. */
  readonly whole: Term;
  /** Terms that are at most 0 at every feasible point. */
  readonly residuals: readonly Term[];
  /** Feasible points, whose coordinates are the decimals that they print as, and f at all of them. */
  readonly planted: number[][];
  readonly value: Term;
  readonly isOptimal: boolean;
}

const written = (term: Term, text: string): Term => ({ ...term, text: `(${text})` });
const atMost = (a: Term, b: Term) => written(op("select", op("less", b, a), 0, 1), `${a.text} <= ${b.text}`);
const differ = (a: Term, b: Term) => written(op("select", op("equal", a, b), 0, 1), `${a.text} !== ${b.text}`);
const either = (a: Term, b: Term) => written(op("select", a, 1, b), `${a.text} || ${b.text}`);
const both = (a: Term, b: Term) => written(op("select", a, b, 0), `${a.text} && ${b.text}`);
const not = (a: Term) => written(op("select", a, 0, 1), `!${a.text}`);

const COORDINATES = [0, 0, 1, 1, -1, 2, 0.5, -0.5, 0.1, 0.3, -0.7, 1.25, 2.3, -1.9];
const UNARY = [...MATH_FUNCTIONS].filter(([, { arity }]) => arity === 1).map(([name]) => name);

/** What is special about a problem. Any of it also turns up now and then in the others. */
const FLAVOURS = {
  linear: { families: [], kinds: "active active equation equation dependent pair slack" },
  smooth: { families: ["smooth"], kinds: "active active equation slack" },
  degenerate: { families: ["smooth", "kinked"], kinds: "active equation dependent dependent vanishing pair" },
  partial: { families: ["partial", "kinked"], kinds: "active equation slack untaken domain" },
  logical: { families: ["smooth", "jumping"], kinds: "active strict differ either either untaken" },
  integer: { families: ["smooth", "jumping"], kinds: "active equation slack strict differ either" },
  penalized: { families: ["smooth", "kinked"], kinds: "active active equation dependent" },
  guarded: { families: FAMILIES, kinds: "active active equation slack strict either domain" },
} satisfies Record<string, { families: Family[]; kinds: string }>;
export type Flavour = keyof typeof FLAVOURS;
export const FLAVOUR_NAMES = Object.keys(FLAVOURS) as Flavour[];
const ALL_KINDS = Object.values(FLAVOURS).flatMap(({ kinds }) => kinds.split(" "));

interface Constraint {
  readonly condition: Term;
  /** It is 0 at p, and not negative where the condition holds. */
  readonly gain?: Term;
  readonly residuals?: Term[];
  /** It is 0 where the condition holds, and elsewhere outweighs the gain. */
  readonly penalty?: Term;
}

class Planter {
  readonly xs: Term[];
  readonly p: number[] = [];
  readonly bounds: number[][] = [];
  readonly integers: number[] = [];
  /** The problem sees each variable through one of these. Through some, -p is as good as p. */
  readonly leaves: Term[] = [];
  readonly mirrored: number[] = [];
  /** Terms that are 0 at p, and not negative at any feasible point. */
  readonly gains: Term[] = [];
  /** The differences g - g(p) of the inequalities and the equations that bind so far. */
  private readonly binding: [Term, boolean][] = [];

  constructor(
    private readonly random: Random,
    private readonly flavour: Flavour,
  ) {
    this.xs = variables(random.pick([1, 2, 2, 2, 3, 3, 4]));
    for (const [i, x] of this.xs.entries()) this.plant(i, x);
  }

  private plant(i: number, x: Term): void {
    const { random } = this;
    const isDiscrete = random.below(this.flavour === "integer" ? 3 : 24) < 2;
    const isInteger = isDiscrete && random.below(2) === 0;
    const at = isInteger ? random.below(6) - 2 : random.pick(COORDINATES);
    const reach = () => random.pick([0, 0, 0.1, 0.5, 1, 1, 2.2, 3, 3, 10, Infinity]);
    const [lo, hi] = [at - reach(), at + reach()].map((end) => Number(end.toFixed(2)) + 0);
    let leaf = x;
    if (isInteger) this.integers.push(i);
    else if (isDiscrete) leaf = op(random.pick(["round", "round", "floor", "ceil", "trunc"]), x);
    else if (this.flavour !== "linear" && at !== 0 && lo <= -at && -at <= hi && random.below(3) === 0) {
      leaf = random.below(2) ? powi(x, 2) : op("abs", x);
      this.mirrored.push(i);
    }
    this.p.push(at);
    this.bounds.push([lo, hi]);
    this.leaves.push(leaf);
    if (leaf === x && lo === at) this.gains.push(op("sub", x, at));
    if (leaf === x && hi === at) this.gains.push(op("sub", at, x));
    // This is negative between two whole numbers.
    if (isDiscrete) this.gains.push(op("mul", this.offset(leaf), op("add", this.offset(leaf), random.pick([1, -1]))));
  }

  at(term: Term): Term {
    return substituted(term, this.p.map(decimal));
  }

  offset(term: Term): Term {
    return op("sub", term, this.at(term));
  }

  /** A term that is defined at p, and of a modest size there. */
  term(depth = 1 + this.random.below(2)): Term {
    const { random, leaves } = this;
    const { families } = FLAVOURS[this.flavour];
    const linear = () => sum(leaves.map((x) => op("mul", random.pick([1, 1, -1, 2, 0, 0.1, -0.3, 7]), x)));
    if (families.length === 0 || random.below(5) === 0) return linear();
    let term = randomTerm(random, leaves, depth, families);
    if (this.flavour !== "smooth" && random.below(5) === 0) term = op(random.pick(UNARY), term);
    // The relaxation multiplies a row by a denominator of one sign.
    const x = random.pick(leaves);
    if (random.below(6) === 0)
      term = op("div", term, random.pick([x, op("add", x, 3), op("sub", x, 13), op("add", powi(x, 2), 1)]));
    if (random.below(2)) term = op("add", term, random.pick([linear(), ...leaves]));
    const value = valueOfTerm(this.at(term));
    // A negative base has a power at a constant whole exponent, and none at a variable one.
    const isDefined = isValue(value) && isValue(valueOfTerm(term, this.p));
    return isDefined && Math.abs(value.near) < 1e4 ? term : this.term(depth);
  }

  private binds(g: Term, isEquation: boolean): Constraint {
    const { random } = this;
    const offset = this.offset(g);
    this.binding.push([offset, isEquation]);
    const weight = random.pick<Term | number>(isEquation ? [1, -1, -2.5, 0.3, this.term(1)] : [-1, -1, -0.3, -20]);
    const hinge = op("select", op("less", this.at(g), g), op("add", offset, powi(offset, 2)), 0);
    const excess = isEquation
      ? random.pick([op("abs", offset), op("max", offset, op("neg", offset))])
      : random.pick([op("max", 0, offset), op("neg", op("min", op("neg", offset), 0)), hinge]);
    return {
      condition: isEquation ? op("equal", g, this.at(g)) : atMost(g, this.at(g)),
      gain: op("mul", weight, offset),
      penalty: typeof weight === "number" ? op("mul", random.pick([25, 1e6]), excess) : undefined,
      residuals: isEquation ? [offset, op("neg", offset)] : [offset],
    };
  }

  constraint(): Constraint {
    const { random } = this;
    const kind = random.pick(random.below(8) ? FLAVOURS[this.flavour].kinds.split(" ") : ALL_KINDS);
    const g = this.term();
    const beyond = op("add", this.at(g), random.pick([0.000001, 0.1, 1]));
    const before = op("sub", this.at(g), random.pick([0.000001, 0.1, 1]));
    if (kind === "slack") return { condition: atMost(g, beyond), residuals: [op("sub", g, beyond)] };
    if (kind === "strict") return { condition: op("less", g, beyond), residuals: [op("sub", g, beyond)] };
    if (kind === "differ") return { condition: differ(g, random.pick([beyond, before])) };
    if (kind === "vanishing") return this.binds(powi(this.offset(g), random.pick([2, 2, 3])), random.below(2) === 0);
    if (kind === "pair")
      return { ...this.binds(g, true), condition: both(atMost(g, this.at(g)), atMost(this.at(g), g)) };
    if (kind === "dependent" && this.binding.length > 0) {
      const [[a, isFirst], [b, isSecond]] = [random.pick(this.binding), random.pick(this.binding)];
      return this.binds(op("add", op("mul", random.pick([1, 3, 0.1]), a), b), isFirst && isSecond);
    }
    if (kind === "domain") {
      // It binds only by being undefined beyond p.
      const root = random.pick([op("sqrt", this.offset(g)), op("pow", this.offset(g), 1.5)]);
      return { condition: atMost(root, decimal(2)), gain: this.offset(g), residuals: [op("neg", this.offset(g))] };
    }
    if (kind === "either") {
      const h = this.term();
      const limit = op("sub", this.at(h), random.pick([0, 0.1, 1]));
      const sides = [random.below(3) ? atMost(g, this.at(g)) : op("equal", g, this.at(g)), atMost(h, limit)];
      const [a, b] = random.below(2) ? sides : sides.reverse();
      const condition = random.below(3) ? either(a, b) : not(both(not(a), not(b)));
      return { condition, gain: op("max", op("neg", this.offset(g)), op("sub", limit, h)) };
    }
    if (kind === "untaken") {
      const undefinedAtP = atMost(op(random.pick(["sqrt", "log"]), op("sub", g, beyond)), this.term(1));
      const first = random.pick([atMost(g, this.at(g)), op("less", g, beyond)]);
      if (random.below(2)) return { condition: either(first, undefinedAtP) };
      const h = this.term();
      return { condition: op("select", first, atMost(h, this.at(h)), undefinedAtP) };
    }
    return this.binds(g, kind === "equation");
  }
}

/** If p `isOptimal`, f is a constant plus gains. Off the feasible set those are mostly negative. */
export function randomCase(random: Random, flavour: Flavour, isOptimal: boolean): Case {
  const planter = new Planter(random, flavour);
  const { p, leaves, mirrored, integers, bounds } = planter;
  const constraints = Array.from({ length: 1 + random.below(p.length + 1) }, () => planter.constraint());
  const gains = [...planter.gains, ...constraints.flatMap(({ gain }) => gain ?? [])].filter(() => random.below(5) > 0);
  if (flavour !== "linear" || gains.length === 0) {
    const weight = random.pick([1, 1, 0.01]);
    gains.push(...leaves.filter(() => random.below(6) > 0).map((x) => op("mul", weight, powi(planter.offset(x), 2))));
    const other = planter.offset(planter.term());
    if (random.below(2)) gains.push(random.below(3) ? powi(other, 2) : op("abs", other));
  }
  const level = decimal(random.pick([0, 0, 1, -2.7, 1000]));
  let f = isOptimal ? sum([level, ...gains]) : op("add", planter.term(3), planter.term(1));
  let value = isOptimal ? level : planter.at(f);

  const stated: Constraint[] = [];
  for (const constraint of constraints) {
    const { condition, gain, penalty } = constraint;
    if (penalty && random.below(flavour === "penalized" ? 6 : 60) < 5) {
      f = op("add", f, penalty);
      continue;
    }
    if (random.below(flavour === "guarded" ? 6 : 60) >= 5) {
      stated.push(constraint);
      continue;
    }
    const excess = random.pick([
      decimal(0.5),
      decimal(1e6),
      decimal(1e20),
      powi(decimal(10), 300),
      op("exp", leaves[0]),
    ]);
    const otherwise = random.below(2) ? op("NaN") : op("add", level, excess);
    if (gain === undefined && random.below(2)) f = op("add", f, op("select", condition, 0, excess));
    else f = random.below(2) ? op("select", condition, f, otherwise) : op("select", not(condition), otherwise, f);
  }
  const maximize = random.below(4) === 0;
  if (maximize) [f, value] = [op("neg", f), op("neg", value)];
  const subjectTo = stated.map(({ condition }) => condition);
  const conditions = [...subjectTo, ...integers.map((i) => op("isWhole", planter.xs[i]))];
  return {
    f,
    subjectTo,
    integers,
    bounds,
    maximize,
    whole: conditions.reduce((inner, condition) => op("select", condition, inner, op("NaN")), f),
    residuals: stated.flatMap(({ residuals = [] }) => residuals),
    planted: mirrored.reduce((points, i) => points.flatMap((q) => [q, q.with(i, -q[i])]), [p]),
    value,
    isOptimal,
  };
}

export const sourceOf = ({ f, subjectTo, integers, bounds }: Case) => ({
  f: f.text,
  bounds: boundsText(bounds),
  subjectTo: subjectTo.map(({ text }) => text),
  integer: integers.map((i) => `x${i}`),
});

/** Undefined if the front end refuses it, as it does a constant condition that it cannot decide. */
export function objectiveOf(problem: Case) {
  const { f, ...options } = sourceOf(problem);
  try {
    return readExpression(f, options).objective;
  } catch (error) {
    if (error instanceof CompileError) return undefined;
    throw error;
  }
}
