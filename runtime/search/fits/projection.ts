import { tabulate } from "../../module/boxes.js";
import type { Kernel } from "../../module/problem.js";
import { type Separable, shapeRole } from "../../module/separable.js";
import { PROJECTION } from "../../tuning.js";
import type { BoundingTest, ContextWith } from "../contractor.js";
import type { Table } from "./expansion.js";
import { Sample } from "./sample.js";

/** The rows of each shape. */
function tablesOf(
  { memory, scratch: [first, second], kernels }: ContextWith<"squares">,
  { shapes }: Separable,
): Table[] {
  const { find } = kernels.squares;
  find("data")?.(0, first, 0, second);
  let end = first;
  return shapes.map(([rows, width], s) => {
    end += 2 * rows * width;
    return { kernel: find(shapeRole(s)) as Kernel, rows, width, data: memory.slice(end - 2 * rows * width, end) };
  });
}

const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** About a share of the rows. Multiples of the golden ratio spread them evenly, and follow no period of the data. */
function sampled(tables: readonly Table[], share: number): Table[] {
  let count = 0;
  return tables.map(({ kernel, rows, width, data }) => {
    const kept = tabulate(rows, (k) => k).filter(() => (++count * GOLDEN) % 1 < share);
    const own = new Float64Array(2 * width * kept.length);
    for (const [r, k] of kept.entries()) own.set(data.subarray(2 * width * k, 2 * width * (k + 1)), 2 * width * r);
    return { kernel, rows: kept.length, width, data: own };
  });
}

/** Samples of growing size, and last all the rows. */
function samplesOf(context: ContextWith<"squares">, separable: Separable): Sample[] {
  const tables = tablesOf(context, separable);
  const { count } = context.kernels.squares;
  const samples: Table[][] = [];
  for (let rows = PROJECTION.sampleRows; rows <= PROJECTION.sampleShare * count; rows *= PROJECTION.sampleGrowth) {
    samples.push(sampled(tables, rows / count));
  }
  return [...samples, tables].map((each) => new Sample(context, separable, each));
}

/**
 * Variable projection: a bound for a fit that holds for all values of its linear variables at once, so that only the
 * others have to be divided. `Expansion` encloses the model on the box, `Relaxation` guesses a multiplier for each row,
 * and `Certificate` turns any such guess into a proof. Only the first and the last have to be right.
 */
export const projection: BoundingTest<"squares"> = {
  needs: { kernels: ["squares"], boundsOnly: false, box: "bounded" },
  create(context) {
    const { separable, count } = context.kernels.squares;
    if (separable === undefined) return undefined;
    let samples: Sample[] | undefined;
    return {
      // Without constraints it also chooses the cuts, so it has to see every node.
      cost: context.rows && count * separable.terms.flat().length ** 2,
      admits: () => context.incumbent.value < Infinity,
      apply(batch, threshold): void {
        samples ??= samplesOf(context, separable);
        for (let k = 0; k < batch.count; k++) samples.some((sample) => sample.examine(batch.nodes[k], threshold));
        context.count(batch.count, true);
      },
    };
  },
};
