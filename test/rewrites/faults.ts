/** Faults of the kinds that rewrites have had. Each is put in by making an operation's record say what is not so. */

import { mul } from "../../compiler/graph/ops/arithmetic.js";
import { seam } from "../../compiler/graph/ops/logic.js";
import { gated, hull, lowerEnd, upperEnd } from "../../compiler/graph/ops/sets.js";
import { hull as hullOf } from "../../compiler/interval/arithmetic.js";
import { HUGE, thin } from "../../compiler/interval/rounding.js";
import * as s from "../../compiler/interval/scalar.js";
import { PROGRAMS } from "../../compiler/tuning.js";

/** A slanted branch, or a variable that is only rounded, would be searched as a program, and never meet the fault. */
const NO_HIDDEN = [PROGRAMS, { hidden: 0 }] as const;

/** `aim` names the generator that is to find it, and `example` a case of wrong-answers.json. */
export const FAULTS = [
  {
    name: "a seam's condition is tabulated as if continuous",
    aim: "seams",
    example: "a seam whose condition uses one variable twice",
    changes: [[seam, { traits: ["function"] }]],
  },
  {
    name: "stationarity is propagated into a side that is not taken",
    aim: "branches on many variables",
    example: "a branch on 17 variables whose other side is undefined",
    changes: [[gated, { invert: mul.invert }], NO_HIDDEN],
  },
  {
    name: "rounding makes a step span three values",
    aim: "cases of a step",
    example: "a step with two values, one at a bound",
    changes: [
      [lowerEnd, { enclose: ([x]) => thin(s.max(x.lo, -HUGE)) }],
      [upperEnd, { enclose: ([x]) => thin(s.min(x.hi, HUGE)) }],
      NO_HIDDEN,
    ],
  },
  {
    name: "the remainder of a series is taken at its centre",
    aim: "holes",
    example: "a hole, with the minimum far from it",
    changes: [[hull, { enclose: ([x, y], name) => (name === 0 ? hullOf(x, y) : x) }]],
  },
] as const;

/** Runs `work` with a fault in place. */
export async function withFault<T>({ changes }: (typeof FAULTS)[number], work: () => T | Promise<T>): Promise<T> {
  const saved = changes.map(([record, change]) =>
    Object.fromEntries(Object.keys(change).map((key) => [key, record[key]])),
  );
  for (const [record, change] of changes) Object.assign(record, change);
  try {
    return await work();
  } finally {
    for (const [k, [record]] of changes.entries()) Object.assign(record, saved[k]);
  }
}
