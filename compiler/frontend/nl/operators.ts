/** The operators of an .nl file, by their codes, and what each means as nodes. */
import { Rational } from "../../../runtime/numeric/rational.js";
import type { Graph } from "../../graph/graph.js";
import type { Node } from "../../graph/node.js";
import { MATH_FUNCTIONS, type MathFunction, remainder } from "../../graph/ops/library.js";
import { both, either } from "../../graph/ops/logic.js";
import { inPairs, sumOf } from "../../graph/sums.js";
import type { Comparisons } from "./comparisons.js";

export interface Builder {
  readonly g: Graph;
  readonly compare: Comparisons;
  /** The power, which depends on which variables are integers. */
  power(base: Node, exponent: Node): Node;
  /** Refuses the operator under way. */
  fail(message: string, fix: string): never;
}

export interface Operator {
  /** The number of operands. That of a list comes from the count that follows the code. */
  readonly arity: number | ((stated: number) => number);
  build(builder: Builder, args: Node[]): Node;
}

const fixed = (arity: number, build: (g: Graph, ...args: Node[]) => Node): Operator => ({
  arity,
  build: ({ g }, args) => build(g, ...args),
});

const list = (build: Operator["build"]): Operator => ({ arity: (stated) => stated, build });

const call = (g: Graph, name: string, args: readonly Node[]): Node =>
  (MATH_FUNCTIONS.get(name) as MathFunction).build(g, args);

const unary = (name: string): Operator => fixed(1, (g, x) => call(g, name, [x]));
const binary = (build: (g: Graph, a: Node, b: Node) => Node): Operator => fixed(2, build);

const relation = (build: (compare: Comparisons, a: Node, b: Node) => Node): Operator => ({
  arity: 2,
  build: ({ compare }, [a, b]) => build(compare, a, b),
});

/** An operator whose operands are conditions. */
const logical = ({ arity, build }: Operator): Operator => ({
  arity,
  build: (b, args) =>
    build(
      b,
      args.map((arg) => b.compare.truthOf(arg)),
    ),
});

const negated = ({ arity, build }: Operator): Operator => ({ arity, build: (b, args) => b.g.not(build(b, args)) });

const all = (g: Graph, conditions: readonly Node[]): Node => inPairs([g.one, ...conditions], (a, b) => both(g, a, b));

/** Each pair is a condition of its own. */
const MOST_DIFFERENT = 300;

const allDifferent = list(({ g, compare, fail }, args) => {
  if (args.length > MOST_DIFFERENT) fail(`\`alldiff\` is past the limit of ${MOST_DIFFERENT} values.`, "Use fewer.");
  const pairs = args.flatMap((a, i) => args.slice(0, i).map((b) => g.not(compare.same(b, a))));
  return all(g, pairs);
});

/** How many of the others equal the first. */
const numberOf = list(({ g, compare }, [x, ...others]) => {
  const matches = others.map((other) => compare.same(x, other));
  return sumOf(g, matches);
});

/** Slopes and breakpoints in turn, then the argument. The term is 0 at 0, so each hinge opens away from there. */
const piecewiseLinear: Operator = {
  arity: (slopes) => 2 * slopes,
  build({ g, fail }, args) {
    const x = args[args.length - 1];
    const hinges: Node[] = [];
    let slopeAtZero = args[0];
    if (args.slice(0, -1).some(({ exact }) => exact === undefined))
      fail("The slopes and breakpoints of a piecewise-linear term must be constants.", "Have the file written again.");
    for (let k = 1; k < args.length - 1; k += 2) {
      const [before, at, after] = args.slice(k - 1, k + 2);
      if (k > 1 && at.range.lo < args[k - 2].range.lo)
        fail("The breakpoints of a piecewise-linear term must not fall.", "Put them in order.");
      const isLeft = at.range.lo < 0;
      if (isLeft) slopeAtZero = after;
      hinges.push(g.mul(g.sub(after, before), call(g, "max", [isLeft ? g.sub(at, x) : g.sub(x, at), g.zero])));
    }
    return sumOf(g, [g.mul(slopeAtZero, x), ...hinges]);
  },
};

const MOST_PLACES = 400;

const truncated: Operator = {
  arity: 2,
  build({ g, fail }, [x, { exact, range }]) {
    if (!exact?.isInteger || Math.abs(range.lo) > MOST_PLACES)
      fail("The decimal places of `trunc` must be a small whole constant.", "Write trunc(x * 10^n) / 10^n.");
    const power = Rational.of(10n).pow(Math.abs(range.lo));
    const scale = g.constant(range.lo < 0 ? Rational.ONE.div(power) : power);
    return g.div(call(g, "trunc", [g.mul(scale, x)]), scale);
  },
};

const raised: Operator = { arity: 2, build: (b, [x, y]) => b.power(x, y) };

/** |x|^y, with the sign of x. */
const signedPower: Operator = {
  arity: 2,
  build(b, [x, y]) {
    const { g } = b;
    const size = b.power(call(g, "abs", [x]), y);
    return g.select(g.less(x, g.zero), g.neg(size), size);
  },
};

const choice: Operator = { arity: 3, build: ({ g, compare }, [test, a, b]) => g.select(compare.truthOf(test), a, b) };
const atLeast = relation((compare, a, b) => compare.atMost(b, a));
const atMost = relation((compare, a, b) => compare.atMost(a, b));
const equals = relation((compare, a, b) => compare.equation(a, b));

export const OPERATORS: Readonly<Record<number, Operator | undefined>> = {
  0: binary((g, a, b) => g.add(a, b)),
  1: binary((g, a, b) => g.sub(a, b)),
  2: binary((g, a, b) => g.mul(a, b)),
  3: binary((g, a, b) => g.div(a, b)),
  4: binary(remainder),
  5: raised,
  // `a less b`.
  6: binary((g, a, b) => call(g, "max", [g.sub(a, b), g.zero])),
  11: list(({ g }, args) => call(g, "min", args)),
  12: list(({ g }, args) => call(g, "max", args)),
  13: unary("floor"),
  14: unary("ceil"),
  15: unary("abs"),
  16: fixed(1, (g, x) => g.neg(x)),
  20: logical(binary(either)),
  21: logical(binary(both)),
  22: relation((compare, a, b) => compare.below(a, b)),
  23: atMost,
  24: equals,
  28: atLeast,
  29: relation((compare, a, b) => compare.below(b, a)),
  30: negated(relation((compare, a, b) => compare.same(a, b))),
  34: logical(fixed(1, (g, a) => g.not(a))),
  35: choice,
  37: unary("tanh"),
  38: unary("tan"),
  39: unary("sqrt"),
  40: unary("sinh"),
  41: unary("sin"),
  42: unary("log10"),
  43: unary("log"),
  44: unary("exp"),
  45: unary("cosh"),
  46: unary("cos"),
  47: unary("atanh"),
  48: binary((g, y, x) => call(g, "atan2", [y, x])),
  49: unary("atan"),
  50: unary("asinh"),
  51: unary("asin"),
  52: unary("acosh"),
  53: unary("acos"),
  54: list(({ g }, args) => sumOf(g, args)),
  55: binary((g, a, b) => call(g, "trunc", [g.div(a, b)])),
  58: truncated,
  // `count`.
  59: logical(list(({ g }, args) => sumOf(g, args))),
  60: numberOf,
  // `atleast k (…)` is k ≤ count(…). Then `atmost` and `exactly`, and the negations of the three.
  62: atMost,
  63: atLeast,
  64: piecewiseLinear,
  66: equals,
  67: negated(atMost),
  68: negated(atLeast),
  69: negated(equals),
  70: logical(list(({ g }, args) => all(g, args))),
  71: logical(list(({ g }, args) => inPairs(args, (a, b) => either(g, a, b)))),
  72: logical(choice),
  73: logical(binary((g, a, b) => g.select(a, b, g.not(b)))),
  74: allDifferent,
  75: negated(allDifferent),
  76: raised,
  77: fixed(1, (g, x) => g.powi(x, 2)),
  78: raised,
  // The logistic function.
  79: fixed(1, (g, x) => g.div(g.one, g.add(g.one, call(g, "exp", [g.neg(x)])))),
  80: signedPower,
};

const OF_TIES = "Solvers differ on its ties. Write them out, as in floor(x + 0.5).";
const OF_STRINGS = "Use numbers in place of the strings.";

/** The operators that are refused, each with its fix. */
export const REFUSED: Readonly<Record<number, readonly [name: string, fix: string] | undefined>> = {
  56: ["`precision`", OF_TIES],
  57: ["`round`", OF_TIES],
  61: ["`numberof` on strings", OF_STRINGS],
  65: ["`if` on strings", OF_STRINGS],
};
