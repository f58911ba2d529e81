/** The part of WebAssembly that kernels use, as data: `binary.ts` encodes it and `text.ts` prints it. */

const SIMD = 0xfd;

/** Each instruction's opcode bytes. Those of SIMD instructions are already in LEB128. */
export const OPCODES = {
  loop: [0x03, 0x40],
  end: [0x0b],
  br_if: [0x0d],
  call: [0x10],
  drop: [0x1a],
  "local.get": [0x20],
  "local.set": [0x21],
  "local.tee": [0x22],
  "global.get": [0x23],
  "global.set": [0x24],
  "i32.const": [0x41],
  "i32.add": [0x6a],
  "i32.sub": [0x6b],
  "i32.shl": [0x74],
  "v128.load": [SIMD, 0x00],
  "v128.load64_splat": [SIMD, 0x0a],
  "v128.store": [SIMD, 0x0b],
  "v128.const": [SIMD, 0x0c],
  "i8x16.shuffle": [SIMD, 0x0d],
  "i32x4.extract_lane": [SIMD, 0x1b],
  "f64x2.eq": [SIMD, 0x47],
  "f64x2.lt": [SIMD, 0x49],
  "f64x2.le": [SIMD, 0x4b],
  "v128.not": [SIMD, 0x4d],
  "v128.and": [SIMD, 0x4e],
  "v128.andnot": [SIMD, 0x4f],
  "v128.or": [SIMD, 0x50],
  "v128.bitselect": [SIMD, 0x52],
  "f64x2.ceil": [SIMD, 0x74],
  "f64x2.floor": [SIMD, 0x75],
  "i32x4.shl": [SIMD, 0xab, 1],
  "i64x2.all_true": [SIMD, 0xc3, 1],
  "i64x2.shl": [SIMD, 0xcb, 1],
  "i64x2.shr_u": [SIMD, 0xcd, 1],
  "f64x2.abs": [SIMD, 0xec, 1],
  "f64x2.neg": [SIMD, 0xed, 1],
  "f64x2.sqrt": [SIMD, 0xef, 1],
  "f64x2.add": [SIMD, 0xf0, 1],
  "f64x2.sub": [SIMD, 0xf1, 1],
  "f64x2.mul": [SIMD, 0xf2, 1],
  "f64x2.div": [SIMD, 0xf3, 1],
  "f64x2.pmin": [SIMD, 0xf6, 1],
  "f64x2.pmax": [SIMD, 0xf7, 1],
  "i32x4.trunc_sat_f64x2_s_zero": [SIMD, 0xfc, 1],
} as const;

export type Mnemonic = keyof typeof OPCODES;
export type ValueType = "i32" | "v128";

/** The bytes of a vector. */
export const VECTOR = 16;

/** The one mutable global, a vector that no result depends on. The constants follow it. */
export const SINK = 0;

export const several = (count: number, type: ValueType): ValueType[] => new Array<ValueType>(count).fill(type);

/** A number of bytes, or a local that holds one. */
export type Stride = number | { readonly local: number };

/** The byte lanes of the shuffle that pairs double `half` of one vector with double `half` of another. */
export const shuffleLanes = (half: number): number[] =>
  Array.from({ length: 16 }, (_, i) => 8 * half + (i < 8 ? i : i + 8));

export class WasmFunction {
  readonly mnemonics: Mnemonic[] = [];
  /** An index, a constant, a memory offset, a lane or a shuffle's half; undefined where the instruction takes none. */
  readonly immediates: (number | undefined)[] = [];
  /** Locals beyond the parameters. */
  readonly locals: ValueType[] = [];
  /** Writes the body when it is wanted, so that a long module never holds all its instructions at once. */
  later: ((out: WasmFunction) => void) | undefined = undefined;

  constructor(
    readonly name: string,
    readonly parameters: readonly ValueType[],
    readonly results: readonly ValueType[] = [],
    readonly exportedAs: readonly string[] = [],
  ) {}

  /** This function with its body. */
  written(): WasmFunction {
    if (this.later === undefined) return this;
    const out = new WasmFunction(this.name, this.parameters, this.results, this.exportedAs);
    this.later(out);
    return out;
  }

  emit(mnemonic: Mnemonic, immediate?: number): this {
    this.mnemonics.push(mnemonic);
    this.immediates.push(immediate);
    return this;
  }

  get(local: number): this {
    return this.emit("local.get", local);
  }

  newLocal(type: ValueType = "v128"): number {
    return this.parameters.length + this.locals.push(type) - 1;
  }

  /** Moves the top of the stack to a new local. */
  keep(type?: ValueType): number {
    const local = this.newLocal(type);
    this.emit("local.set", local);
    return local;
  }

  advance(pointer: number, stride: Stride): this {
    if (typeof stride === "number") this.emit("i32.const", stride);
    else this.get(stride.local);
    return this.get(pointer).emit("i32.add").emit("local.set", pointer);
  }

  /** Repeats `body`, at least once, while it counts a local down to 0. */
  repeat(counter: number, body: () => void): void {
    this.emit("loop");
    body();
    this.get(counter).emit("i32.const", 1).emit("i32.sub").emit("local.tee", counter).emit("br_if", 0).emit("end");
  }
}

/** It imports its memory as `igoc.memory`. */
export interface WasmModule {
  readonly functions: readonly WasmFunction[];
  /** The immutable globals. Each is a vector with this number in both lanes. */
  readonly constants: readonly number[];
  /** The start of the memory. */
  readonly data: readonly number[];
  /** The bytes of memory that the module keeps for itself. */
  readonly reserved: number;
}
