/**
 * Lowers formulas over rows. All that share their rows and operands are one loop, whose body is a straight block.
 *
 * A sum goes strip by strip, so that it works within the cache. The strips' results are added in pairs, element by
 * element, and the last strip is folded in halves. That keeps the rounding error logarithmic in the number of rows.
 */
import { type Node, reachable } from "../graph/node.js";
import { variable } from "../graph/ops/leaves.js";
import type { Operation } from "../graph/ops/operation.js";
import type { Rows, RowsNode } from "../graph/rows/operations.js";
import { schedule } from "../graph/schedule.js";
import { LOWERING } from "../tuning.js";
import type { Limits } from "./block.js";
import type { Call, Stream } from "./runs.js";

/** What a sweep needs of the module. Each function but `columns` returns the number of a loop. */
export interface Workshop {
  /** Makes each formula from each operand's next interval, and writes them side by side. */
  formulas(formulas: readonly Node[], operands: number): number;
  /** An end of its result depends on the same end of its two operands alone, so it may overwrite the first. */
  fold(op: Operation): number;
  clip(limits: Limits): number;
  columns(rows: Rows): readonly Stream[];
}

export interface Sweep {
  readonly calls: readonly Call[];
  /** Where the value of each node lies, or its first value. */
  readonly results: readonly number[];
  /** The first slot after the results, and the first that is not used at all. */
  readonly top: number;
  readonly end: number;
}

/** Pieces that are each few enough operations for one block. */
function piecesOf(nodes: readonly RowsNode[]): Node[][] {
  if (nodes[0].op.fold === undefined) return [[...nodes[0].op.formulas]];
  const pieces: Node[][] = [[]];
  for (const { op } of nodes) {
    const longer = [...pieces[pieces.length - 1], ...op.formulas];
    const fits = longer.length <= LOWERING.sumsTogether && schedule(longer).length <= LOWERING.kernelOperations;
    if (fits || longer.length === 1) pieces[pieces.length - 1] = longer;
    else pieces.push([...op.formulas]);
  }
  return pieces;
}

/** The operands lie in the slots `operands`, and all from `start` on are free. */
export function sweep(nodes: readonly RowsNode[], operands: readonly number[], start: number, shop: Workshop): Sweep {
  const { rows, fold } = nodes[0].op;
  const calls: Call[] = [];
  const results: number[] = [];
  const pieces = piecesOf(nodes);

  // The formulas rely on their variables' ranges. An operand's values lie within those, but its enclosure need not.
  for (const { op, parameter, range } of reachable(pieces.flat())) {
    if (op !== variable || parameter >= operands.length) continue;
    const sources = [{ slot: operands[parameter], stride: 0 }];
    calls.push({ loop: shop.clip(range), count: 1, target: start + parameter, sources });
  }
  const streams = [...operands.map((_, k) => ({ slot: start + k, stride: 0 })), ...shop.columns(rows)];

  let top = start + operands.length;
  let end = top;
  for (const formulas of pieces) {
    const width = formulas.length;
    const loop = shop.formulas(formulas, streams.length);
    const strip = fold ? Math.ceil(LOWERING.strip / width) : rows.count;
    const foldInto = (target: number, source: number, count: number): void => {
      const sources = [target, source].map((slot) => ({ slot, stride: 1 }));
      calls.push({ loop: shop.fold(fold as Operation), count: count * width, target, sources });
    };
    /** Leaves at `target` a strip that folds to what these rows do, and returns its length. */
    const reduce = (first: number, count: number, target: number): number => {
      if (count <= strip) {
        const sources = streams.map(({ slot, stride }) => ({ slot: slot + first * stride, stride }));
        calls.push({ loop, count, target, sources });
        end = Math.max(end, target + count * width);
        return count;
      }
      const [half, spare] = [strip * Math.ceil(count / strip / 2), target + strip * width];
      reduce(first, half, target);
      foldInto(target, spare, reduce(first + half, count - half, spare));
      return strip;
    };
    for (let length = reduce(0, rows.count, top); fold && length > 1; length -= length >> 1) {
      foldInto(top, top + (length - (length >> 1)) * width, length >> 1);
    }
    for (let k = 0; k < (fold ? width : 1); k++) results.push(top + k);
    top += fold ? width : rows.count * width;
  }
  return { calls, results, top, end };
}
