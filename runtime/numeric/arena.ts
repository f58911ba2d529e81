/** A number that is a 32-bit integer. In a method marked `@native`, it is held as one. The property is only a label. */
export type Int = number & { readonly isInt?: true };

/** Defined in the build for browsers, which has no native methods. */
declare const IGOC_FOR_PAGES: true | undefined;

interface ArrayClass<T> {
  readonly BYTES_PER_ELEMENT: number;
  new (length: number): T;
  new (buffer: ArrayBuffer, offset: number, length: number): T;
}

/**
 * Hands out typed arrays from the spare end of a machine's memory, where the WebAssembly form of a method marked
 * `@native` can reach them. With no such memory, or no more of it, they are ordinary arrays, and the methods run as
 * JavaScript. Nothing is given back.
 */
export class Arena {
  constructor(
    /** Holds every array so far. */
    public memory?: WebAssembly.Memory,
    /** In bytes. */
    public used = 0,
  ) {}

  /** As many arrays of zeros as are taken from it. */
  *arrays<T extends { fill(value: number): unknown }>(Type: ArrayClass<T>, length: number): Generator<T, never> {
    for (;;) yield typeof IGOC_FOR_PAGES === "undefined" ? take(this, Type, length) : new Type(length);
  }

  /** A longer copy. */
  extended<T extends Int32Array | Float64Array>(array: T, length: number): T {
    const [longer] = this.arrays(array.constructor as ArrayClass<T>, length);
    longer.set(array);
    return longer;
  }
}

function take<T extends { fill(value: number): unknown }>(arena: Arena, Type: ArrayClass<T>, length: number): T {
  const start = arena.used;
  arena.used += 8 * Math.ceil((length * Type.BYTES_PER_ELEMENT) / 8);
  if (arena.memory && arena.used > arena.memory.buffer.byteLength) arena.memory = undefined;
  // The memory may have served another search.
  return arena.memory ? (new Type(arena.memory.buffer, start, length).fill(0) as T) : new Type(length);
}
