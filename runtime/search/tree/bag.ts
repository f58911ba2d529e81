import { down } from "../../numeric/rounding.js";
import type { Task } from "./findings.js";
import { type Axis, Cell, Grid, Limit } from "./grid.js";
import { Message } from "./message.js";
import { Rows } from "./rows.js";

/** The places of a bag's grids. */
enum Part {
  /** Its last variable alone. The first number of a cell is the lowest floor of the rows that have it. */
  SIDE,
  MESSAGE,
  /** Terms, and the messages of the bags below. */
  INPUTS,
}

/**
 * One step of variable elimination: it adds up its inputs, and minimizes over its last variable. On a row the sum is
 * linear along each axis, so both can be done at the corners. The methods work on a block of rows, with a number for each
 * of their corners in `sums`.
 */
export class Bag extends Rows {
  readonly side = this.grids[Part.SIDE];
  readonly message = this.grids[Part.MESSAGE] as Message;
  /** What `choose` expects of its best row so far. */
  private expected = 0;

  constructor(
    axes: readonly Axis[],
    inputs: readonly Grid[],
    private readonly sums: Float64Array,
  ) {
    super(axes, [new Grid(axes.slice(-1), 1), new Message(axes.slice(0, -1), 2), ...inputs]);
  }

  /** Writes its message's `bound`, after the bags below have written theirs. */
  *sweepUp(): Task {
    const { message } = this;
    message.clear(message.bound);
    yield* this.inBlocks(this.count, (from, to) => {
      this.addInputs(from, to);
      this.send(Part.MESSAGE, message.bound, from, to, Infinity);
    });
    message.settle(message.bound);
  }

  /**
   * Finds the floors, and writes the `outside` of each message below, after the bag above has written this one's. That
   * of the top bag stays 0. It also chooses its variable's place in a low `point`, given those of the bags above.
   */
  *sweepDown(cutOff: number, point: Float64Array): Task {
    const { grids, side, message } = this;
    const below = [...grids.entries()].filter(
      (entry): entry is [number, Message] => entry[0] >= Part.INPUTS && entry[1] instanceof Message,
    );
    this.lowest = this.expected = Limit.EMPTY;
    side.clear(side.bound);
    for (const [, grid] of below) grid.clear(grid.outside);
    yield* this.inBlocks(this.count, (from, to) => {
      this.addInputs(from, to);
      this.choose(from, to, point);
      this.add(Part.MESSAGE, message.outside, from, to);
      this.findFloors(from, to);
      for (const [part, grid] of below) this.send(part, grid.outside, from, to, cutOff);
    });
    for (const [, grid] of below) grid.settle(grid.outside);
  }

  private addInputs(from: number, to: number): void {
    this.sums.fill(0, 0, (to - from) * this.corners);
    this.errors.fill(0, from, to);
    for (let part = Part.INPUTS; part < this.grids.length; part++) this.add(part, this.grids[part].bound, from, to);
  }

  /** Adds the function of a grid that starts at `field`, and its error. */
  private add(part: number, field: number, from: number, to: number): void {
    const { corners, sums, errors } = this;
    const { data, corners: error } = this.grids[part];
    const cells = this.cells[part];
    const projection = this.projections[part];
    for (let r = from, k = 0; r < to; r++) {
      const first = cells[r] + field;
      for (let c = 0; c < corners; c++, k++) sums[k] = down(sums[k] + data[first + projection[c]]);
      errors[r] += data[first + error];
    }
  }

  /**
   * Lowers a message's function to the sums. On the way down they have that message's own `bound`, which is taken out
   * again; and a row above the cut-off has no point that matters.
   */
  private send(part: number, field: number, from: number, to: number, cutOff: number): void {
    const { corners, sums, floors } = this;
    const { data, bound } = this.grids[part];
    const cells = this.cells[part];
    const projection = this.projections[part];
    for (let r = from, k = 0; r < to; r++, k += corners) {
      if (floors[r] > cutOff) continue;
      for (let c = 0; c < corners; c++) {
        const at = cells[r] + projection[c];
        const sum = field === bound ? sums[k + c] : down(sums[k + c] - data[at + bound]);
        if (sum < data[at + field]) data[at + field] = sum;
      }
    }
  }

  private findFloors(from: number, to: number): void {
    const { corners, sums, floors } = this;
    const { data, bound } = this.side;
    const cells = this.cells[Part.SIDE];
    for (let r = from, k = 0; r < to; r++) {
      let floor = Infinity;
      for (let c = 0; c < corners; c++, k++) if (sums[k] < floor) floor = sums[k];
      floors[r] = floor;
      if (floor < data[cells[r] + bound]) data[cells[r] + bound] = floor;
      if (floor < this.lowest) {
        this.lowest = floor;
        this.lowestError = this.errors[r];
      }
    }
  }

  /** Of the rows that the point's other variables lie in, takes the end of the last axis where sum and error are least. */
  private choose(from: number, to: number, point: Float64Array): void {
    const { corners, sums, axes } = this;
    const { data } = this.message;
    const [sides, shared] = this.cells;
    const last = axes.length - 1;
    for (let r = from; r < to; r++) {
      const box = shared[r] + Cell.BOX;
      let inside = 0;
      for (; inside < last; inside++) {
        const x = point[axes[inside].variable];
        if (x < data[box + 2 * inside] || x > data[box + 2 * inside + 1]) break;
      }
      for (let end = 0; inside === last && end < 2; end++) {
        let value = this.errors[r];
        for (let c = 0; c < corners / 2; c++) {
          let share = sums[(r - from + end / 2) * corners + c];
          for (let k = 0; k < last; k++) {
            const lo = data[box + 2 * k];
            const t = (point[axes[k].variable] - lo) / (data[box + 2 * k + 1] - lo) || 0;
            share *= (c >> k) & 1 ? t : 1 - t;
          }
          value += share;
        }
        if (!(value < this.expected)) continue;
        this.expected = value;
        point[axes[last].variable] = this.side.data[sides[r] + Cell.BOX + end];
      }
    }
  }
}
