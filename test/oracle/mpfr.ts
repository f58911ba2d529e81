/**
 * The oracle: evaluates a graph at a point with MPFR. It knows operations by name alone, and shares no arithmetic
 * and no domain with the compiler. Arithmetic, steps and logic are here; other functions are in the table of cases.
 */
import { type Node, reachable } from "../../compiler/graph/node.js";
import type { Lookup, Rank } from "../../compiler/graph/ops/tables.js";
import { CASES } from "../functions/cases.js";
import { calculator, DOWN, type Float, m, NEAREST, Real, UP } from "./calculator.js";

/** A real number. */
export interface Value {
  /** The doubles at or below it and at or above it. An enclosure is right if it contains both. */
  readonly lo: number;
  readonly hi: number;
  /** The nearest double, and the relative step from that to the number itself. */
  readonly near: number;
  readonly residual: number;
}

/** "unsure": the answer changes with the precision, as at an exact tie between irrationals, or left MPFR's range. */
export type Answer = Value | "undefined" | "unsure";

export const isValue = (answer: Answer): answer is Value => typeof answer !== "string";

/** `side` is the sign of (float - true value) if the operands were exact, and NaN if nothing is known of it. */
type Outcome = { float: Float; side: number; isClipped: boolean } | "undefined" | "unsure";

/** Sets `out` and returns MPFR's ternary value, or returns undefined outside the domain. */
type Rule = (out: Float, args: Float[], parameter: number) => number | undefined;

const compare = (x: Float, y: number): number => m.mpfr_cmp_d(x, y);
const copy: Rule = (out, [x]) => m.mpfr_set(out, x, NEAREST);
const whole = (out: Float, n: number | boolean): number => m.mpfr_set_si(out, Number(n), NEAREST);
const call =
  (name: string): Rule =>
  (out, args) =>
    (m as unknown as Record<string, (...operands: number[]) => number>)[`mpfr_${name}`](out, ...args, NEAREST);
const where =
  (isDefined: (...args: Float[]) => boolean, rule: Rule): Rule =>
  (out, args, parameter) =>
    isDefined(...args) ? rule(out, args, parameter) : undefined;

const nonzero = (x: Float): boolean => compare(x, 0) !== 0;

const RULES: Record<string, Rule> = {
  ...Object.fromEntries(["add", "sub", "mul", "neg", "abs", "min", "max"].map((name) => [name, call(name)])),
  ...Object.fromEntries(["floor", "ceil", "trunc"].map((name) => [name, call(`rint_${name}`)])),
  ...Object.fromEntries(["within", "above", "below", "apart"].map((name) => [name, copy])),
  NaN: () => undefined,
  pi: (out) => m.mpfr_const_pi(out, NEAREST),
  div: where((_, y) => nonzero(y), call("div")),
  rem: where((_, y) => nonzero(y), call("fmod")),
  powi(out, [x], n) {
    m.mpfr_set_d(out, n, NEAREST);
    return m.mpfr_pow(out, x, out, NEAREST);
  },
  round(out, [x]) {
    // Rounding the sum down cannot take it across an integer.
    m.mpfr_add_d(out, x, 0.5, DOWN);
    return m.mpfr_rint_floor(out, out, NEAREST);
  },
  sign: (out, [x]) => whole(out, Math.sign(compare(x, 0))),
  isWhole: (out, [x]) => whole(out, m.mpfr_integer_p(x) !== 0),
  less: (out, [x, y]) => whole(out, m.mpfr_cmp(x, y) < 0),
  equal: (out, [x, y]) => whole(out, m.mpfr_cmp(x, y) === 0),
};

const FUNCTIONS = new Map(CASES.map((entry) => [entry.name, entry]));

/** Whether a value that is defined is made of constants and whole numbers alone, along the branches that are taken. */
function isStepwise(node: Node, outcomes: ReadonlyMap<Node, Outcome>): boolean {
  const [{ name }, { args }] = [node.op, node];
  const at = (other: Node): Float => (outcomes.get(other) as { float: Float }).float;
  const of = (arg: Node): boolean => isStepwise(arg, outcomes);
  if (["floor", "ceil", "round", "trunc", "sign", "less", "equal"].includes(name)) return true;
  if (name === "select") return of(args[nonzero(at(args[0])) ? 1 : 2]);
  if (name === "min" || name === "max") return args.some((arg) => m.mpfr_cmp(at(arg), at(node)) === 0 && of(arg));
  return (
    name !== "variable" && (args.every(of) || (name === "mul" && args.some((arg) => !nonzero(at(arg)) && of(arg))))
  );
}

/** Numbers of one precision, which are all freed together. */
class Workspace {
  private readonly floats: Float[] = [];
  private readonly calculator = calculator((value) => this.float(value));

  constructor(private readonly bits: number) {}

  float(value = 0): Float {
    const float = m.mpfr_t();
    m.mpfr_init2(float, this.bits);
    m.mpfr_set_d(float, value, NEAREST);
    this.floats.push(float);
    return float;
  }

  free(): void {
    for (const float of this.floats) {
      m.mpfr_clear(float);
      m.mpfr_t_free(float);
    }
  }

  evaluate(root: Node, point: readonly Float[]): Outcome {
    const outcomes = new Map<Node, Outcome>();
    for (const node of reachable([root])) {
      const args = node.args.map((arg) => outcomes.get(arg) as Outcome);
      const outcome = this.step(node, args, point);
      outcomes.set(node, outcome === "undefined" && node.op.name === "pow" ? this.wholePower(node, outcomes) : outcome);
    }
    return outcomes.get(root) as Outcome;
  }

  private step(node: Node, args: Outcome[], point: readonly Float[]): Outcome {
    const { name } = node.op;
    if (name === "select") return typeof args[0] === "string" ? args[0] : args[nonzero(args[0].float) ? 1 : 2];
    if (args.includes("undefined")) return "undefined";
    const known = args.filter((arg) => typeof arg !== "string").filter((arg) => !arg.isClipped);
    if (known.length < args.length) return "unsure";

    if (name === "rem" && known.some((arg) => arg.side !== 0) && this.nearlyDivides(known[1].float, known[0].float))
      return "unsure";

    if ("entries" in node.op) return this.lookUp(node.op as Lookup, known[0].float);
    if ("steps" in node.op) return this.rank(node.op as Rank, known[0]);

    const float = this.float();
    const rule = name === "variable" ? copy : node.exact ? this.fraction(node) : (RULES[name] ?? this.listed(name));
    if (rule === undefined) throw new Error(`The oracle does not know the operation ${name}.`);
    m.mpfr_clear_flags();
    const side = rule(
      float,
      name === "variable" ? [point[node.parameter]] : known.map((arg) => arg.float),
      node.parameter,
    );
    if (side === undefined) return "undefined";
    const isClipped = m.mpfr_overflow_p() !== 0 || m.mpfr_underflow_p() !== 0;
    // Real numbers have one zero, and atan2 would tell MPFR's two apart.
    if (!nonzero(float)) whole(float, 0);
    return { float, side: known.every((arg) => arg.side === 0) ? side : NaN, isClipped };
  }

  /** What is no real power may still be one whose exponent is an integer by construction, which takes any base. */
  private wholePower({ args }: Node, outcomes: ReadonlyMap<Node, Outcome>): Outcome {
    const [x, y] = args.map((arg) => outcomes.get(arg) as Outcome);
    if (typeof x === "string" || typeof y === "string" || args[1].op.name === "variable") return "undefined";
    if (!m.mpfr_integer_p(y.float) || (!nonzero(x.float) && compare(y.float, 0) < 0)) return "undefined";
    // The compiler may see that an exponent such as y - y is constant.
    if (!isStepwise(args[1], outcomes)) return "unsure";
    const float = this.float();
    m.mpfr_clear_flags();
    const side = m.mpfr_pow(float, x.float, y.float, NEAREST);
    const isClipped = m.mpfr_overflow_p() !== 0 || m.mpfr_underflow_p() !== 0;
    return { float, side: x.side === 0 && y.side === 0 ? side : NaN, isClipped };
  }

  private lookUp({ first, entries }: Lookup, index: Float): Outcome {
    const nearest = this.float();
    RULES.round(nearest, [index], 0);
    const at = Math.min(Math.max(m.mpfr_get_d(nearest, NEAREST) - first, 0), entries.length - 1);
    return this.evaluate(entries[at], []);
  }

  private rank({ steps }: Rank, x: Exclude<Outcome, string>): Outcome {
    let [count, side] = [0, x.side === 0 ? 0 : NaN];
    for (const { at, isStrict } of steps) {
      const place = this.evaluate(at, []);
      if (typeof place === "string") return "unsure";
      const order = m.mpfr_cmp(x.float, place.float);
      if (order > 0 || (order === 0 && !isStrict)) count++;
      if (place.side !== 0) side = NaN;
    }
    return { float: this.float(count), side, isClipped: false };
  }

  /** A function as the table of cases defines it. */
  private listed(name: string): Rule | undefined {
    const entry = FUNCTIONS.get(name);
    if (entry === undefined) return undefined;
    return (out, floats) => {
      const args = floats.map((float) => new Real(float));
      if (entry.isDefined?.(...args) === false) return undefined;
      const { float, side } = entry.reference?.(this.calculator, ...args) ?? this.calculator[name](...args);
      m.mpfr_set(out, float, NEAREST);
      return side;
    };
  }

  /** -2 % 0.1 is 0, but with 0.1 rounded up, at any precision, it is nearly -0.1. */
  private nearlyDivides(divisor: Float, dividend: Float): boolean {
    const gap = this.float();
    m.mpfr_remainder(gap, dividend, divisor, NEAREST);
    m.mpfr_div(gap, gap, dividend, NEAREST);
    return Math.abs(m.mpfr_get_d(gap, NEAREST)) < 1e-25;
  }

  private fraction({ exact }: Node): Rule {
    return (out) => {
      const [top, bottom] = [exact?.numerator, exact?.denominator].map((part) => {
        const digits = part?.toString(16) ?? "";
        const float = this.float();
        m.mpfr_set_prec(float, 4 * digits.length);
        m.mpfr_set_string(float, digits, 16, NEAREST);
        return float;
      });
      return m.mpfr_div(out, top, bottom, NEAREST);
    };
  }

  /** The number within `doubt` of an outcome. If that may be a double, then it is taken to be one. */
  value(outcome: Exclude<Outcome, string>, doubt = this.float()): Value {
    const { float, side } = outcome;
    const near = m.mpfr_get_d(float, NEAREST);
    const gap = this.float();
    if (Number.isFinite(near)) m.mpfr_sub_d(gap, float, near, NEAREST);
    const isDouble = Number.isFinite(near) && m.mpfr_cmpabs(gap, doubt) <= 0;
    if (near !== 0) m.mpfr_div_d(gap, gap, near, NEAREST);
    const residual = m.mpfr_get_d(gap, NEAREST);
    if (isDouble && !(Math.abs(side) > 0)) return { lo: near, hi: near, near, residual };
    // No double lies strictly between a float and the true value, so the side matters only if the float is one.
    if (isDouble || m.mpfr_inf_p(float)) (side > 0 ? m.mpfr_nextbelow : m.mpfr_nextabove)(float);
    return { lo: m.mpfr_get_d(float, DOWN), hi: m.mpfr_get_d(float, UP), near, residual };
  }
}

/** Runs a computation once if the direction of its error is known, and otherwise again at twice the precision. */
function decide(bits: number, compute: (space: Workspace) => Outcome): Answer {
  const [coarse, fine] = [new Workspace(bits), new Workspace(2 * bits)];
  try {
    const first = compute(coarse);
    if (typeof first !== "string" && !Number.isNaN(first.side)) return coarse.value(first);
    const second = compute(fine);
    if (typeof first === "string" || typeof second === "string") return first === second ? (first as Answer) : "unsure";
    if (second.isClipped) return "unsure";
    const [doubt, allowed] = [fine.float(), fine.float()];
    m.mpfr_sub(doubt, first.float, second.float, NEAREST);
    m.mpfr_mul_2si(allowed, second.float, -70, NEAREST);
    return m.mpfr_cmpabs(doubt, allowed) <= 0 ? fine.value(second, doubt) : "unsure";
  } finally {
    coarse.free();
    fine.free();
  }
}

/** How many binary places a number is from 1. */
const places = (x: number): number => Math.ceil(Math.abs(Math.log2(Math.abs(x) || 1)));

/** The value of a node where variable i is `point[i]`. Terms more than `bits` binary places apart need more bits. */
export function valueAt(root: Node, point: readonly number[], bits = 256 + Math.max(0, ...point.map(places))): Answer {
  return decide(bits, (space) =>
    space.evaluate(
      root,
      point.map((x) => space.float(x)),
    ),
  );
}

/**
 * A partial derivative by the variables at `indices` (one for a slope, two for an entry of the Hessian), from
 * one-sided differences towards `side`. The step is 2^-100 of the coordinate, so the result is only that near the
 * truth: compare it with a small tolerance. It is "undefined" if the function is so at any of the points used.
 * A slope that is more than `bits` binary places below the value may come out as 0.
 */
export function derivativeAt(
  root: Node,
  point: readonly number[],
  indices: readonly number[],
  side = 1,
  bits = 256,
): Answer {
  // A difference cancels the 100 bits of the step, and more where the coordinate is far from 1.
  const cancelled = indices.map((i) => 128 + 2 * places(point[i]));
  return decide(
    cancelled.reduce((a, b) => a + b, bits),
    (space) => {
      const difference = (at: readonly Float[], [index, ...others]: readonly number[]): Outcome => {
        if (index === undefined) return space.evaluate(root, at);
        const [step, moved, float] = [space.float(side * (Math.abs(point[index]) || 1)), space.float(), space.float()];
        m.mpfr_mul_2si(step, step, -100, NEAREST);
        m.mpfr_add(moved, at[index], step, NEAREST);
        const [here, there] = [difference(at, others), difference(at.with(index, moved), others)];
        if (typeof here === "string" || typeof there === "string") return typeof here === "string" ? here : there;
        if (here.isClipped || there.isClipped) return "unsure";
        m.mpfr_sub(float, there.float, here.float, NEAREST);
        // A huge value absorbs the change at both precisions, which would pass for a slope of 0.
        if (!nonzero(float) && Math.abs(m.mpfr_get_d(here.float, NEAREST)) > 1e40) return "unsure";
        m.mpfr_div(float, float, step, NEAREST);
        return { float, side: NaN, isClipped: false };
      };
      return difference(
        point.map((x) => space.float(x)),
        indices,
      );
    },
  );
}
