/**
 * Calls the WebAssembly form of the methods marked `@native`. An engine runs new JavaScript many times slower
 * than it will a second later, and most searches are over by then. WebAssembly is quick from its first call.
 *
 * The build for Node translates those methods (scripts/native), and ends their file with a call of `bridge`. Both forms
 * give the same bits.
 */
import type { Arena } from "./arena.js";

/** The fields that the methods use, eight bytes to each: a double, an integer, or an array's address and length. */
export interface Frame {
  readonly ints: Int32Array;
  readonly doubles: Float64Array;
  readonly methods: Readonly<Record<string, (frame: number, ...values: number[]) => number>>;
  readonly address: number;
  /** The arena's `used` when the arrays were written. A field cannot have got another array without changing that. */
  stamp: number;
}

interface Owner {
  readonly arena: Arena;
  frame?: Frame;
}

export interface Translation {
  /** In base 64. */
  readonly binary: string;
  readonly slots: number;
  writeArrays(owner: Owner, ints: Int32Array): void;
}

/** Returns what finds an object's frame, with its arrays up to date. An object whose arena has no memory has none. */
export function bridge({ binary, slots, writeArrays }: Translation): (owner: Owner) => Frame | undefined {
  const instances = new WeakMap<WebAssembly.Memory, Frame["methods"]>();
  let module: WebAssembly.Module | undefined;

  function newFrame(arena: Arena): Frame | undefined {
    const [doubles] = arena.arrays(Float64Array, slots);
    const { memory } = arena;
    if (memory === undefined) return undefined;
    module ??= new WebAssembly.Module(Buffer.from(binary, "base64"));
    const methods =
      instances.get(memory) ?? (new WebAssembly.Instance(module, { igoc: { memory } }).exports as Frame["methods"]);
    instances.set(memory, methods);
    const address = doubles.byteOffset;
    return { ints: new Int32Array(memory.buffer, address, 2 * slots), doubles, methods, address, stamp: -1 };
  }

  return (owner) => {
    const { arena } = owner;
    if (arena.memory === undefined) return undefined;
    owner.frame ??= newFrame(arena);
    const { frame } = owner;
    if (frame === undefined || frame.stamp === arena.used) return frame;
    writeArrays(owner, frame.ints);
    frame.stamp = arena.used;
    return frame;
  };
}
