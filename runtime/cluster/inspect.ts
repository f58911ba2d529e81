/**
 * What a coordinator checks before it believes a worker. That catches a message which is damaged or senseless. It cannot
 * catch one that leaves out a box or raises a lower bound: to know that would be to do the job again.
 */
import { Field, NoAxis, Output } from "../module/layout.js";
import { Grade } from "../module/problem.js";
import type { Answer, Job } from "../parallel/messages.js";
import type { BranchAndBound } from "../search/branch-and-bound.js";
import { Applies } from "../search/constraints/rows.js";
import type { SearchContext } from "../search/context.js";
import type { Best } from "./wire.js";

/** Its message ends the sentence "It has sent …". Any other error that a message causes means a wrong shape. */
export class Malformed extends Error {}

export function demand(condition: boolean, otherwise: string): asserts condition {
  if (!condition) throw new Malformed(otherwise);
}

export const isCount = (value: unknown): value is number => Number.isSafeInteger(value) && (value as number) >= 0;

const isDoubles = (value: unknown, length: number): value is Float64Array =>
  value instanceof Float64Array && value.length === length;

/** The thin box that a claim is about, in the machine's memory at `at`. With constraints it is the claim's own. */
function placeClaim({ memory, n, domain, rows }: SearchContext, { point, box }: Best, at: number): void {
  const { outer, inner, integers } = domain;
  demand(isDoubles(point, n) && (rows === undefined || isDoubles(box, 2 * n)), "a best point of the wrong size");
  for (let i = 0; i < n; i++) {
    demand(outer[2 * i] <= point[i] && point[i] <= outer[2 * i + 1], "a best point outside the bounds");
    domain.feasible(i, point[i], memory, at + 2 * i);
    if (rows === undefined || box === undefined) continue;
    const [lo, hi] = [box[2 * i], box[2 * i + 1]];
    const isWithin = outer[2 * i] <= lo && lo <= inner[2 * i + 1] && inner[2 * i] <= hi && hi <= outer[2 * i + 1];
    demand(isWithin && lo <= point[i] && point[i] <= hi, "a best point outside its box or the bounds");
    demand(!integers?.[i] || (lo === hi && Number.isInteger(lo)), "a best point that is not whole");
    memory.set([lo, hi], at + 2 * i);
  }
}

/**
 * The incumbent that may be adopted for a worker's claim. Its value is an upper bound by the coordinator's own kernel,
 * which may round otherwise than the one that the worker used. Without constraints that is a whole proof. With them, no
 * row may fail on the claim's box; that an equation has a solution there remains the worker's word.
 */
export function inspectBest({ context }: BranchAndBound, claim: Best): Best {
  const { memory, n, kernels, rows, incumbent, spare } = context;
  const { best } = claim;
  demand(typeof best === "number" && !Number.isNaN(best), "a best value that is no number");
  // Whatever the worker has cut off by this value, the incumbent would have cut off too.
  if (best >= incumbent.value) return { best: Infinity, point: incumbent.point };

  const [{ box, value }] = spare;
  placeClaim(context, claim, box);
  kernels.value(box, value, box, value);
  demand(memory[value + Output.GRADE] >= Grade.DEFINED, "a best point at which the objective is not defined");
  demand(best >= memory[value], "a best value that its point does not have");
  const proved = Math.max(best, memory[value + 1]);
  if (rows) {
    const [{ output }] = rows.lanes;
    rows.kernels.rowGradients(box, output, box, output);
    for (let r = 1; r < rows.count; r++) {
      const fails = rows.unfixed(r, box) === Applies.ALWAYS && rows.fails(r, output + rows.offsets[r]);
      demand(!fails, "a best point that breaks a constraint");
    }
  }
  const point = rows ? claim.point : claim.point.map((_, i) => memory[box + 2 * i]);
  return { best: proved, point, box: memory.slice(box, box + 2 * n) };
}

/** The least box that holds those of the records. */
function hullOf(records: Float64Array, width: number, n: number): Float64Array {
  const hull = records.slice(0, 2 * n);
  for (let at = width; at < records.length; at += width) {
    for (let k = 0; k < 2 * n; k += 2) {
      if (records[at + k] < hull[k]) hull[k] = records[at + k];
      if (records[at + k + 1] > hull[k + 1]) hull[k + 1] = records[at + k + 1];
    }
  }
  return hull;
}

/** A search only ever shrinks a box, or merges some. So all lie in the hull of those lent, which is within the bounds. */
function inspectRecords(records: Float64Array, lent: Float64Array, width: number, n: number): void {
  const hull = hullOf(lent, width, n);
  for (let at = 0; at < records.length; at += width) {
    for (let k = 0; k < 2 * n; k += 2) {
      const lo = records[at + k];
      const hi = records[at + k + 1];
      if (hull[k] <= lo && lo <= hi && hi <= hull[k + 1]) continue;
      throw new Malformed(lo <= hi ? "a box outside those that it was lent" : "a box whose ends are crossed or NaN");
    }
    const fields = at + 2 * n;
    const axis = records[fields + Field.AXIS];
    const isCut = Number.isInteger(axis) && axis >= 0 && axis < n;
    const hasCuts = !Number.isNaN(records[fields + Field.CUT_LO]) && !Number.isNaN(records[fields + Field.CUT_HI]);
    demand(isCut ? hasCuts : axis === NoAxis.WHOLE || axis === NoAxis.SET_ASIDE, "a box with no way to divide it");
    const areNumbers =
      !Number.isNaN(records[fields + Field.LOWER]) && !Number.isNaN(records[fields + Field.CENTRE_VALUE]);
    demand(areNumbers && isCount(records[fields + Field.DEPTH]), "a box whose bound or depth is no number");
  }
}

/** The answer that may be taken for a job. Throws unless all of it is in order. */
export function inspectAnswer(solver: BranchAndBound, job: Job, { unit, stats }: Answer): Answer {
  const { records: lent, width } = job.unit;
  const { records } = unit;
  const counts = [stats.boxes, stats.nfe, stats.nde, stats.bisections];
  demand(counts.every(isCount) && typeof stats.seconds === "number", "counts that are none");
  demand(records instanceof Float64Array && records.length % width === 0, "boxes of the wrong size");
  // Each record was lent, or is what became of a box that was examined.
  demand(records.length <= lent.length + width * stats.boxes, "more boxes than it can have made");
  inspectRecords(records, lent, width, solver.context.n);
  return { id: job.id, unit: { ...job.unit, ...inspectBest(solver, unit), records }, stats };
}
