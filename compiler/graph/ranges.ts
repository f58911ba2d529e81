import type { Range } from "./node.js";

const SLOT_BITS = 8;

const ends = new Float64Array(2);
const words = new Int32Array(ends.buffer);

/**
 * Lets nodes with equal ranges share one object. A large graph repeats a few ranges, and its passes and the garbage
 * collector are slowed most by what they have to fetch from memory. Only the latest range with each hash is kept.
 */
export class Ranges {
  private readonly latest = new Array<Range | undefined>(1 << SLOT_BITS);

  /** The range, or an earlier one that is the same in every bit. */
  shared(range: Range): Range {
    const { lo, hi, nonzero, exact } = range;
    ends[0] = lo;
    ends[1] = hi;
    const hash = Math.imul(words[0] ^ words[1], 0x2c1b3c6d) + (words[2] ^ words[3]);
    const slot = Math.imul(hash, 0x9e3779b1) >>> (32 - SLOT_BITS);
    const known = this.latest[slot];
    if (
      known &&
      Object.is(known.lo, lo) &&
      Object.is(known.hi, hi) &&
      known.nonzero === nonzero &&
      known.exact === exact
    )
      return known;
    this.latest[slot] = range;
    return range;
  }
}
