import { errorUp } from "../../numeric/rounding.js";
import { Cell, Grid, Limit } from "./grid.js";

/**
 * What a bag and the one above it tell each other, on the variables that they share. The function at `bound` is below
 * the sum of the terms in and under the lower bag, and the one at `outside` is below the sum of all the others.
 */
export class Message extends Grid {
  readonly outside = this.bound + this.corners + 1;
  private readonly carried = new Float64Array(this.corners);
  private readonly shape = new Float64Array(this.corners);

  /**
   * The sender has written in the cells of its own rows, so the bound at a point is the least function of all the cells
   * that hold it. This makes each cell's function a bound by itself, so that the receiver may read at any level.
   */
  settle(field: number, cell = 0): void {
    const { data, width, corners, carried } = this;
    const end = data[cell + Cell.END];
    for (let child = data[cell + Cell.CHILDREN] | 0; child < end; child += width) {
      if (data[cell + field] < Limit.OCCUPIED) {
        const margin = this.margin(this.carry(data, cell + field, cell, child));
        for (let c = 0; c < corners; c++)
          data[child + field + c] = Math.min(data[child + field + c], carried[c] - margin);
      }
      this.settle(field, child);
    }
    if (end) this.gather(field, cell);
  }

  /** Takes a settled function from the data of another thread's copy, which may have other cells. */
  receive(field: number, other: Float64Array): void {
    const { data, width, corners } = this;
    const take = (cell: number, twin: number): void => {
      const end = other[twin + Cell.END] && data[cell + Cell.END];
      if (!end) for (let c = 0; c <= corners; c++) data[cell + field + c] = other[twin + field + c];
      // Two copies of a cell have the same children, in the same order.
      const first = data[cell + Cell.CHILDREN];
      for (let child = first; child < end; child += width) take(child, other[twin + Cell.CHILDREN] + child - first);
    };
    this.clear(field);
    take(0, 0);
    this.settle(field);
  }

  /**
   * Gives a cell a function below those of its children. Any shape will do, once it is shifted to be below each child at
   * that child's corners. The mean of their own shapes loses only in the second order. Their least value, as a constant,
   * is taken unless the shape gains more over that on average than it falls below it anywhere.
   */
  private gather(field: number, cell: number): void {
    const { data, width, corners, carried, shape } = this;
    const first = data[cell + Cell.CHILDREN] | 0;
    const end = data[cell + Cell.END];
    let count = 0;
    for (let child = first; child < end; child += width) {
      if (data[child + field] > Limit.OCCUPIED) continue;
      this.carry(data, child + field, child, cell);
      for (let c = 0; c < corners; c++)
        shape[c] = count ? shape[c] + (carried[c] - shape[c]) / (count + 1) : carried[c];
      count++;
    }
    let least: number = Limit.EMPTY;
    let shift = Infinity;
    let dip = Infinity;
    let size = 0;
    let mean = 0;
    let truth = 0;
    for (let child = first; child < end; child += width) {
      if (data[child + field] > Limit.OCCUPIED) continue;
      size = this.carry(shape, 0, cell, child);
      for (let c = 0; c < corners; c++) {
        const value = data[child + field + c];
        least = Math.min(least, value);
        shift = Math.min(shift, value - carried[c]);
        dip = Math.min(dip, carried[c]);
        mean += carried[c] / (count * corners);
        truth += (value + data[child + field + corners]) / (count * corners);
      }
    }
    // The margin needs the shift to be within the size. A shape that is NaN fails too.
    const isShaped = (mean + dip) / 2 + shift > least && Math.abs(shift) <= size && size < Limit.HIGHEST;
    for (let c = 0; c < corners; c++)
      data[cell + field + c] = isShaped ? shape[c] + (shift - this.margin(size)) : least;
    data[cell + field + corners] = count && truth - (isShaped ? mean + shift : least);
  }

  /**
   * Takes the function that has `values[at]` and so on at the corners of the cell `from`, and puts its values at those of
   * the cell `to` in `carried`. Returns its *size*, the largest magnitude.
   */
  private carry(values: Float64Array, at: number, from: number, to: number): number {
    const { data, corners, carried } = this;
    let size = 0;
    for (let c = 0; c < corners; c++) {
      carried[c] = values[at + c];
      size = Math.max(size, Math.abs(carried[c]));
    }
    for (let bit = 1, k = Cell.BOX; bit < corners; bit *= 2, k += 2) {
      const lo = data[from + k];
      const left = (data[to + k] - lo) / (data[from + k + 1] - lo) || 0;
      const right = (data[to + k + 1] - lo) / (data[from + k + 1] - lo) || 0;
      // Each corner at the lower end of this axis.
      for (let c = 0; c < corners; c = (c + bit + 1) & ~bit) {
        const rise = carried[c + bit] - carried[c];
        carried[c + bit] = carried[c] + right * rise;
        carried[c] += left * rise;
      }
    }
    return size;
  }

  /**
   * Covers a `carry` to a child. Each axis takes weighted means, which do not enlarge the errors so far. It adds five roundings
   * of a product that is within twice the size, and one of the result: 11 in all. The callers add up to 4 more.
   */
  private margin(size: number): number {
    return errorUp(size, 11 * this.axes.length + 4);
  }
}
