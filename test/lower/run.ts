/** Runs recorded instructions on numbers, and holds each to the limits that the builder claimed for it. */
import type { Interval } from "../../compiler/interval/rounding.js";
import * as s from "../../compiler/interval/scalar.js";
import { ensure } from "../functions/enclose.js";

const BUILDER = { ...s };

/** Operand number `index`, whose ends lie within the bounds. */
export function operand(index: number, [least, most]: readonly number[], isPoint = false): Interval {
  const read = (end: number, low: number, high: number) => s.instruction("read", [], low, high, false, 2 * index + end);
  const lo = read(0, least, Math.min(most, Number.MAX_VALUE));
  return { lo, hi: isPoint ? lo : read(1, Math.max(least, -Number.MAX_VALUE), most) };
}

/** Evaluates intervals where operand i is `box[i]`. Only the chosen side of a `select` is held to its limits. */
export function runner(box: readonly (readonly number[])[]): (x: Interval) => [number, number] {
  const known = new Map<s.Instruction, number | boolean>();
  const compute = ({ code, args, index }: s.Instruction) => {
    if (code === "read") return box[index >> 1][index & 1];
    if (code === "select") return run(args[run(args[0]) ? 1 : 2]);
    if (code === "and") return run(args[0]) && run(args[1]);
    if (code === "or") return run(args[0]) || run(args[1]);
    return code === "assume" ? run(args[0]) : BUILDER[code](...args.map(run));
  };
  const run = (x: s.Operand) => {
    if (typeof x !== "object") return x;
    if (known.has(x)) return known.get(x);
    const value = compute(x);
    const holds = Number.isNaN(value) ? x.maybeNaN : x.least <= value && value <= x.most;
    ensure(holds, "an instruction keeps its limits", { box, code: x.code, value, least: x.least, most: x.most });
    known.set(x, value);
    return value;
  };
  return ({ lo, hi }) => [run(lo), run(hi)];
}
