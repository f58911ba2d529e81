/** The operators of an .nl file, by their codes, and what each means as nodes. */
import { Rational } from "../../../runtime/numeric/rational.js";
import { equation } from "../../graph/conditions.js";
import type { Graph } from "../../graph/graph.js";
import type { Node } from "../../graph/node.js";
import { MATH_FUNCTIONS, type MathFunction, remainder } from "../../graph/ops/library.js";
import { isWholeNumber } from "../../graph/properties.js";
import { inPairs, sumOf } from "../../graph/sums.js";

/** What an expression gives. A condition is a node with the values 0 and 1. */
export type Sort = "number" | "condition";

export interface Builder {
  readonly g: Graph;
  /** The power, which depends on which variables are integers. */
  power(base: Node, exponent: Node): Node;
  /** Refuses the operator under way. */
  fail(message: string, fix: string): never;
}

export interface Operator {
  readonly result: Sort;
  /** The sort of each operand. Those of a list all have the first. */
  readonly operands: readonly Sort[];
  /** For a list: its operands, from the count that follows the code. */
  readonly length?: (stated: number) => number;
  build(builder: Builder, args: Node[]): Node;
}

type Build = (g: Graph, ...args: Node[]) => Node;

const fixed = (result: Sort, operands: readonly Sort[], build: Build): Operator => ({
  result,
  operands,
  build: ({ g }, args) => build(g, ...args),
});

const list = (result: Sort, operand: Sort, build: Operator["build"]): Operator => ({
  result,
  operands: [operand],
  length: (stated) => stated,
  build,
});

const call = (g: Graph, name: string, args: readonly Node[]): Node =>
  (MATH_FUNCTIONS.get(name) as MathFunction).build(g, args);

const unary = (name: string): Operator => fixed("number", ["number"], (g, x) => call(g, name, [x]));
const binary = (build: Build): Operator => fixed("number", ["number", "number"], build);
const relation = (build: Build): Operator => fixed("condition", ["number", "number"], build);
const connective = (build: Build): Operator => fixed("condition", ["condition", "condition"], build);
const negated = (operator: Operator): Operator => ({
  ...operator,
  build: (b, args) => b.g.not(operator.build(b, args)),
});

const areWhole = (a: Node, b: Node): boolean => isWholeNumber(a) && isWholeNumber(b);

/** Whole numbers, such as counts, are compared halfway between two of them, where rounding cannot leave a tie in doubt. */
const below = (g: Graph, a: Node, b: Node): Node => g.less(a, areWhole(a, b) ? g.sub(b, g.number(0.5)) : b);

export const atMost = (g: Graph, a: Node, b: Node): Node => g.not(below(g, b, a));

export const equals = (g: Graph, a: Node, b: Node): Node =>
  areWhole(a, b) ? both(g, atMost(g, a, b), atMost(g, b, a)) : equation(g, g.equal(a, b), a, b);

/** The second operand of each need only be defined where the first leaves the answer open. */
export const either = (g: Graph, a: Node, b: Node): Node => g.select(a, g.one, b);
export const both = (g: Graph, a: Node, b: Node): Node => g.select(a, b, g.zero);

const all = (g: Graph, conditions: readonly Node[]): Node => inPairs([g.one, ...conditions], (a, b) => both(g, a, b));

/** Each pair is a condition of its own. */
const MOST_DIFFERENT = 300;

const allDifferent = list("condition", "number", ({ g, fail }, args) => {
  if (args.length > MOST_DIFFERENT) fail(`\`alldiff\` is past the limit of ${MOST_DIFFERENT} values.`, "Use fewer.");
  const pairs = args.flatMap((a, i) => args.slice(0, i).map((b) => g.not(g.equal(b, a))));
  return all(g, pairs);
});

/** Slopes and breakpoints in turn, then the argument. The term is 0 at 0, so each hinge opens away from there. */
const piecewiseLinear: Operator = {
  result: "number",
  operands: ["number"],
  length: (slopes) => 2 * slopes,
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
  result: "number",
  operands: ["number", "number"],
  build({ g, fail }, [x, { exact, range }]) {
    if (!exact?.isInteger || Math.abs(range.lo) > MOST_PLACES)
      fail("The decimal places of `trunc` must be a small whole constant.", "Write trunc(x * 10^n) / 10^n.");
    const power = Rational.of(10n).pow(Math.abs(range.lo));
    const scale = g.constant(range.lo < 0 ? Rational.ONE.div(power) : power);
    return g.div(call(g, "trunc", [g.mul(scale, x)]), scale);
  },
};

const raised: Operator = { result: "number", operands: ["number", "number"], build: (b, [x, y]) => b.power(x, y) };
const atLeast = relation((g, a, b) => atMost(g, b, a));
const upTo = relation(atMost);
const same = relation(equals);

export const OPERATORS: Readonly<Record<number, Operator | undefined>> = {
  0: binary((g, a, b) => g.add(a, b)),
  1: binary((g, a, b) => g.sub(a, b)),
  2: binary((g, a, b) => g.mul(a, b)),
  3: binary((g, a, b) => g.div(a, b)),
  4: binary(remainder),
  5: raised,
  6: binary((g, a, b) => call(g, "max", [g.sub(a, b), g.zero])),
  11: list("number", "number", ({ g }, args) => call(g, "min", args)),
  12: list("number", "number", ({ g }, args) => call(g, "max", args)),
  13: unary("floor"),
  14: unary("ceil"),
  15: unary("abs"),
  16: fixed("number", ["number"], (g, x) => g.neg(x)),
  20: connective(either),
  21: connective(both),
  22: relation(below),
  23: upTo,
  24: same,
  28: atLeast,
  29: relation((g, a, b) => below(g, b, a)),
  30: relation((g, a, b) => g.not(areWhole(a, b) ? equals(g, a, b) : g.equal(a, b))),
  34: fixed("condition", ["condition"], (g, a) => g.not(a)),
  35: fixed("number", ["condition", "number", "number"], (g, c, a, b) => g.select(c, a, b)),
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
  54: list("number", "number", ({ g }, args) => sumOf(g, args)),
  55: binary((g, a, b) => call(g, "trunc", [g.div(a, b)])),
  58: truncated,
  // count, and numberof.
  59: list("number", "condition", ({ g }, args) => sumOf(g, args)),
  60: list("number", "number", ({ g }, [x, ...rest]) =>
    sumOf(
      g,
      rest.map((each) => g.equal(x, each)),
    ),
  ),
  // `atleast k (…)` is k ≤ count(…). Then `atmost` and `exactly`, and the negations of the three.
  62: upTo,
  63: atLeast,
  64: piecewiseLinear,
  66: same,
  67: negated(upTo),
  68: negated(atLeast),
  69: negated(same),
  70: list("condition", "condition", ({ g }, args) => all(g, args)),
  71: list("condition", "condition", ({ g }, args) => inPairs(args, (a, b) => either(g, a, b))),
  72: fixed("condition", ["condition", "condition", "condition"], (g, c, a, b) => g.select(c, a, b)),
  73: connective((g, a, b) => g.select(a, b, g.not(b))),
  74: allDifferent,
  75: negated(allDifferent),
  76: raised,
  77: fixed("number", ["number"], (g, x) => g.powi(x, 2)),
  78: raised,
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
