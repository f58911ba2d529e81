/** The WebAssembly binary format. Assembling text with a library took a hundred times as long as all of lowering. */
import { type Mnemonic, OPCODES, SINK, shuffleLanes, type WasmFunction, type WasmModule } from "./assembly.js";

const TYPES = { i32: 0x7f, v128: 0x7b };
export const SECTIONS = { type: 1, import: 2, function: 3, global: 6, export: 7, code: 10, data: 11 };

const DOUBLE = new DataView(new ArrayBuffer(8));

export class Bytes {
  private buffer = new Uint8Array(1024);
  private length = 0;

  /** Makes room for so many more bytes. */
  private reserve(count: number): void {
    if (this.length + count <= this.buffer.length) return;
    const larger = new Uint8Array(2 * (this.length + count));
    larger.set(this.buffer);
    this.buffer = larger;
  }

  byte(value: number): void {
    this.reserve(1);
    this.buffer[this.length++] = value;
  }

  bytes(values: ArrayLike<number>): void {
    this.reserve(values.length);
    this.buffer.set(values, this.length);
    this.length += values.length;
  }

  double(value: number): void {
    DOUBLE.setFloat64(0, value, true);
    for (let k = 0; k < 8; k++) this.byte(DOUBLE.getUint8(k));
  }

  /** Signed LEB128. For a value ≥ 0 that is also a valid unsigned one. */
  integer(value: number): void {
    this.reserve(5);
    const { buffer } = this;
    let rest = value;
    for (; rest < -64 || rest > 63; rest >>= 7) buffer[this.length++] = (rest & 0x7f) | 0x80;
    buffer[this.length++] = rest & 0x7f;
  }

  list<T>(items: readonly T[], write: (item: T) => void): void {
    this.integer(items.length);
    for (const item of items) write(item);
  }

  name(ascii: string): void {
    this.integer(ascii.length);
    for (let i = 0; i < ascii.length; i++) this.byte(ascii.charCodeAt(i));
  }

  /** Writes something after its length in bytes, which is padded to five bytes so that it can be filled in later. */
  sized(write: () => void): void {
    const start = this.length;
    this.reserve(5);
    this.length += 5;
    write();
    const size = this.length - start - 5;
    for (let i = 0; i < 5; i++) this.buffer[start + i] = ((size >>> (7 * i)) & 0x7f) | (i < 4 ? 0x80 : 0);
  }

  section<T>(id: number, items: readonly T[], write: (item: T) => void): void {
    this.byte(id);
    this.sized(() => this.list(items, write));
  }

  finish(): Uint8Array {
    return this.buffer.slice(0, this.length);
  }
}

/** What comes before each instruction's immediate. A load or a store is aligned to 2^3 bytes. */
const PREFIXES = new Map(
  Object.entries(OPCODES).map(([mnemonic, opcode]): [string, readonly number[]] => [
    mnemonic,
    /^v128\.(load|store)/.test(mnemonic) ? [...opcode, 3] : [...opcode],
  ]),
);

const SHUFFLES = [0, 1].map((half) => Uint8Array.from(shuffleLanes(half)));

function writeInstruction(out: Bytes, mnemonic: Mnemonic, immediate: number | undefined): void {
  const prefix = PREFIXES.get(mnemonic) as readonly number[];
  for (let i = 0; i < prefix.length; i++) out.byte(prefix[i]);
  if (immediate === undefined) return;
  if (mnemonic === "i8x16.shuffle") out.bytes(SHUFFLES[immediate]);
  else out.integer(immediate);
}

function writeBody(out: Bytes, { locals, mnemonics, immediates }: WasmFunction): void {
  // Locals are declared in runs of one type.
  const starts = [...locals.keys()].filter((k) => locals[k] !== locals[k - 1]);
  out.list([...starts.entries()], ([run, start]) => {
    out.integer((starts[run + 1] ?? locals.length) - start);
    out.byte(TYPES[locals[start]]);
  });
  for (let i = 0; i < mnemonics.length; i++) writeInstruction(out, mnemonics[i], immediates[i]);
  writeInstruction(out, "end", undefined);
}

export const PREAMBLE = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];

export function importMemory(out: Bytes): void {
  out.section(SECTIONS.import, ["memory"], (name) => {
    out.name("igoc");
    out.name(name);
    out.bytes([2, 0, 0]); // a memory, with no maximum and no minimum
  });
}

export function encode({ functions, constants, data }: WasmModule): Uint8Array {
  const out = new Bytes();
  out.bytes(PREAMBLE);
  out.section(SECTIONS.type, functions, ({ parameters, results }) => {
    out.byte(0x60);
    for (const types of [parameters, results]) out.list(types, (type) => out.byte(TYPES[type]));
  });
  importMemory(out);
  out.section(SECTIONS.function, [...functions.keys()], (index) => out.integer(index));
  out.section(SECTIONS.global, [...[0, ...constants].entries()], ([index, value]) => {
    out.bytes([TYPES.v128, Number(index === SINK), ...OPCODES["v128.const"]]);
    out.double(value);
    out.double(value);
    out.bytes(OPCODES.end);
  });
  const exports = functions.flatMap(({ exportedAs }, index) => exportedAs.map((name) => ({ name, index })));
  out.section(SECTIONS.export, exports, ({ name, index }) => {
    out.name(name);
    out.byte(0);
    out.integer(index);
  });
  out.section(SECTIONS.code, functions, (body) => out.sized(() => writeBody(out, body.written())));
  out.section(SECTIONS.data, [data], (doubles) => {
    out.bytes([0, ...OPCODES["i32.const"], 0, ...OPCODES.end]);
    out.sized(() => out.bytes(littleEndian(doubles)));
  });
  return out.finish();
}

export function littleEndian(doubles: readonly number[]): Uint8Array {
  const view = new DataView(new ArrayBuffer(8 * doubles.length));
  for (let i = 0; i < doubles.length; i++) view.setFloat64(8 * i, doubles[i], true);
  return new Uint8Array(view.buffer);
}
