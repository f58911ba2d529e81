/** A block as WebAssembly. Each f64x2 lane carries one box. */

import { type Code, EXPONENT_SHIFTER, type Instruction, type Operand } from "../../interval/scalar.js";
import { actual, type Block, type InstructionTable } from "../../lower/block.js";
import { PINS } from "../../tuning.js";
import { type Mnemonic, SINK, type WasmFunction } from "./assembly.js";
import { pinsOf } from "./pins.js";

const DIRECT = new Map<Code, Mnemonic>([
  ["add", "f64x2.add"],
  ["sub", "f64x2.sub"],
  ["mul", "f64x2.mul"],
  ["div", "f64x2.div"],
  ["neg", "f64x2.neg"],
  ["abs", "f64x2.abs"],
  ["sqrt", "f64x2.sqrt"],
  ["min", "f64x2.pmin"],
  ["max", "f64x2.pmax"],
  ["floor", "f64x2.floor"],
  ["ceil", "f64x2.ceil"],
  ["lt", "f64x2.lt"],
  ["le", "f64x2.le"],
  ["eq", "f64x2.eq"],
  ["and", "v128.and"],
  ["or", "v128.or"],
  ["not", "v128.not"],
]);

const TWO_TO_52 = 4503599627370496;

const NO_LOCAL = -1;

/** How a block's surroundings are reached. */
export interface Convention {
  /** Pushes input double `index`. */
  read(index: number): void;
  /** The global that holds a constant. Unlike a load from memory, its read moves with the arithmetic that needs it. */
  constant(value: number): number;
  /** The address of a table. */
  table(table: Float64Array): number;
  /** How many vectors a routine returns. Routine k is function k. */
  results(routine: number): number;
  readonly isKernel: boolean;
}

export class BlockWriter {
  private readonly locals: InstructionTable<number>;
  private readonly results = new Map<Instruction, number[]>();
  private readonly free: number[] = [];
  /** How often each local has been read. */
  private readonly reads: InstructionTable<number>;
  private readonly pins: InstructionTable<boolean>;

  constructor(
    private readonly out: WasmFunction,
    private readonly block: Block,
    private readonly convention: Convention,
  ) {
    this.locals = block.uses.blank(NO_LOCAL);
    this.reads = block.uses.blank(0);
    this.pins = pinsOf(block, convention.isKernel);
  }

  /** Computes everything, and calls `afterStep` between steps. The outputs are then ready for `push`. */
  run(afterStep?: () => void): this {
    const { block } = this;
    for (const { instructions } of block.steps) {
      for (const instruction of instructions) {
        if (instruction.code === "call") this.call(instruction);
        else if (instruction.code === "result") this.receive(instruction);
        else if (this.pins.get(instruction)) this.pin(instruction);
        else if (block.shared.get(instruction) || block.uses.get(instruction) !== 1) this.keep(instruction);
      }
      afterStep?.();
    }
    return this;
  }

  isReady(operand: Operand): boolean {
    return typeof operand !== "object" || this.locals.get(operand) !== NO_LOCAL;
  }

  /** Computes a value into a local. */
  private keep(instruction: Instruction, setter: Mnemonic = "local.set"): void {
    this.compute(instruction);
    const local = this.free.pop() ?? this.out.newLocal();
    this.locals.set(instruction, local);
    this.out.emit(setter, local);
  }

  /**
   * V8 lays a function out from its end, by turns one load or store and one level of each expression, so an expression
   * reaches back past as many pins as it is deep. The idle loads take turns too, and then leave no machine code.
   */
  private pin(instruction: Instruction): void {
    this.keep(instruction, "local.tee");
    this.out.emit("global.set", SINK);
    // A block of one step is a single rule, whose two ends had better overlap.
    if (this.block.steps.length === 1) return;
    for (let k = 0; k < PINS.spacers; k++) this.out.emit("global.get", SINK).emit("drop");
  }

  /** Puts a value on the stack. Its local is free for reuse after the last time. */
  push(operand: Operand): void {
    const value = actual(operand);
    if (typeof value !== "object") {
      this.out.emit("global.get", this.convention.constant(value as number));
      return;
    }
    const local = this.locals.get(value);
    if (local === NO_LOCAL) {
      this.compute(value);
      return;
    }
    this.out.get(local);
    const reads = this.reads.get(value) + 1;
    this.reads.set(value, reads);
    if (reads === this.block.uses.get(value)) this.free.push(local);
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
      out.emit(DIRECT.get(code) as Mnemonic);
    }
  }

  private select(mask: Operand, a: Operand, b: Operand): void {
    if (Object.is(b, 0)) this.binary(a, mask, "v128.and");
    else if (Number.isNaN(a))
      this.binary(b, mask, "v128.or"); // a true mask is a NaN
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
