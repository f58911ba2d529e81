/**
 * From kernel graphs to the program that both targets print. All choices are made here, so the two agree bit for bit.
 */

import { isOverRows } from "../graph/rows/operations.js";
import { type KernelGraph, schedule } from "../graph/schedule.js";
import { pulse } from "../support/progress.js";
import { LOWERING } from "../tuning.js";
import { type Block, type Limits, tablesOf } from "./block.js";
import { Loops } from "./rolled.js";
import { type Procedure, Routines } from "./routines.js";
import type { RolledKernel, Tape } from "./runs.js";
import { lowerStraight } from "./straight.js";

export interface Program {
  /** Kernels with the same outputs share their code, so each has several names. */
  readonly kernels: readonly { readonly names: readonly string[]; readonly code: Block | RolledKernel }[];
  readonly routines: readonly Procedure[];
  readonly loops: readonly Procedure[];
  /** The constants and the number of scratch slots of the rolled kernels. */
  readonly constants: readonly Limits[];
  readonly slots: number;
  /** Their calls. */
  readonly tape: Tape;
  /** What the routines and the loops load from. A kernel itself leaves that to a routine. */
  readonly tables: readonly Float64Array[];
}

/** The kernels should come in order of importance, since the first ones get the budget. */
export function lowerProgram(graphs: readonly KernelGraph[]): Program {
  const routines = new Routines();
  const loops: Loops = new Loops((formulas) => lowerStraight(schedule(formulas), formulas, routines, loops));
  const kernels = new Map<string, { names: string[]; code: Block | RolledKernel }>();
  let budget = LOWERING.moduleOperations;
  for (const { name, outputs, stores } of graphs) {
    pulse();
    if (stores) {
      kernels.set(name, { names: [name], code: loops.rollStoring(schedule(outputs), outputs, stores) });
      continue;
    }
    const key = outputs.map((output) => output.id).join();
    let kernel = kernels.get(key);
    if (kernel === undefined) {
      const nodes = schedule(outputs);
      const isSmall = nodes.length + outputs.length / 4 <= Math.min(LOWERING.kernelOperations, budget);
      const fits = isSmall && !nodes.some(isOverRows);
      if (fits) budget -= nodes.length;
      kernel = { names: [], code: fits ? lowerStraight(nodes, outputs, routines, loops) : loops.roll(nodes, outputs) };
      kernels.set(key, kernel);
    }
    kernel.names.push(name);
  }
  const { procedures, constants, slots, tape } = loops;
  const lowered = routines.lower();
  const tables = tablesOf([...lowered, ...procedures].map(({ block }) => block));
  return { kernels: [...kernels.values()], routines: lowered, loops: procedures, constants, slots, tape, tables };
}

/** Consecutive pieces of a list, for the targets to keep each function within their engines' limits. */
export function chunks<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) => items.slice(i * size, (i + 1) * size));
}
