/** The worst error of each approximation that a search finds, beside the bound derived for it. */
import { ACOS_OF_NEGATIVE, ASIN, ATAN, BEARING_ERROR, bearing } from "../../compiler/interval/elementary/arctangent.js";
import { angle, CIRCULAR_ERROR, LARGEST_ANGLE, TANGENT_ERROR } from "../../compiler/interval/elementary/circular.js";
import { HALF_PI_LONG } from "../../compiler/interval/elementary/constants.js";
import { EXP, EXPM1 } from "../../compiler/interval/elementary/exponential.js";
import { ACOSH, ASINH, ATANH, COSH, SINH, TANH } from "../../compiler/interval/elementary/hyperbolic.js";
import { LOG, LOG1P, LOG2, LOG10, XLOGX } from "../../compiler/interval/elementary/logarithm.js";
import { CBRT, HYPOT_ERROR, hypotenuse } from "../../compiler/interval/elementary/powers.js";
import { TINY, UNIT } from "../../compiler/interval/rounding.js";
import { isValue, valueAt } from "../oracle/mpfr.js";
import { CASES, instantiate } from "./cases.js";
import { Random } from "./doubles.js";

export interface Subject {
  readonly error: number;
  at(x: number, y: number): unknown;
  /** The part of the absolute error that is accounted for apart. */
  excused?(x: number): unknown;
  covers?(x: number, y: number): boolean;
}

const isNear = (x: number): boolean => Math.abs(x) <= LARGEST_ANGLE;

const wave = (name: "sin" | "cos"): Subject => ({
  error: CIRCULAR_ERROR,
  at: (x) => angle(x)[name],
  excused: (x) => angle(x).drift,
  covers: isNear,
});

function tangent(x: number): number {
  const { sin, cos } = angle(x, HALF_PI_LONG);
  return Number(sin) / Number(cos);
}

export const SUBJECTS: Record<string, Subject> = {
  exp: { ...EXP, covers: (x) => x >= -706 },
  expm1: EXPM1,
  log: LOG,
  log1p: LOG1P,
  log2: LOG2,
  log10: LOG10,
  xlogx: XLOGX,
  sin: wave("sin"),
  cos: wave("cos"),
  tan: { error: TANGENT_ERROR, at: tangent, covers: isNear },
  asin: ASIN,
  acos: { ...ACOS_OF_NEGATIVE, at: (x) => ACOS_OF_NEGATIVE.at(-x) },
  atan: ATAN,
  atan2: { error: BEARING_ERROR, at: bearing, covers: (y) => y >= 0 },
  sinh: SINH,
  cosh: { ...COSH, covers: (x) => x >= 0 },
  tanh: TANH,
  asinh: ASINH,
  acosh: ACOSH,
  atanh: ATANH,
  cbrt: CBRT,
  hypot: { error: HYPOT_ERROR, at: (x, y) => hypotenuse(Math.abs(x), Math.abs(y)) },
};

/** In units of u. Half of the samples are spread widely, and the rest are drawn round the worst so far. */
export function worstError(name: string, samples: number): number {
  const subject = SUBJECTS[name];
  const entry = CASES.find((other) => other.name === name);
  if (entry === undefined) throw new Error(`There is no case for ${name}.`);
  const { root } = instantiate(entry);
  const random = new Random(1);
  let worst = { error: 0, point: [1, 1] };
  for (let i = 0; i < samples; i++) {
    const point = worst.point.map((x) => (i % 2 ? x * (1 + random.scaled(-20, -4)) : random.double(entry.places)));
    const [x, y] = point;
    const truth =
      point.every(Number.isFinite) && subject.covers?.(x, y) !== false ? valueAt(root, point, 96) : "undefined";
    if (!isValue(truth) || !(Math.abs(truth.near) > TINY && Math.abs(truth.near) < 1.79e308)) continue;
    const relative = Math.abs((Number(subject.at(x, y)) - truth.near) / truth.near - truth.residual);
    const error = (relative - Number(subject.excused?.(x) ?? 0) / Math.abs(truth.near)) / UNIT;
    if (Number.isNaN(error)) return Infinity;
    if (error > worst.error) worst = { error, point };
  }
  return worst.error;
}
