/** The loops of `evaluateBatch`, over boxes that lie in the module's memory. `runtime/module/batch.ts` says what each does. */
import type { BatchLoops } from "../../../runtime/module/batch.js";
import { Output } from "../../../runtime/module/layout.js";
import { Grade } from "../../../runtime/module/problem.js";
import { several, VECTOR, WasmFunction } from "./assembly.js";

interface Surroundings {
  /** The address at which the runtime's memory begins. */
  readonly base: number;
  /** The global that holds a constant. */
  constant(value: number): number;
}

/** The parameters of both loops begin like this. Places are indices of doubles. */
enum Common {
  Pairs,
  Sides,
  Boxes,
}

/** A new local, which holds 2^bits times another. */
function scaled(out: WasmFunction, local: number, bits: number): number {
  return out.get(local).emit("i32.const", bits).emit("i32.shl").keep("i32");
}

/**
 * Takes one variable at a time, and finds its least and greatest end. Those drop a NaN, but then the width is NaN, as
 * it is for an infinite point.
 */
function check(name: keyof BatchLoops, { base, constant }: Surroundings): WasmFunction {
  const LIMITS = 3;
  const out = new WasmFunction(name, several(4, "i32"), ["i32"], [name]);
  const [side, limits] = [scaled(out, Common.Boxes, 3), scaled(out, LIMITS, 3)];
  const [boxBytes, pairBytes] = [scaled(out, Common.Sides, 4), scaled(out, Common.Sides, 5)];
  const zero = out.emit("global.get", constant(0)).keep();
  const isPlain = out.get(zero).emit("v128.not").keep();
  const requireOrder = (a: number, b: number): void => {
    out.get(a).get(b).emit("f64x2.le").get(isPlain).emit("v128.and").emit("local.set", isPlain);
  };
  out.repeat(Common.Sides, () => {
    const bounds = [0, 8].map((offset) =>
      out
        .get(limits)
        .emit("v128.load64_splat", base + offset)
        .keep(),
    );
    const [least, most] = bounds.map((bound) => out.get(bound).keep());
    const [pairs, a] = [out.get(Common.Pairs).keep("i32"), out.get(side).keep("i32")];
    const b = out.get(side).get(boxBytes).emit("i32.add").keep("i32");
    out.repeat(pairs, () => {
      const [first, second] = [a, b].map((pointer) => out.get(pointer).emit("v128.load", base).keep());
      const [lo, hi] = [0, 1].map((end) => out.get(first).get(second).emit("i8x16.shuffle", end).keep());
      out.get(least).get(lo).emit("f64x2.pmin").emit("local.set", least);
      out.get(most).get(hi).emit("f64x2.pmax").emit("local.set", most);
      requireOrder(zero, out.get(hi).get(lo).emit("f64x2.sub").keep());
      out.advance(a, { local: pairBytes }).advance(b, { local: pairBytes });
    });
    requireOrder(bounds[0], least);
    requireOrder(most, bounds[1]);
    out.advance(side, VECTOR).advance(limits, VECTOR);
  });
  return out.get(isPlain).emit("i64x2.all_true");
}

/** Calls function `kernel` on each pair. That writes to the start of the memory, from where the results are sorted out. */
function batch(
  name: keyof BatchLoops,
  kernel: number,
  hasPartials: boolean,
  { base, constant }: Surroundings,
): WasmFunction {
  const [VALUES, GRADIENTS] = [3, 4];
  const out = new WasmFunction(name, several(5, "i32"), [], [name]);
  const [values, gradients] = [scaled(out, VALUES, 3), scaled(out, GRADIENTS, 3)];
  const [box, boxBytes] = [scaled(out, Common.Sides, 1), scaled(out, Common.Sides, 4)];
  const second = out.get(box).emit("i32.const", Output.PARTIALS).emit("i32.add").keep("i32");
  const outputs = [out.emit("i32.const", 0).keep("i32"), scaled(out, second, 3)];

  out.repeat(Common.Pairs, () => {
    out.get(Common.Boxes).emit("i32.const", 0).advance(Common.Boxes, { local: box });
    out.get(Common.Boxes).get(second).advance(Common.Boxes, { local: box }).emit("call", kernel);
    // Where f is undefined, a result is masked and the empty interval added. Elsewhere 0 is, which turns -0 into 0.
    const copiers = outputs.map((output) => {
      out.emit("global.get", constant(Grade.UNDEFINED));
      out.get(output).emit("v128.load64_splat", base + 8 * (Output.GRADE + 1));
      const isDefined = out.emit("f64x2.lt").keep();
      out.emit("global.get", constant(Infinity)).emit("global.get", constant(-Infinity)).emit("i8x16.shuffle", 0);
      const addend = out.get(isDefined).emit("v128.andnot").keep();
      return (from: number, offset: number, to: number): void => {
        out
          .get(to)
          .get(from)
          .emit("v128.load", base + 8 * offset);
        out.get(isDefined).emit("v128.and").get(addend).emit("f64x2.add").emit("v128.store", base);
        out.advance(to, VECTOR);
      };
    });
    for (const [lane, copy] of copiers.entries()) copy(outputs[lane], Output.VALUE, values);
    if (!hasPartials) return;
    const sources = outputs.map((output) => out.get(output).keep("i32"));
    const targets = [gradients, out.get(gradients).get(boxBytes).emit("i32.add").keep("i32")];
    out.repeat(out.get(Common.Sides).keep("i32"), () => {
      for (const [lane, copy] of copiers.entries()) {
        copy(sources[lane], Output.PARTIALS, targets[lane]);
        out.advance(sources[lane], VECTOR);
      }
    });
    out.advance(gradients, { local: boxBytes });
  });
  return out;
}

/** For the functions with these indices. */
export function batchLoops(value: number, gradient: number, surroundings: Surroundings): WasmFunction[] {
  return [
    check("checkBatch", surroundings),
    batch("valueBatch", value, false, surroundings),
    batch("gradientBatch", gradient, true, surroundings),
  ];
}
