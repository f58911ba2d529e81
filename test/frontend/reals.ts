/** Real numbers from MPFR, for the twins that `generator.ts` writes. Nothing here knows of the compiler. */
import { init } from "gmp-wasm";

const { binding: m } = await init();
const mpfr = m as unknown as Record<string, (...args: number[]) => number>;
const [BITS, NEAREST, UP, DOWN] = [400, 0, 2, 3];

/** Null is undefined. */
type Real = { readonly float: number; readonly isExact: boolean } | null;

/** The precision cannot settle something, or a condition is undefined and may or may not count. */
class Unsure extends Error {}

export type Truth = { lo: number; hi: number; hasTie: boolean } | "undefined" | "unsure";

/** The doubles around the value of a twin at a point. */
export function realValue(twin: string, point: readonly number[]): Truth {
  const floats: number[] = [];
  let hasTie = false;
  const make = (set: (out: number) => number, operands: Real[] = []): Real => {
    const float = m.mpfr_t();
    m.mpfr_init2(float, BITS);
    floats.push(float);
    const isExact = set(float) === 0 && operands.every((each) => each?.isExact);
    return { float, isExact };
  };
  const near = (a: NonNullable<Real>) => m.mpfr_get_d(a.float, NEAREST);
  const raw = (name: string, args: Real[]) =>
    make((out) => mpfr[`mpfr_${name}`](out, ...args.map((a) => a?.float ?? 0), NEAREST), args) as NonNullable<Real>;
  const apply =
    (name: string, isDefined = (..._: Real[]) => true) =>
    (...args: Real[]): Real => {
      if (args.includes(null) || !isDefined(...args)) return null;
      const result = raw(name, args);
      // Within these sizes, no program here can magnify an error of 2^-400 until it shows in a double.
      const size = Math.abs(near(result));
      if (size > 1e12 || (size < 1e-12 && !(size === 0 && result.isExact))) throw new Unsure();
      return result;
    };
  const compare = (a: Real, b: Real) => {
    if (a === null || b === null) throw new Unsure();
    const gap = raw("sub", [a, b]);
    if (Math.abs(near(gap)) < 1e-30 && !gap.isExact) throw new Unsure();
    hasTie ||= Math.abs(near(gap)) < 1e-9;
    return Math.sign(near(gap));
  };
  const of = (text: string) =>
    make((out) => m.mpfr_set_string(out, text, 10, NEAREST) || Number(!Number.isInteger(2 * Number(text))));
  const [zero, one] = [of("0"), of("1")];

  const R = {
    of,
    undefined: null,
    ...Object.fromEntries("abs exp sin cos atan tanh min max".split(" ").map((name) => [name, apply(name)])),
    "+": apply("add"),
    "-": apply("sub"),
    "*": apply("mul"),
    "/": apply("div", (_, b) => compare(b, zero) !== 0),
    "**": apply("pow", (a, n) => compare(n, zero) > 0 || compare(a, zero) !== 0),
    sqrt: apply("sqrt", (a) => compare(a, zero) >= 0),
    log: apply("log", (a) => compare(a, zero) > 0),
    asin: apply("asin", (a) => compare(raw("abs", [a]), one) <= 0),
    log1p: apply("log1p", (a) => compare(a, of("-1")) > 0),
    atanh: apply("atanh", (a) => compare(raw("abs", [a]), one) < 0),
    floor: apply("rint_floor", (a) => Number.isFinite(compare(a, raw("rint_round", [a])))),
    "<": (a: Real, b: Real) => compare(a, b) < 0,
    ">": (a: Real, b: Real) => compare(a, b) > 0,
    "<=": (a: Real, b: Real) => compare(a, b) <= 0,
    ">=": (a: Real, b: Real) => compare(a, b) >= 0,
    "===": (a: Real, b: Real) => compare(a, b) === 0,
    "!==": (a: Real, b: Real) => compare(a, b) !== 0,
  };
  try {
    const value: Real = new Function("R", `return ${twin}`)(R)(
      ...point.map((x) => make((out) => m.mpfr_set_d(out, x, NEAREST))),
    );
    if (value === null) return "undefined";
    // A value that is all but a double may be that double, reached by inexact steps.
    const rounded = make((out) => m.mpfr_set_d(out, near(value), NEAREST));
    const { float } = Math.abs(near(raw("sub", [value, rounded]))) < 1e-50 && rounded ? rounded : value;
    return { lo: m.mpfr_get_d(float, DOWN), hi: m.mpfr_get_d(float, UP), hasTie };
  } catch (error) {
    if (error === R) return "undefined";
    if (error instanceof Unsure) return "unsure";
    throw error;
  } finally {
    for (const float of floats) {
      m.mpfr_clear(float);
      m.mpfr_t_free(float);
    }
  }
}
