/** The scalar instructions of WebAssembly, and the module that a class's methods make. */
import { Bytes, importMemory, littleEndian, PREAMBLE, SECTIONS } from "../../compiler/emit/wasm/binary.js";

/** A condition is an `i32`, 0 or 1. */
export type Scalar = "i32" | "f64";

export const TYPES = { i32: 0x7f, f64: 0x7c, none: 0x40 };

export enum Op {
  TRAP = 0x00,
  BLOCK = 0x02,
  LOOP = 0x03,
  IF = 0x04,
  ELSE = 0x05,
  END = 0x0b,
  BRANCH = 0x0c,
  BRANCH_IF = 0x0d,
  RETURN = 0x0f,
  CALL = 0x10,
  DROP = 0x1a,
  GET = 0x20,
  SET = 0x21,
  TEE = 0x22,
  INTEGER = 0x41,
  DOUBLE = 0x44,
  IS_ZERO = 0x45,
  UNSIGNED_ABOVE = 0x4b,
  UNSIGNED_AT_LEAST = 0x4f,
  ADD = 0x6a,
  SUBTRACT = 0x6b,
  SHIFT = 0x74,
  NEGATE = 0x9a,
  TO_DOUBLE = 0xb7,
}

export const MEMORY_COPY = [0xfc, 10, 0, 0];

export const ARITHMETIC: Readonly<Record<string, { i32?: number; f64: number } | undefined>> = {
  "+": { i32: Op.ADD, f64: 0xa0 },
  "-": { i32: Op.SUBTRACT, f64: 0xa1 },
  "*": { i32: 0x6c, f64: 0xa2 },
  "/": { f64: 0xa3 },
};

export const COMPARISONS: Readonly<Record<string, Record<Scalar, number> | undefined>> = {
  "===": { i32: 0x46, f64: 0x61 },
  "!==": { i32: 0x47, f64: 0x62 },
  "<": { i32: 0x48, f64: 0x63 },
  ">": { i32: 0x4a, f64: 0x64 },
  "<=": { i32: 0x4c, f64: 0x65 },
  ">=": { i32: 0x4e, f64: 0x66 },
};

/** These treat NaN and -0 as JavaScript does. */
export const MATH: Readonly<Record<string, number | undefined>> = {
  "Math.abs": 0x99,
  "Math.sqrt": 0x9f,
  "Math.min": 0xa4,
  "Math.max": 0xa5,
};

export interface Element {
  readonly type: Scalar;
  /** The logarithm of its size. */
  readonly shift: number;
  readonly load: number;
  readonly store: number;
}

export const ELEMENTS: Readonly<Record<string, Element>> = {
  Float64Array: { type: "f64", shift: 3, load: 0x2b, store: 0x39 },
  Int32Array: { type: "i32", shift: 2, load: 0x28, store: 0x36 },
  Int8Array: { type: "i32", shift: 0, load: 0x2c, store: 0x3a },
  Uint8Array: { type: "i32", shift: 0, load: 0x2d, store: 0x3a },
};

export class Code {
  readonly bytes: number[] = [];

  op(...bytes: readonly number[]): this {
    this.bytes.push(...bytes);
    return this;
  }

  /** An instruction with an index, a depth or an integer. */
  with(op: number, immediate: number): this {
    const out = new Bytes();
    out.integer(immediate);
    return this.op(op, ...out.finish());
  }

  constant(type: Scalar, value: number): this {
    return type === "i32" ? this.with(Op.INTEGER, value) : this.op(Op.DOUBLE, ...littleEndian([value]));
  }

  /** A load or a store, which promises no alignment. */
  access(op: number, offset = 0): this {
    return this.op(op).with(0, offset);
  }

  /** Stops the program if the condition on the stack holds. */
  trapIf(): this {
    return this.op(Op.IF, TYPES.none, Op.TRAP, Op.END);
  }
}

export interface Routine {
  readonly parameters: readonly Scalar[];
  readonly result: Scalar | undefined;
  /** Beyond the parameters. */
  readonly locals: readonly Scalar[];
  readonly bytes: readonly number[];
}

export function encode(routines: readonly Routine[], exports: ReadonlyMap<string, number>): Uint8Array {
  const out = new Bytes();
  const types = (list: readonly Scalar[]): void => out.list(list, (type) => out.byte(TYPES[type]));
  out.bytes(PREAMBLE);
  out.section(SECTIONS.type, routines, ({ parameters, result }) => {
    out.byte(0x60);
    types(parameters);
    types(result ? [result] : []);
  });
  importMemory(out);
  out.section(SECTIONS.function, [...routines.keys()], (index) => out.integer(index));
  out.section(SECTIONS.export, [...exports], ([name, index]) => {
    out.name(name);
    out.byte(0);
    out.integer(index);
  });
  out.section(SECTIONS.code, routines, ({ locals, bytes }) =>
    out.sized(() => {
      out.list(locals, (type) => out.bytes([1, TYPES[type]]));
      out.bytes([...bytes, Op.END]);
    }),
  );
  return out.finish();
}
