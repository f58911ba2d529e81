/**
 * The builder: the few operations on doubles from which every interval rule is written.
 *
 * Given numbers, a function here computes. Given an instruction, it records a new one. So one rule serves for
 * range analysis at compile time, for the interpreter and for both targets.
 *
 * An instruction knows the least and the most that it can evaluate to. Rounding to nearest is monotone, so those
 * limits are the same floating-point operation on the operands' limits, and they hold for the *computed* value.
 * That is what specialises the code: a clamp that cannot act, or a case that cannot arise, is never recorded.
 */
import { times } from "../../runtime/numeric/rounding.js";

export type Code =
  | ("read" | "load" | "call" | "result" | "assume")
  | ("add" | "sub" | "mul" | "div" | "neg" | "abs" | "sqrt" | "min" | "max" | "floor" | "ceil")
  | ("twoTo" | "exponent" | "select" | "lt" | "le" | "eq" | "and" | "or" | "not");

export interface Instruction {
  /** Grows with each instruction, so that sorting by it puts operands first. */
  readonly id: number;
  readonly code: Code;
  readonly args: readonly Operand[];
  readonly least: number;
  readonly most: number;
  readonly maybeNaN: boolean;
  /** For `read`, which double; for `call`, which routine; for `result`, which of the call's results. */
  readonly index: number;
  /** For `load`, the doubles that it reads from. */
  readonly table: Float64Array | undefined;
}

export type Scalar = number | Instruction;
export type Mask = boolean | (Instruction & { readonly mask: true });
export type Operand = Scalar | Mask;

let recorded = 0;

export function instruction(
  code: Code,
  args: readonly Operand[],
  least: number,
  most: number,
  maybeNaN = false,
  index = 0,
  table?: Float64Array,
): Instruction {
  return { id: recorded++, code, args, least, most, maybeNaN, index, table };
}

/** The id that the next instruction will get. */
export const nextId = (): number => recorded;

export const least = (x: Scalar): number => (typeof x === "number" ? x : x.least);
export const most = (x: Scalar): number => (typeof x === "number" ? x : x.most);
export const maybeNaN = (x: Scalar): boolean => (typeof x === "number" ? Number.isNaN(x) : x.maybeNaN);
export const isBounded = (x: Scalar): boolean => least(x) > -Infinity && most(x) < Infinity;
const maybeZero = (x: Scalar): boolean => least(x) <= 0 && most(x) >= 0;

function record(code: Code, args: readonly Scalar[], low: number, high: number, makesNaN = false): Scalar {
  const nan = makesNaN || args.some(maybeNaN);
  if (low === high && low !== 0 && !nan) return low;
  return instruction(code, args, Number.isNaN(low) ? -Infinity : low, Number.isNaN(high) ? Infinity : high, nan);
}

/** Declares limits that the rule has proved and that this analysis cannot see. It also rules out NaN, and is free. */
export function assume(x: Scalar, low: number, high: number): Scalar {
  return typeof x === "number" ? x : instruction("assume", [x], Math.max(low, x.least), Math.min(high, x.most));
}

export function add(a: Scalar, b: Scalar): Scalar {
  if (typeof a === "number" && typeof b === "number") return a + b;
  if (a === 0 || b === 0) return a === 0 ? b : a;
  const clash = (most(a) === Infinity && least(b) === -Infinity) || (least(a) === -Infinity && most(b) === Infinity);
  return record("add", [a, b], least(a) + least(b), most(a) + most(b), clash);
}

export function sub(a: Scalar, b: Scalar): Scalar {
  if (typeof a === "number" && typeof b === "number") return a - b;
  if (b === 0) return a;
  const clash = (most(a) === Infinity && most(b) === Infinity) || (least(a) === -Infinity && least(b) === -Infinity);
  return record("sub", [a, b], least(a) - most(b), most(a) - least(b), clash);
}

export function mul(a: Scalar, b: Scalar): Scalar {
  if (typeof a === "number" && typeof b === "number") return a * b;
  if (a === 1 || b === 1) return a === 1 ? b : a;
  if (a === b) {
    const near = Math.max(0, least(a), -most(a));
    const far = Math.max(-least(a), most(a));
    return record("mul", [a, a], near * near, far * far);
  }
  const p = times(least(a), least(b));
  const q = times(least(a), most(b));
  const r = times(most(a), least(b));
  const s = times(most(a), most(b));
  const clash = (maybeZero(a) && !isBounded(b)) || (maybeZero(b) && !isBounded(a));
  return record("mul", [a, b], Math.min(p, q, r, s), Math.max(p, q, r, s), clash);
}

export function div(a: Scalar, b: Scalar): Scalar {
  if (typeof a === "number" && typeof b === "number") return a / b;
  const clash = (maybeZero(a) && maybeZero(b)) || (!isBounded(a) && !isBounded(b));
  if (maybeZero(b)) return record("div", [a, b], -Infinity, Infinity, clash);
  // A corner ∞/∞ stands for quotients from 0 to ∞, and the two corners beside it already give those.
  const corners = [least(a) / least(b), least(a) / most(b), most(a) / least(b), most(a) / most(b)];
  const real = corners.filter((corner) => !Number.isNaN(corner));
  return record("div", [a, b], Math.min(...real), Math.max(...real), clash);
}

export function neg(a: Scalar): Scalar {
  if (typeof a === "number") return -a;
  return a.code === "neg" ? (a.args[0] as Scalar) : record("neg", [a], -a.most, -a.least);
}

/** |a|, except that a zero may keep its sign. Before dividing by the result, use `unsigned`. */
export function abs(a: Scalar): Scalar {
  return typeof a !== "number" && a.least >= 0 ? a : unsigned(a);
}

/** |a| with the sign bit cleared, so that 1 / unsigned(-0) is +∞. */
export function unsigned(a: Scalar): Scalar {
  if (typeof a === "number") return Math.abs(a);
  return a.least > 0 ? a : record("abs", [a], Math.max(0, a.least, -a.most), Math.max(-a.least, a.most));
}

/** Correctly rounded: IEEE 754 requires it of WebAssembly, and ECMAScript of `Math.sqrt`. */
export function sqrt(a: Scalar): Scalar {
  if (typeof a === "number") return Math.sqrt(a);
  return record("sqrt", [a], Math.sqrt(Math.max(0, a.least)), Math.sqrt(a.most), a.least < 0);
}

/** `b < a ? b : a`, which is WebAssembly's `pmin`: a NaN in `b` is dropped, and one in `a` is kept. */
export function min(a: Scalar, b: Scalar): Scalar {
  if (typeof a === "number" && typeof b === "number") return b < a ? b : a;
  if (a === b || most(a) <= least(b)) return a;
  if (most(b) <= least(a) && !maybeNaN(a) && !maybeNaN(b)) return b;
  const high = maybeNaN(b) ? most(a) : Math.min(most(a), most(b));
  return instruction("min", [a, b], Math.min(least(a), least(b)), high, maybeNaN(a));
}

/** `a < b ? b : a`, which is WebAssembly's `pmax`: a NaN in `b` is dropped, and one in `a` is kept. */
export function max(a: Scalar, b: Scalar): Scalar {
  if (typeof a === "number" && typeof b === "number") return a < b ? b : a;
  if (a === b || least(a) >= most(b)) return a;
  if (least(b) >= most(a) && !maybeNaN(a) && !maybeNaN(b)) return b;
  const low = maybeNaN(b) ? least(a) : Math.max(least(a), least(b));
  return instruction("max", [a, b], low, Math.max(most(a), most(b)), maybeNaN(a));
}

export function clamp(x: Scalar, low: Scalar, high: Scalar): Scalar {
  return min(max(x, low), high);
}

export function floor(a: Scalar): Scalar {
  return typeof a === "number" ? Math.floor(a) : record("floor", [a], Math.floor(a.least), Math.floor(a.most));
}

export function ceil(a: Scalar): Scalar {
  return typeof a === "number" ? Math.ceil(a) : record("ceil", [a], Math.ceil(a.least), Math.ceil(a.most));
}

const bits = new DataView(new ArrayBuffer(8));

/** Adding this to a small integer k leaves k's biased exponent in the low bits of the sum. */
export const EXPONENT_SHIFTER = 4503599627370496 + 1023;

/** Exactly 2^k, for an integer k from -1022 to 1023. The caller must see to that range. */
export function twoTo(k: Scalar): Scalar {
  if (typeof k !== "number") {
    return record("twoTo", [k], twoTo(Math.max(-1022, Math.floor(k.least))) as number, twoToCeiling(k.most));
  }
  bits.setFloat64(0, k + EXPONENT_SHIFTER);
  bits.setUint32(0, bits.getUint32(4) << 20);
  bits.setUint32(4, 0);
  return bits.getFloat64(0);
}

const twoToCeiling = (k: number): number => twoTo(Math.min(1023, Math.ceil(k))) as number;

/** Exactly floor(log2 x), for a positive normal x. The caller must see to that range. */
export function exponent(x: Scalar): Scalar {
  if (typeof x !== "number") return record("exponent", [x], -1023, 1024);
  bits.setFloat64(0, x);
  return (bits.getUint32(0) >>> 20) - 1023;
}

/**
 * The entry at a whole index, which is first brought within the table. That clamp is recorded whatever the index's
 * limits, and turns NaN into 0, so that no input at all can make a kernel read outside the table.
 */
export function load(table: Float64Array, index: Scalar): Scalar {
  const last = table.length - 1;
  if (typeof index === "number") return table[min(max(0, index), last) as number];
  const inside = instruction("min", [instruction("max", [0, index], 0, Infinity), last], 0, last);
  return instruction("load", [inside], -Infinity, Infinity, false, 0, table);
}

const mask = (code: Code, ...args: Operand[]): Mask => instruction(code, args, 0, 1) as Mask;

export function lt(a: Scalar, b: Scalar): Mask {
  if (typeof a === "number" && typeof b === "number") return a < b;
  if (least(a) >= most(b)) return false;
  return (most(a) < least(b) && !maybeNaN(a) && !maybeNaN(b)) || mask("lt", a, b);
}

export function le(a: Scalar, b: Scalar): Mask {
  if (typeof a === "number" && typeof b === "number") return a <= b;
  if (least(a) > most(b)) return false;
  return (most(a) <= least(b) && !maybeNaN(a) && !maybeNaN(b)) || mask("le", a, b);
}

export function eq(a: Scalar, b: Scalar): Mask {
  if (typeof a === "number" && typeof b === "number") return a === b;
  if (least(a) > most(b) || least(b) > most(a)) return false;
  return (a === b && !maybeNaN(a)) || mask("eq", a, b);
}

export function and(a: Mask, b: Mask): Mask {
  if (typeof a === "boolean") return a && b;
  return typeof b === "boolean" ? b && a : mask("and", a, b);
}

export function or(a: Mask, b: Mask): Mask {
  if (typeof a === "boolean") return a || b;
  return typeof b === "boolean" ? b || a : mask("or", a, b);
}

export function not(a: Mask): Mask {
  return typeof a === "boolean" ? !a : mask("not", a);
}

/** Both sides are computed. The one not chosen may be anything, NaN included. */
export function select(condition: Mask, a: Scalar, b: Scalar): Scalar {
  if (typeof condition === "boolean") return condition ? a : b;
  if (a === b) return a;
  const [low, high] = [Math.min(least(a), least(b)), Math.max(most(a), most(b))];
  const nan = maybeNaN(a) || maybeNaN(b);
  return Number.isNaN(low)
    ? instruction("select", [condition, a, b], -Infinity, Infinity, true)
    : instruction("select", [condition, a, b], low, high, nan);
}
