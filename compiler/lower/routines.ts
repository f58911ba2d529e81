import type { Routine } from "../graph/ops/operation.js";
import { clip } from "../interval/arithmetic.js";
import { ENTIRE, HUGE, type Interval, settle, thin } from "../interval/rounding.js";
import { instruction, least, most } from "../interval/scalar.js";
import { LOWERING } from "../tuning.js";
import { type Block, blockOf, input, type Limits } from "./block.js";

/** A block that is called with `operands` intervals. */
export interface Procedure {
  readonly name: string;
  readonly operands: number;
  readonly block: Block;
}

interface Entry {
  readonly index: number;
  readonly routine: Routine;
  readonly parameter: number;
  readonly wanted: Set<number>;
  /** What the results lie in, whatever the operands. */
  readonly ranges: readonly Limits[];
  limits: Limits[];
}

/** The routines of a module. Each is lowered last, for the hull of all the operands that it is ever called with. */
export class Routines {
  private readonly entries = new Map<string, Entry>();

  /** Records a call. The function returned gives its results by number. */
  call(routine: Routine, parameter: number, args: readonly Interval[]): (result: number) => Interval {
    const limits = args.map(({ lo, hi }) => ({
      lo: Math.min(least(lo), least(hi)),
      hi: Math.max(most(lo), most(hi)),
    }));
    const key = `${routine.name} ${parameter} ${limits.every(({ lo, hi }) => lo > -LOWERING.moderateOperand && hi < LOWERING.moderateOperand)}`;
    const entry = this.entries.get(key) ?? {
      index: this.entries.size,
      routine,
      parameter,
      wanted: new Set(),
      limits,
      ranges: routine
        .enclose(
          args.map(() => ENTIRE),
          parameter,
        )
        .map(settle) as Limits[],
    };
    this.entries.set(key, entry);
    entry.limits = entry.limits.map(({ lo, hi }, i) => ({
      lo: Math.min(lo, limits[i].lo),
      hi: Math.max(hi, limits[i].hi),
    }));

    const operands = args.flatMap(({ lo, hi }) => [lo, hi]);
    const call = instruction("call", operands, 0, 0, false, entry.index);
    // All are recorded now, so that each is read before the next call overwrites it.
    const results = entry.ranges.map(({ lo, hi }, k) => ({
      lo: instruction("result", [call], lo, Math.min(hi, HUGE), false, 2 * k),
      hi: instruction("result", [call], Math.max(lo, -HUGE), hi, false, 2 * k + 1),
    }));
    return (result) => {
      entry.wanted.add(result);
      return results[result];
    };
  }

  lower(): Procedure[] {
    return [...this.entries.values()].map(({ index, routine, parameter, wanted, ranges, limits }) => {
      const args = limits.map((range, i) => input(i, range));
      const results = routine
        .enclose(args, parameter)
        .map((result, k) => (wanted.has(k) ? clip(settle(result), ranges[k].lo, ranges[k].hi) : thin(0)));
      return { name: `${routine.name}${index}`, operands: args.length, block: blockOf(results) };
    });
  }
}
