import type { Routine } from "../graph/ops/operation.js";
import { clip } from "../interval/arithmetic.js";
import { ENTIRE, HUGE, type Interval, settle } from "../interval/rounding.js";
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
  readonly routine: Routine;
  readonly parameter: number;
  /** What the results lie in, whatever the operands. */
  readonly ranges: readonly Limits[];
  limits: Limits[];
}

/** A routine that computes only some of its results. */
interface Version {
  readonly index: number;
  readonly entry: Entry;
  readonly wanted: readonly number[];
}

/**
 * The routines of a module. Each is lowered last, for the hull of all the operands that it is ever called with. Its
 * versions share that hull, so a result has the same bits in each.
 */
export class Routines {
  private readonly entries = new Map<string, Entry>();
  private readonly versions = new Map<string, Version>();

  /** Records a call, and returns the results whose numbers are `needed`, each at its number. */
  call(routine: Routine, parameter: number, args: readonly Interval[], needed: readonly number[]): Interval[] {
    const limits = args.map(({ lo, hi }) => ({
      lo: Math.min(least(lo), least(hi)),
      hi: Math.max(most(lo), most(hi)),
    }));
    const key = `${routine.name} ${parameter} ${limits.every(({ lo, hi }) => lo > -LOWERING.moderateOperand && hi < LOWERING.moderateOperand)}`;
    const entry = this.entries.get(key) ?? {
      routine,
      parameter,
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

    const wanted = [...entry.ranges.keys()].filter((k) => needed.includes(k));
    const version = this.versions.get(`${key} ${wanted}`) ?? { index: this.versions.size, entry, wanted };
    this.versions.set(`${key} ${wanted}`, version);

    const operands = args.flatMap(({ lo, hi }) => [lo, hi]);
    const call = instruction("call", operands, 0, 0, false, version.index);
    // All are recorded now, so that each is read before the next call overwrites it.
    const results: Interval[] = [];
    for (const [place, k] of wanted.entries()) {
      const { lo, hi } = entry.ranges[k];
      results[k] = {
        lo: instruction("result", [call], lo, Math.min(hi, HUGE), false, 2 * place),
        hi: instruction("result", [call], Math.max(lo, -HUGE), hi, false, 2 * place + 1),
      };
    }
    return results;
  }

  lower(): Procedure[] {
    return [...this.versions.values()].map(({ index, entry: { routine, parameter, ranges, limits }, wanted }) => {
      const args = limits.map((range, i) => input(i, range));
      const all = routine.enclose(args, parameter);
      const results = wanted.map((k) => clip(settle(all[k]), ranges[k].lo, ranges[k].hi));
      return { name: `${routine.name}${index}`, operands: args.length, block: blockOf(results) };
    });
  }
}
