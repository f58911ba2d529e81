/** Nested boxes in a few variables. All grids halve a variable at the same points, so their cells of one level agree. */
import { midpoint } from "../../numeric/rounding.js";
import { TREE } from "../../tuning.js";
import type { Usage } from "./findings.js";

/**
 * Every number is kept finite, so that the sweeps meet no ∞ - ∞. `EMPTY` stands for +∞, the bound where there is no
 * point. No other bound of a term is much above `HIGHEST`, so a sum above `OCCUPIED` has that one. `UNBOUNDED` takes the
 * place of any lower bound. It is none itself, but a sum that has it is below `LOWEST`, and no such sum is believed.
 */
export enum Limit {
  UNBOUNDED = -1e250,
  LOWEST = -1e240,
  HIGHEST = 1e200,
  OCCUPIED = 1e290,
  EMPTY = 1e300,
}

export interface Axis {
  readonly variable: number;
  readonly lo: number;
  readonly hi: number;
  /** The level from which it is halved. */
  readonly delay: number;
}

/** The axes that are halved at this level, as bits. */
export function halvedAt(axes: readonly Axis[], level: number): number {
  let mask = 0;
  for (let k = 0; k < axes.length; k++) if (level >= axes[k].delay) mask |= 1 << k;
  return mask;
}

/** The record of a cell starts with these. Its box, as lo, hi for each axis, is followed by its functions. */
export enum Cell {
  /** Where its children's records start and end. They lie side by side, and both are 0 if it has none. */
  CHILDREN,
  END,
  /** The last round in which a bag had a use for it. */
  USED,
  BOX,
}

/**
 * A cell is named by the place of its record in `data`, and the root is at 0. A *function* on a cell is a number for each
 * corner, and is linear along each axis between those; on an axis of no width, the lower end counts. It is a lower bound of
 * something, and one more number, its *error*, is a guess of how much lower. Errors only steer the refinement.
 */
export class Grid {
  data: Float64Array;
  /** Where a cell's first function starts in its record, and the record's length. */
  readonly bound: number;
  readonly width: number;
  /** Bit k of a corner's number says that axis k is at its upper end. */
  readonly corners: number;
  /** Each family of children gets the same room, at one of these places or else at `top`. */
  private readonly vacant: number[] = [];
  private top: number;

  constructor(
    readonly axes: readonly Axis[],
    functions: number,
  ) {
    this.corners = 1 << axes.length;
    this.bound = Cell.BOX + 2 * axes.length;
    this.top = this.width = this.bound + functions * (this.corners + 1);
    this.data = new Float64Array(this.width);
    this.data.set(
      axes.flatMap(({ lo, hi }) => [lo, hi]),
      Cell.BOX,
    );
  }

  /** Gives a new cell its functions. */
  protected begin?(cell: number): void;

  /** The first child of a cell at this level. They have the subsets of the halved axes as their upper halves, in order. */
  divide(cell: number, level: number, usage: Usage): number {
    if (this.data[cell + Cell.END]) return this.data[cell + Cell.CHILDREN];
    const first = this.vacant.pop() ?? this.extend(usage);
    const { data, width, corners } = this;
    const halved = halvedAt(this.axes, level);
    let child = first;
    for (let upper = 0; upper <= halved; upper++) {
      if (upper & ~halved) continue;
      data[child + Cell.CHILDREN] = data[child + Cell.END] = 0;
      for (let bit = 1, at = Cell.BOX; bit < corners; bit *= 2, at += 2) {
        const lo = data[cell + at];
        const hi = data[cell + at + 1];
        data[child + at] = upper & bit ? midpoint(lo, hi) : lo;
        data[child + at + 1] = halved & ~upper & bit ? midpoint(lo, hi) : hi;
      }
      this.begin?.(child);
      child += width;
    }
    data[cell + Cell.CHILDREN] = first;
    data[cell + Cell.END] = child;
    return first;
  }

  private extend(usage: Usage): number {
    const { data, top } = this;
    this.top += this.corners * this.width;
    if (this.top > data.length) {
      this.data = new Float64Array(Math.ceil(TREE.growth * this.top));
      this.data.set(data);
      usage.bytes += 8 * (this.data.length - data.length);
    }
    return top;
  }

  /** Frees each family in which nothing was used in this round. Returns whether the cell or anything in it was. */
  collect(round: number, cell = 0): boolean {
    const { data, width } = this;
    const first = data[cell + Cell.CHILDREN] | 0;
    let isUsed = false;
    for (let child = first; child < data[cell + Cell.END]; child += width)
      isUsed = this.collect(round, child) || isUsed;
    if (first && !isUsed) {
      this.vacant.push(first);
      data[cell + Cell.CHILDREN] = data[cell + Cell.END] = 0;
    }
    return isUsed || data[cell + Cell.USED] === round;
  }

  /** Its records, for another thread. */
  copy(): Float64Array {
    return this.data.slice(0, this.top);
  }

  /** Makes the function that starts at `field` `EMPTY`, on the cell and all within it. */
  clear(field: number, cell = 0): void {
    const { data, width, corners } = this;
    for (let c = 0; c < corners; c++) data[cell + field + c] = Limit.EMPTY;
    data[cell + field + corners] = 0;
    for (let child = data[cell + Cell.CHILDREN] | 0; child < data[cell + Cell.END]; child += width)
      this.clear(field, child);
  }
}
