/** The scalar instructions of WebAssembly, and the code of one routine. */
import { Bytes, littleEndian } from "../../compiler/emit/wasm/binary.js";

/**
 * An `i32` is an `Int`, a condition, an object's address, or the number of a string or a kernel. An `i64` is an array:
 * its address, and above that its length. For these, 0 stands for `undefined`.
 */
export type Scalar = "i32" | "i64" | "f64";

export const TYPES = { i32: 0x7f, i64: 0x7e, f64: 0x7c, none: 0x40 };

export enum Op {
  TRAP = 0x00,
  BLOCK = 0x02,
  LOOP = 0x03,
  IF = 0x04,
  ELSE = 0x05,
  END = 0x0b,
  BRANCH = 0x0c,
  BRANCH_IF = 0x0d,
  CALL = 0x10,
  CALL_INDIRECT = 0x11,
  DROP = 0x1a,
  SELECT = 0x1b,
  GET = 0x20,
  SET = 0x21,
  TEE = 0x22,
  INTEGER = 0x41,
  LONG = 0x42,
  DOUBLE = 0x44,
  IS_ZERO = 0x45,
  UNSIGNED_ABOVE = 0x4b,
  UNSIGNED_AT_LEAST = 0x4f,
  LONG_IS_ZERO = 0x50,
  LONG_EQUALS = 0x51,
  LEADING_ZEROS = 0x67,
  ADD = 0x6a,
  SUBTRACT = 0x6b,
  SHIFT = 0x74,
  LONG_REMAINDER = 0x81,
  LONG_SHIFT_RIGHT = 0x88,
  ABSOLUTE = 0x99,
  NEGATE = 0x9a,
  LOW_WORD = 0xa7,
  TO_INTEGER = 0xaa,
  TO_LONG = 0xb0,
  TO_DOUBLE = 0xb7,
  LONG_TO_DOUBLE = 0xb9,
  BITS_OF = 0xbd,
  FROM_BITS = 0xbf,
}

export const MEMORY_COPY = [0xfc, 10, 0, 0];

/** The conversion that gives 0 for NaN. */
export const SATURATE_TO_LONG = [0xfc, 6];

export const ARITHMETIC: Readonly<Record<string, Partial<Record<Scalar, number>> | undefined>> = {
  "+": { i32: Op.ADD, f64: 0xa0 },
  "-": { i32: Op.SUBTRACT, f64: 0xa1 },
  "*": { i32: 0x6c, f64: 0xa2 },
  "/": { f64: 0xa3 },
};

export const BITWISE: Readonly<Record<string, number | undefined>> = { "&": 0x71, "<<": Op.SHIFT, ">>": 0x75 };

export const COMPARISONS: Readonly<Record<string, Partial<Record<Scalar, number>>>> = {
  "===": { i32: 0x46, i64: Op.LONG_EQUALS, f64: 0x61 },
  "!==": { i32: 0x47, i64: 0x52, f64: 0x62 },
  "<": { i32: 0x48, f64: 0x63 },
  ">": { i32: 0x4a, f64: 0x64 },
  "<=": { i32: 0x4c, f64: 0x65 },
  ">=": { i32: 0x4e, f64: 0x66 },
};

/** How a value lies in memory. */
export interface Element {
  readonly type: Scalar;
  /** The logarithm of its size. */
  readonly shift: number;
  readonly load: number;
  readonly store: number;
}

/** A field, or an element of an ordinary array. */
export const CELLS: Readonly<Record<Scalar, Element>> = {
  i32: { type: "i32", shift: 3, load: 0x28, store: 0x36 },
  i64: { type: "i64", shift: 3, load: 0x29, store: 0x37 },
  f64: { type: "f64", shift: 3, load: 0x2b, store: 0x39 },
};

export const ELEMENTS: Readonly<Record<string, Element | undefined>> = {
  Float64Array: CELLS.f64,
  Int32Array: { ...CELLS.i32, shift: 2 },
  Int8Array: { type: "i32", shift: 0, load: 0x2c, store: 0x3a },
  Uint8Array: { type: "i32", shift: 0, load: 0x2d, store: 0x3a },
};

/** A byte, or an instruction on a local, whose number changes when the code is inlined. */
type Item = number | { readonly op: Op; readonly local: number };

function leb(value: number): Uint8Array {
  const out = new Bytes();
  out.integer(value);
  return out.finish();
}

export class Code {
  readonly items: Item[] = [];

  op(...bytes: readonly number[]): this {
    this.items.push(...bytes);
    return this;
  }

  /** An instruction with an index, a depth or an integer. */
  with(op: Op, immediate: number): this {
    if (op === Op.GET || op === Op.SET || op === Op.TEE) this.items.push({ op, local: immediate });
    else this.op(op, ...leb(immediate));
    return this;
  }

  constant(type: Scalar, value: number): this {
    if (type === "f64") return this.op(Op.DOUBLE, ...littleEndian([value]));
    return this.with(type === "i32" ? Op.INTEGER : Op.LONG, value);
  }

  /** A load or a store, which promises no alignment. */
  access(op: number, offset = 0): this {
    return this.op(op, 0, ...leb(offset));
  }

  /** Stops the program if the condition on the stack holds. */
  trapIf(): this {
    return this.op(Op.IF, TYPES.none, Op.TRAP, Op.END);
  }

  /** Appends other code, whose locals begin at `first` here. */
  inline({ items }: Code, first: number): void {
    for (const item of items) this.items.push(typeof item === "number" ? item : { ...item, local: first + item.local });
  }

  bytes(): number[] {
    return this.items.flatMap((item) => (typeof item === "number" ? item : [item.op, ...leb(item.local)]));
  }
}

/** A function. Its code is one block, which a `return` leaves, so it can stand in its caller as it is. */
export interface Routine {
  readonly name: string;
  /** Of all its locals, the parameters first. */
  readonly types: readonly Scalar[];
  readonly parameters: number;
  readonly result: Scalar | undefined;
  readonly code: Code;
}
