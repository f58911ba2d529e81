import { TREE } from "../../tuning.js";
import type { Task, Usage } from "./findings.js";
import { type Axis, Cell, type Grid, halvedAt } from "./grid.js";

/** Those of the bits that the mask selects, moved together at the low end. */
const packed = (bits: number, mask: number): number =>
  mask && (packed(bits >> 1, mask >> 1) << (mask & 1)) | (bits & mask & 1);

/** What a row takes besides its cells: a level, a floor, an error, and what `refine` needs. */
const BYTES_PER_ROW = 22;

/** The boxes in a few variables that are not ruled out. Each *row* is one, as a cell in each of some grids. */
export class Rows {
  count = 1;
  readonly corners: number;
  /** For each grid, the cell of each row. */
  protected cells: Int32Array[];
  /** For each grid, its corner at each corner of a row. */
  protected readonly projections: readonly Int32Array[];
  /** For each row, a lower bound of f there, the sum of the errors in that, and how often it has been divided. */
  protected floors = new Float64Array(1);
  protected errors = new Float64Array(1);
  private levels = new Uint8Array(1);
  /** The lowest floor, and the error of that row. */
  lowest = 0;
  lowestError = 0;

  /** Each grid has some of the axes, in any order. */
  constructor(
    readonly axes: readonly Axis[],
    readonly grids: readonly Grid[],
  ) {
    this.corners = 1 << axes.length;
    this.cells = grids.map(() => new Int32Array(1));
    this.projections = grids.map((grid) =>
      new Int32Array(this.corners).map((_, c) =>
        grid.axes.reduce((corner, axis, k) => corner | (((c >> axes.indexOf(axis)) & 1) << k), 0),
      ),
    );
  }

  /** Does `work` on a block of rows at a time. */
  protected *inBlocks(count: number, work: (from: number, to: number) => void): Task {
    for (let from = 0; from < count; from += TREE.block) {
      const to = Math.min(from + TREE.block, count);
      work(from, to);
      yield TREE.blockCost + TREE.cornerCost * this.grids.length * this.corners * (to - from);
    }
  }

  /**
   * Drops the rows whose floor is above the cut-off. Divides those that hold the lower bound back: their floor is within
   * a few of their own errors of the lowest. Any other will be dropped as it is, once the gap has closed far enough.
   */
  *refine(cutOff: number, leastError: number, round: number, usage: Usage): Task {
    const { floors, errors, levels, cells, count, grids, axes, lowest } = this;
    const isDivided = new Uint8Array(count);
    /** Row r becomes the rows from `heirs[r]` up to `heirs[r + 1]`. */
    const heirs = new Int32Array(count + 1);
    for (let r = 0; r < count; r++) {
      const isLow = floors[r] <= Math.min(cutOff, lowest + TREE.reach * errors[r]);
      isDivided[r] = +(isLow && errors[r] >= leastError && levels[r] < TREE.levels);
      const halved = isDivided[r] && halvedAt(axes, levels[r]);
      heirs[r + 1] = heirs[r] + (floors[r] > cutOff ? 0 : packed(halved, halved) + 1);
    }
    this.count = heirs[count];
    usage.bytes += (this.count - count) * (4 * grids.length + BYTES_PER_ROW);
    // The caller may find that to be too much.
    yield 0;
    this.cells = grids.map(() => new Int32Array(this.count));
    this.floors = new Float64Array(this.count);
    this.errors = new Float64Array(this.count);
    this.levels = new Uint8Array(this.count);
    yield* this.inBlocks(count, (from, to) => {
      for (const [g, grid] of grids.entries()) {
        const [old, next, projection] = [cells[g], this.cells[g], this.projections[g]];
        for (let r = from; r < to; r++) {
          const halved = isDivided[r] && halvedAt(axes, levels[r]);
          const first = isDivided[r] ? grid.divide(old[r], levels[r], usage) : old[r];
          // `upper` goes through the subsets of `halved`, in the order of a grid's children.
          for (let heir = heirs[r], upper = 0; heir < heirs[r + 1]; heir++, upper = (upper - halved) & halved) {
            next[heir] = first + grid.width * packed(projection[upper], projection[halved]);
            grid.data[next[heir] + Cell.USED] = round;
            this.levels[heir] = levels[r] + isDivided[r];
          }
        }
      }
    });
  }
}
