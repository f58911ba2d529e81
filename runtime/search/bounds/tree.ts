import type { DeviceMaker } from "../contractor.js";
import type { Frame } from "../node.js";
import { type Cells, Sieve } from "./tree-programming.js";

/** A search that ends within this many boxes is left alone. After that, the sieve gets about as much time as the boxes. */
const HEAD_START = 100;
const PAIRS_PER_BOX_AND_LINK = 8;

/** A side that spans more cells than this is only trimmed. */
const MOST_SCANNED = 256;

/** The first cell whose end (0 for lo, 1 for hi) is above x, or with `inclusive` is x. */
function search({ ends }: Cells, end: number, x: number, inclusive: boolean): number {
  let [from, to] = [0, ends.length / 2];
  while (from < to) {
    const middle = (from + to) >> 1;
    const value = ends[2 * middle + end];
    if (value > x || (inclusive && value === x)) to = middle;
    else from = middle + 1;
  }
  return from;
}

/** Runs a `Sieve` beside the search, and keeps of each box what lies in its cells: every minimiser does. */
export const chain: DeviceMaker = (landscape) => {
  const { memory, n, model, domain, settings } = landscape;
  if (model.links === undefined || !domain.outer.every(Number.isFinite)) return undefined;
  const { length } = model.links;
  // A pair takes up to about 64 bytes, and the sieve may have an eighth of the memory.
  const sieve = new Sieve(landscape, Math.min(settings.maxMemory, 2048) * 2 ** 11);
  let seen = 0;

  function trim(frame: Frame, i: number): void {
    const cells = sieve.cells[i];
    const first = search(cells, 1, memory[frame.box + 2 * i], true);
    const last = search(cells, 0, memory[frame.box + 2 * i + 1], false) - 1;
    if (last < first) frame.alive = false;
    else frame.shrink(i, cells.ends[2 * first], cells.ends[2 * last + 1]);
    if (last < first || last - first > MOST_SCANNED) return;
    let floor = cells.floor[last];
    for (let c = first; c < last; c++) {
      floor = Math.min(floor, cells.floor[c]);
      frame.exclude(i, cells.ends[2 * c + 1], cells.ends[2 * c + 2]);
    }
    frame.bound(floor, landscape.best);
  }

  return {
    apply(batch): void {
      seen += batch.count;
      if (seen > HEAD_START) sieve.advance(batch.count * length * PAIRS_PER_BOX_AND_LINK);
      for (let k = 0; k < batch.count && sieve.useful; k++) {
        for (let i = 0; i < n && batch.frames[k].alive; i++) trim(batch.frames[k], i);
      }
    },
  };
};
