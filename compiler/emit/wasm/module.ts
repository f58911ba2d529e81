/**
 * A program as a WebAssembly module. Its memory is laid out as
 *
 *   tables | constants of rolled kernels | their slots | the runtime's memory
 *
 * A slot is two vectors: the lower ends of both boxes, then the upper ends. The runtime keeps each box's lo, hi side by
 * side instead, so a kernel transposes what it reads and writes.
 */
import type { Operand } from "../../interval/scalar.js";
import type { Block } from "../../lower/block.js";
import type { Program } from "../../lower/program.js";
import type { Procedure } from "../../lower/routines.js";
import type { Piece, RolledKernel, Run } from "../../lower/runs.js";
import { SINK, type Stride, several, type ValueType, VECTOR, WasmFunction, type WasmModule } from "./assembly.js";
import { batchLoops } from "./batch.js";
import { BlockWriter } from "./block.js";

const SLOT = 2 * VECTOR;

/** A kernel's parameters. */
enum Parameter {
  InputA,
  OutputA,
  InputB,
  OutputB,
}

const KERNEL = several(4, "i32");

/** Begins a kernel by turning its parameters, which count doubles, into bytes. */
function withAddresses(out: WasmFunction): WasmFunction {
  for (const pointer of [Parameter.InputA, Parameter.OutputA, Parameter.InputB, Parameter.OutputB]) {
    out.get(pointer).emit("i32.const", 3).emit("i32.shl").emit("local.set", pointer);
  }
  return out;
}

const keyOf = (value: number): number | string => (Object.is(value, -0) ? "-0" : value);

/** Values are computed in this order. A constant is there from the start. */
const idOf = (operand: Operand): number => (typeof operand === "object" ? operand.id : -1);

class ModuleWriter implements WasmModule {
  readonly functions: WasmFunction[] = [];
  readonly constants: number[] = [];
  readonly data: number[] = [];
  readonly reserved: number;

  private readonly globals = new Map<number | string, number>();
  private readonly tables = new Map<Float64Array, number>();
  private readonly slotZero: number;

  constructor(private readonly program: Program) {
    const { kernels, routines, loops, constants, slots, tables } = program;
    for (const table of tables) {
      this.tables.set(table, 8 * this.data.length);
      for (const value of table) this.data.push(value);
      if (table.length % 2 === 1) this.data.push(0); // keeps what follows aligned to a vector
    }
    for (const { lo, hi } of constants.toReversed()) this.data.push(lo, lo, hi, hi);
    this.slotZero = 8 * this.data.length;
    this.reserved = this.slotZero + SLOT * slots;

    for (const routine of routines) this.routine(routine);
    for (const loop of loops) this.loop(loop);
    if (kernels.some(({ code }) => "pieces" in code)) this.copiers();
    for (const { names, code } of kernels) this.kernel(names, code);
    const indexOf = (name: string): number => this.functions.findIndex(({ exportedAs }) => exportedAs.includes(name));
    const [value, gradient] = [indexOf("value"), indexOf("gradient")];
    if (value >= 0 && gradient >= 0) {
      this.functions.push(...batchLoops(value, gradient, { base: this.reserved, constant: this.constant }));
    }
  }

  private readonly constant = (value: number): number => {
    const known = this.globals.get(keyOf(value));
    if (known !== undefined) return known;
    const global = SINK + this.constants.push(value);
    this.globals.set(keyOf(value), global);
    return global;
  };

  private write(out: WasmFunction, block: Block, read: (index: number) => void, isKernel = false): BlockWriter {
    return new BlockWriter(out, block, {
      read,
      constant: this.constant,
      table: (table) => this.tables.get(table) as number,
      results: (routine) => this.program.routines[routine].block.outputs.length,
      isKernel,
    });
  }

  private begin(name: string, parameters: ValueType[], results: ValueType[] = []): WasmFunction {
    const out = new WasmFunction(name, parameters, results);
    this.functions.push(out);
    return out;
  }

  private routine({ name, operands, block }: Procedure): void {
    const out = this.begin(name, several(2 * operands, "v128"), several(block.outputs.length, "v128"));
    const writer = this.write(out, block, (index) => out.get(index)).run();
    for (const output of block.outputs) writer.push(output);
  }

  /** Loads interval `index` of the boxes at two pointers into two locals. */
  private fetch(out: WasmFunction, a: number, b: number, index: number, into: readonly number[]): void {
    for (const [lane, pointer] of [a, b].entries()) {
      out
        .get(pointer)
        .emit("v128.load", this.reserved + VECTOR * index)
        .emit("local.set", into[lane]);
    }
  }

  /** Writes the vectors in two locals as interval `index` of the boxes at two pointers. */
  private scatter(out: WasmFunction, a: number, b: number, index: number, lo: number, hi: number): void {
    for (const [lane, pointer] of [a, b].entries()) {
      out.get(pointer).get(lo).get(hi).emit("i8x16.shuffle", lane);
      out.emit("v128.store", this.reserved + VECTOR * index);
    }
  }

  private kernel(names: readonly string[], code: Block | RolledKernel): void {
    const kernel = new WasmFunction(names[0], KERNEL, [], names);
    // A straight kernel adds to the constants, which come before all code.
    if ("steps" in code) this.straight(withAddresses(kernel), code);
    else {
      const parts = code.pieces.map((piece, k) => this.part(`${kernel.name}Part${k}`, piece));
      kernel.later = (out) => this.rolled(withAddresses(out), code, parts);
    }
    this.functions.push(kernel);
  }

  private straight(out: WasmFunction, block: Block): void {
    const sides = [out.newLocal(), out.newLocal()];
    let fetched = -1;
    const read = (index: number): void => {
      if (index < 0) {
        out.emit("i32.const", 0).emit("v128.load", this.slotZero + VECTOR * index);
        return;
      }
      // The two ends are read one after the other, and V8 would not merge their loads.
      if (fetched !== index >> 1) this.fetch(out, Parameter.InputA, Parameter.InputB, index >> 1, sides);
      fetched = index >> 1;
      out
        .get(sides[0])
        .get(sides[1])
        .emit("i8x16.shuffle", index & 1);
    };
    const writer = this.write(out, block, read, true);
    const [lo, hi] = [out.newLocal(), out.newLocal()];
    const { outputs } = block;
    const lastOf = (index: number): number => Math.max(idOf(outputs[2 * index]), idOf(outputs[2 * index + 1]));
    const isReady = (index: number): boolean =>
      writer.isReady(outputs[2 * index]) && writer.isReady(outputs[2 * index + 1]);
    /** The output that will be ready soonest comes last. */
    const unwritten = Array.from({ length: outputs.length / 2 }, (_, k) => k).sort((a, b) => lastOf(b) - lastOf(a));
    const writeReady = (): void => {
      let first = unwritten.length;
      while (first > 0 && isReady(unwritten[first - 1])) first--;
      if (first === unwritten.length) return;
      for (const index of unwritten.splice(first).sort((a, b) => a - b)) {
        writer.push(outputs[2 * index]);
        writer.push(outputs[2 * index + 1]);
        out.emit("local.set", hi).emit("local.set", lo);
        this.scatter(out, Parameter.OutputA, Parameter.OutputB, index, lo, hi);
      }
    };
    writeReady();
    writer.run(writeReady);
  }

  /** Repeats `body` as often as parameter 0 says, at least once, and moves each pointer on by its stride. */
  private repeat(out: WasmFunction, strides: [number, Stride][], body: () => void): void {
    out.repeat(0, () => {
      body();
      for (const [pointer, stride] of strides) out.advance(pointer, stride);
    });
  }

  /** (count, target, then a pointer and a stride for each operand) */
  private loop({ name, operands, block }: Procedure): void {
    const out = this.begin(name, several(2 + 2 * operands, "i32"));
    const sources = Array.from({ length: operands }, (_, k): [number, { local: number }] => [
      2 + 2 * k,
      { local: 3 + 2 * k },
    ]);
    this.repeat(out, [[1, VECTOR * block.outputs.length], ...sources], () => {
      const writer = this.write(out, block, (index) =>
        out.get(2 + (index & ~1)).emit("v128.load", VECTOR * (index & 1)),
      ).run();
      for (const [end, output] of block.outputs.entries()) {
        out.get(1);
        writer.push(output);
        out.emit("v128.store", VECTOR * end);
      }
    });
  }

  /** readInputs(count, boxA, boxB, slot) and writeOutputs(count, outputA, outputB, slot, stride) */
  private copiers(): void {
    const boxes: [number, number][] = [1, 2].map((pointer) => [pointer, VECTOR]);
    const reader = this.begin("readInputs", several(4, "i32"));
    this.repeat(reader, [...boxes, [3, SLOT]], () => {
      const sides = [reader.newLocal(), reader.newLocal()];
      this.fetch(reader, 1, 2, 0, sides);
      for (const end of [0, 1]) {
        reader
          .get(3)
          .get(sides[0])
          .get(sides[1])
          .emit("i8x16.shuffle", end)
          .emit("v128.store", VECTOR * end);
      }
    });
    const writer = this.begin("writeOutputs", several(5, "i32"));
    this.repeat(writer, [...boxes, [3, { local: 4 }]], () => {
      const [lo, hi] = [0, VECTOR].map((offset) => writer.get(3).emit("v128.load", offset).keep());
      this.scatter(writer, 1, 2, 0, lo, hi);
    });
  }

  private address(slot: number): number {
    return this.slotZero + SLOT * slot;
  }

  private pushSources(out: WasmFunction, { sources }: Run): void {
    for (const { slot, stride } of sources) out.emit("i32.const", this.address(slot)).emit("i32.const", SLOT * stride);
  }

  /** A function that makes some of a rolled kernel's calls. Returns its index. */
  private part(name: string, piece: Piece): number {
    const firstLoop = this.program.routines.length;
    this.begin(name, []).later = (out) =>
      this.program.tape.read(piece, (call) => {
        this.pushSources(out.emit("i32.const", call.count).emit("i32.const", this.address(call.target)), call);
        out.emit("call", firstLoop + call.loop);
      });
    return this.functions.length - 1;
  }

  private rolled(out: WasmFunction, { inputs, outputs }: RolledKernel, parts: readonly number[]): void {
    const readInputs = this.program.routines.length + this.program.loops.length;
    if (inputs > 0) {
      out
        .emit("i32.const", inputs)
        .get(Parameter.InputA)
        .get(Parameter.InputB)
        .emit("i32.const", this.address(0))
        .emit("call", readInputs);
    }
    for (const part of parts) out.emit("call", part);
    for (const run of outputs) {
      out.emit("i32.const", run.count);
      for (const pointer of [Parameter.OutputA, Parameter.OutputB])
        out
          .get(pointer)
          .emit("i32.const", VECTOR * run.target)
          .emit("i32.add");
      this.pushSources(out, run);
      out.emit("call", readInputs + 1);
    }
  }
}

export function assemble(program: Program): WasmModule {
  return new ModuleWriter(program);
}
