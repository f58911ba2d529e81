/** A block as WebAssembly. Each f64x2 lane carries one box. */

import { type Code, EXPONENT_SHIFTER, type Instruction, type Operand } from "../../interval/scalar.js";
import { actual, type Block } from "../../lower/block.js";
import type { Mnemonic, WasmFunction } from "./assembly.js";

const DIRECT: Partial<Record<Code, Mnemonic>> = {
  add: "f64x2.add",
  sub: "f64x2.sub",
  mul: "f64x2.mul",
  div: "f64x2.div",
  neg: "f64x2.neg",
  abs: "f64x2.abs",
  sqrt: "f64x2.sqrt",
  min: "f64x2.pmin",
  max: "f64x2.pmax",
  floor: "f64x2.floor",
  ceil: "f64x2.ceil",
  lt: "f64x2.lt",
  le: "f64x2.le",
  eq: "f64x2.eq",
  and: "v128.and",
  or: "v128.or",
  not: "v128.not",
};

/** Pinning every value makes stores the bottleneck, and one in nine lets the spills come back. */
const PIN_EVERY = 3;

const TWO_TO_52 = 4503599627370496;

/** The constants that the code for a block loads. */
export function constantsOf({ uses, outputs }: Block): number[] {
  const extra = { twoTo: [EXPONENT_SHIFTER], exponent: [EXPONENT_SHIFTER, TWO_TO_52] } as Record<string, number[]>;
  const operands = [...uses.keys()].flatMap(({ code, args }) => [...args, ...(extra[code] ?? [])]);
  return [...operands, ...outputs].filter((operand) => typeof operand === "number");
}

/** How a block's surroundings are reached. */
export interface Convention {
  /** Pushes input double `index`. */
  read(index: number): void;
  /** The address of a constant. */
  constant(value: number): number;
  /** The address of a table. */
  table(table: Float64Array): number;
  /** How many vectors a routine returns. Routine k is function k. */
  results(routine: number): number;
  /** The address of a vector that nothing reads. */
  readonly sink: number;
}

export class BlockWriter {
  private readonly locals = new Map<Instruction, number>();
  private readonly results = new Map<Instruction, number[]>();
  private readonly free: number[] = [];
  private readonly remaining: Map<Instruction, number>;
  private candidates = 0;

  constructor(
    private readonly out: WasmFunction,
    private readonly block: Block,
    private readonly convention: Convention,
  ) {
    this.remaining = new Map(block.uses);
  }

  /** Computes everything, and calls `afterStep` between steps. The outputs are then ready for `push`. */
  run(afterStep?: () => void): this {
    const { block } = this;
    for (const { instructions } of block.steps) {
      for (const instruction of instructions) {
        if (instruction.code === "call") this.call(instruction);
        else if (instruction.code === "result") this.receive(instruction);
        else if (block.shared.has(instruction) || block.uses.get(instruction) !== 1) this.keep(instruction);
      }
      afterStep?.();
    }
    return this;
  }

  isReady(operand: Operand): boolean {
    return typeof operand !== "object" || this.locals.has(operand);
  }

  /**
   * Computes a value into a local. V8 keeps loads and stores in order but lets arithmetic drift to its last possible
   * place, so left alone it would load every constant first and spill them all. A store of the value to a place that
   * nothing reads holds it here, and halves the time.
   */
  private keep(instruction: Instruction): void {
    const { out, block } = this;
    const isCandidate = instruction.code !== "read" && (block.shared.has(instruction) || block.steps.length === 1);
    const pinned = isCandidate && this.candidates++ % PIN_EVERY === 0;
    if (pinned) out.emit("i32.const", 0);
    this.compute(instruction);
    const local = this.free.pop() ?? out.newLocal();
    this.locals.set(instruction, local);
    if (pinned) out.emit("local.tee", local).emit("v128.store", this.convention.sink);
    else out.emit("local.set", local);
  }

  /** Puts a value on the stack. Its local is free for reuse after the last time. */
  push(operand: Operand): void {
    const value = actual(operand);
    if (typeof value !== "object") {
      this.out.emit("i32.const", 0).emit("v128.load", this.convention.constant(value as number));
      return;
    }
    const local = this.locals.get(value);
    if (local === undefined) {
      this.compute(value);
      return;
    }
    this.out.get(local);
    const left = (this.remaining.get(value) ?? 0) - 1;
    this.remaining.set(value, left);
    if (left === 0) this.free.push(local);
  }

  private call(call: Instruction): void {
    for (const arg of call.args) this.push(arg);
    this.out.emit("call", call.index);
    const locals = Array.from(
      { length: this.convention.results(call.index) },
      () => this.free.pop() ?? this.out.newLocal(),
    );
    for (const local of locals.toReversed()) this.out.emit("local.set", local);
    this.results.set(call, locals);
  }

  private receive(result: Instruction): void {
    this.locals.set(result, (this.results.get(result.args[0] as Instruction) as number[])[result.index]);
  }

  /** WebAssembly cannot gather, so each lane's entry is loaded by itself. */
  private load(table: Float64Array, index: Operand): void {
    const { out } = this;
    this.push(index);
    const offsets = this.free.pop() ?? out.newLocal();
    out.emit("i32x4.trunc_sat_f64x2_s_zero").emit("i32.const", 3).emit("i32x4.shl").emit("local.set", offsets);
    for (const lane of [0, 1]) {
      out.get(offsets).emit("i32x4.extract_lane", lane).emit("v128.load64_splat", this.convention.table(table));
    }
    out.emit("i8x16.shuffle", 0);
    this.free.push(offsets);
  }

  private compute({ code, args, index, table }: Instruction): void {
    const { out } = this;
    if (code === "read") this.convention.read(index);
    else if (table) this.load(table, args[0]);
    else if (code === "select") this.select(args[0], args[1], args[2]);
    else if (code === "twoTo") {
      // The sum holds the biased exponent in its low bits, and the shift moves that into place.
      this.binary(args[0], EXPONENT_SHIFTER, "f64x2.add");
      out.emit("i32.const", 52).emit("i64x2.shl");
    } else if (code === "exponent") {
      // The reverse: the biased exponent becomes the low bits of 2^52.
      this.push(args[0]);
      out.emit("i32.const", 52).emit("i64x2.shr_u");
      this.push(TWO_TO_52);
      out.emit("v128.or");
      this.push(EXPONENT_SHIFTER);
      out.emit("f64x2.sub");
    } else {
      for (const arg of args) this.push(arg);
      out.emit(DIRECT[code] as Mnemonic);
    }
  }

  private select(mask: Operand, a: Operand, b: Operand): void {
    if (Object.is(b, 0)) this.binary(a, mask, "v128.and");
    else if (Object.is(a, 0)) this.binary(b, mask, "v128.andnot");
    else {
      this.push(a);
      this.binary(b, mask, "v128.bitselect");
    }
  }

  private binary(a: Operand, b: Operand, mnemonic: Mnemonic): void {
    this.push(a);
    this.push(b);
    this.out.emit(mnemonic);
  }
}
