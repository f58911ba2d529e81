/**
 * The memories that machines run in. A WebAssembly.Memory reserves gigabytes of addresses, so a page can have only about
 * 125, and making one takes as long as a short search. So no problem owns one. It occupies a *bank* while it is at work,
 * and there are only as many banks as machines at work at once.
 *
 * A bank keeps an instance of each code that has run in it, with an image of the bytes that the code reserves. Changing
 * the occupant is then one copy.
 */
import type { Code, Machine } from "./problem.js";

type WasmCode = Extract<Code, { wasm: unknown }>;

const PAGE = 65536;

/** The bytes of a bank that any WebAssembly can occupy. Only pages that are touched take memory. */
const COMMON_BYTES = 2 ** 23;

/** Chromium's main thread compiles and links a larger binary only asynchronously. */
export const LARGEST_SYNCHRONOUS = 2 ** 23;

export interface Bank {
  readonly whole?: WebAssembly.Memory;
  /** For the target `js`, in place of `whole`. */
  readonly doubles?: Float64Array;
  /** Where it waits while it is free. */
  readonly home: Bank[];
  readonly linked: WeakMap<Code, { readonly kernels: Machine["kernels"]; readonly image?: Uint8Array }>;
  /** The last problem to occupy it, and that one's machine. */
  tenant?: { readonly code: Code };
  machine?: Machine;
}

interface Shared {
  readonly common: Bank[];
  /** The free banks of code that fits no common one. They go when it does. */
  readonly own: WeakMap<Code, Bank[]>;
  readonly modules: WeakMap<Code, WebAssembly.Module>;
  /** The banks that each run holds. */
  readonly leases: WeakMap<object, Bank[]>;
}

/**
 * Each generated module has a copy of this file, and all copies must draw on the same banks. Stored modules keep theirs
 * for ever, so any change to what `Shared` or `Bank` means needs a new key.
 */
const KEY = Symbol.for("igoc.banks.1");

export const shared: Shared = Reflect.get(globalThis, KEY) ?? {
  common: [],
  own: new WeakMap(),
  modules: new WeakMap(),
  leases: new WeakMap(),
};
Reflect.set(globalThis, KEY, shared);

export const reservedBy = (code: Code): number => ("link" in code ? 0 : code.reserved);

/** The free banks that may serve this code with `size` doubles. */
export function homeOf(code: Code, size: number): Bank[] {
  if ("wasm" in code && code.reserved + 8 * size <= COMMON_BYTES && code.wasm.length <= LARGEST_SYNCHRONOUS)
    return shared.common;
  if (!shared.own.has(code)) shared.own.set(code, []);
  return shared.own.get(code) as Bank[];
}

export function newBank(home: Bank[], bytes = COMMON_BYTES): Bank {
  return { home, linked: new WeakMap(), whole: new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE) }) };
}

export function binaryOf({ wasm }: WasmCode): BufferSource {
  if (typeof wasm !== "string") return wasm as BufferSource;
  const text = atob(wasm);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/** Puts the code's reserved bytes in place, as a new instance would find them. */
function moveIn({ whole, home, linked }: Bank, code: WasmCode): void {
  const reserved = new Uint8Array((whole as WebAssembly.Memory).buffer, 0, code.reserved);
  const known = linked.get(code);
  if (known?.image) reserved.set(known.image);
  if (known) return;
  const module = shared.modules.get(code) ?? new WebAssembly.Module(binaryOf(code));
  shared.modules.set(code, module);
  const isCommon = home === shared.common;
  if (isCommon) reserved.fill(0);
  const { exports } = new WebAssembly.Instance(module, { igoc: { memory: whole as WebAssembly.Memory } });
  linked.set(code, { kernels: exports as Machine["kernels"], image: isCommon ? reserved.slice() : undefined });
}

/** Takes a bank with room for `size` doubles from its home, or makes one, and links the code to it. */
export function takeBank(code: Code, size: number): Bank {
  const home = homeOf(code, size);
  let bank = home.pop();
  if ("link" in code) {
    if (bank?.doubles && bank.doubles.length >= size) return bank;
    const doubles = new Float64Array(size);
    return { home, doubles, linked: new WeakMap().set(code, { kernels: code.link(doubles) }) };
  }
  try {
    const bytes = code.reserved + 8 * size;
    bank ??= newBank(home, Math.max(bytes, COMMON_BYTES));
    const whole = bank.whole as WebAssembly.Memory;
    const lacking = bytes - whole.buffer.byteLength;
    if (lacking > 0) whole.grow(Math.ceil(lacking / PAGE));
    if (bank.tenant?.code !== code) moveIn(bank, code);
    return bank;
  } catch (cause) {
    throw new RangeError(`Cannot run WebAssembly here (${cause}). Compile with --target js.`, { cause });
  }
}
