/**
 * Small arrays for a search's own use. An array with a buffer of its own costs a call to the system's allocator, and a
 * short search makes dozens. These are views of a shared buffer, so none may be transferred, or given to the user.
 */

/** Defined in the build for browsers, whose download has no room for this. */
declare const IGOC_FOR_PAGES: true | undefined;

/** The doubles in a shared buffer. */
const SLAB = 1024;

/** V8 keeps an array of up to this many doubles in its own heap, which is quicker still. */
const INLINE = 8;

let slab: ArrayBuffer;
let used = SLAB;

function fromSlab(length: number): Float64Array {
  if (length <= INLINE || length > SLAB / 4) return new Float64Array(length);
  if (used + length > SLAB) {
    slab = new ArrayBuffer(8 * SLAB);
    used = 0;
  }
  used += length;
  return new Float64Array(slab, 8 * (used - length), length);
}

export const zeros = typeof IGOC_FOR_PAGES === "undefined" ? fromSlab : (length: number) => new Float64Array(length);
