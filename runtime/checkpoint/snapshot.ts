/**
 * What a checkpoint says: a header, then units. It holds only facts about the objective, which no later release can
 * make false, and nothing of how this one searches.
 */

import { Field, NoAxis } from "../module/layout.js";
import type { Stats } from "../result.js";
import type { Run } from "../run.js";
import type { Auto } from "../search/auto.js";
import type { BranchAndBound } from "../search/branch-and-bound.js";
import type { SearchContext } from "../search/context.js";
import { adopt, UNIT_VERSION, type Unit, unitOf } from "../search/unit.js";
import { BURST, CHECKPOINTS, TWIN } from "../tuning.js";
import { damaged, newChecksum, readBlocks, Unusable, writeBlocks } from "./blocks.js";

interface Header {
  readonly name: string;
  readonly fingerprint: string;
  readonly sourceDigest?: string;
  readonly variables: readonly string[];
  readonly maximize: boolean;
  readonly assumeInterior: boolean;
  /** Absent if equations are exact. */
  readonly equalityTolerance?: number;
  /** A digest of the parameters' values, if there are any. */
  readonly parameters?: string;
  readonly stats: Stats;
}

type UnitHeader = Pick<Unit, "version" | "variables" | "digest" | "box">;

const toleranceOf = (run: Run): number | undefined => (run.isRelaxed ? run.settings.equalityTolerance : undefined);

const parametersOf = ({ problem: { values } }: Run): string | undefined =>
  values && newChecksum().update(JSON.stringify(values)).digest("hex");

const boundsOf = ({ domain }: Run): Float64Array => Float64Array.from([...domain.outer, ...domain.inner]);

export function writeSnapshot(file: number, run: Run, auto: Auto): void {
  const { name, fingerprint, sourceDigest, variables } = run.problem;
  const { maximize, assumeInterior } = run.settings;
  writeBlocks(file, (write) => {
    const header: Header = {
      name,
      fingerprint,
      sourceDigest,
      variables,
      maximize,
      assumeInterior,
      equalityTolerance: toleranceOf(run),
      parameters: parametersOf(run),
      stats: run.stats,
    };
    write(header, boundsOf(run));
    for (const solver of auto.solvers) {
      const { version, variables, digest, best, ...incumbent } = unitOf(solver, new Float64Array());
      // Hidden variables are one compiler's way of searching, and are left out.
      const point = incumbent.point.subarray(0, variables.length);
      const box = incumbent.box && Array.from(incumbent.box).slice(0, 2 * variables.length);
      const [start, width] = [1 + point.length, 2 * point.length + 1];
      const numbers = new Float64Array(start + Math.min(CHECKPOINTS.unitSize, width * solver.queue.length) + width);
      numbers.set([best, ...point]);
      let end = start;
      const flush = (): void => {
        write({ version, variables, digest, box } satisfies UnitHeader, numbers.subarray(0, end));
        end = start;
      };
      solver.queue.each((from, at) => {
        const lower = Math.max(solver.queue.lowerOf(from, at), solver.context.floor);
        if (lower > best) return;
        if (end + width > numbers.length) flush();
        for (let k = 0; k < width - 1; k++) numbers[end++] = from[at + k];
        numbers[end++] = lower;
      });
      flush();
    }
  });
}

function checkHeader(header: Header, bounds: Float64Array, run: Run): void {
  const { problem, settings } = run;
  const own = boundsOf(run);
  const differs = own.findIndex((end, k) => end !== bounds[k]);
  if (differs >= 0 && `${header.variables}` === `${problem.variables}`) {
    const i = (differs >> 1) % problem.variables.length;
    throw new Unusable(`it is for other bounds (${problem.variables[i]} in [${bounds[2 * i]}, ${bounds[2 * i + 1]}])`);
  }
  const sameValues = header.parameters === parametersOf(run);
  if (!sameValues && header.parameters && problem.values && header.name === problem.name) {
    throw new Unusable("it is for other values of the parameters");
  }
  // The fingerprint survives a change of comments or names, and the source's digest a change of compiler.
  const sameSource = header.sourceDigest !== undefined && header.sourceDigest === problem.sourceDigest;
  if (!(sameSource || header.fingerprint === problem.fingerprint) || differs >= 0 || !sameValues) {
    const other = header.name === problem.name ? `another version of ${header.name}` : header.name;
    throw new Unusable(`it is for another objective (${other})`);
  }
  if (header.maximize !== settings.maximize) {
    throw new Unusable(`it is of a search for the ${header.maximize ? "maximum" : "minimum"}`);
  }
  if (header.equalityTolerance !== toleranceOf(run)) {
    throw new Unusable(`its tolerance on equations is ${header.equalityTolerance ?? 0}`);
  }
  if (header.assumeInterior && !settings.assumeInterior) {
    throw new Unusable("it assumes that no optimizer lies on the boundary, and this search does not");
  }
}

function toUnit({ version, variables, digest, box }: UnitHeader, numbers: Float64Array): Unit {
  const [start, width] = [1 + variables.length, 2 * variables.length + 1];
  if (version !== UNIT_VERSION || (numbers.length - start) % width !== 0) throw damaged();
  const [point, records] = [numbers.subarray(1, start), numbers.subarray(start)];
  return { version, variables, digest, best: numbers[0], point, box, records, width };
}

/**
 * A unit's boxes hold the optimizers, whatever function stands for its part. Its values are those of one function, so
 * for any other they are dropped, to be found again.
 */
function restore(solver: BranchAndBound, unit: Unit): void {
  const { queue } = solver;
  const { records, width } = unit;
  const sameFunction = unit.digest !== undefined && unit.digest === solver.digest;
  if (sameFunction) {
    const point = solver.context.incumbent.point.slice();
    point.set(unit.point);
    const box = [...completeHidden(solver.context, point)].flatMap((x) => [x, x]).map((end, k) => unit.box?.[k] ?? end);
    adopt(solver, { best: unit.best, point, box });
  }
  const record = new Float64Array(queue.width);
  const fields = 2 * solver.context.n;
  record.set(solver.context.domain.outer);
  record[fields + Field.AXIS] = NoAxis.WHOLE;
  for (let at = 0; at < records.length; at += width) {
    for (let k = 0; k < width - 1; k++) record[k] = records[at + k];
    record[fields + Field.LOWER] = sameFunction ? records[at + width - 1] : -Infinity;
    // The box waits even if that takes the reserve, where it may well have been before.
    queue.makeRoom(queue.waiting, -Infinity);
    queue.waiting.push(record[fields + Field.LOWER], 0, record, 0);
  }
  // A burst of no steps moves the queue to where native code runs. All at once, a long one would take twice its memory.
  if (solver.burst >= BURST.leastNodes && queue.length * queue.waiting.bytesPerRecord > TWIN.slack) solver.stepUntil(0);
}

/** Puts a search that has not begun where the file's left off. A part that the file lacks starts from its bounds. */
export function readSnapshot(file: number, run: Run, auto: Auto): void {
  const blocks = readBlocks(file);
  const [header, bounds] = (blocks.next().value ?? []) as [Header?, Float64Array?];
  if (header === undefined || bounds === undefined) throw damaged();
  checkHeader(header, bounds, run);
  for (const name of Object.keys(auto.stats) as (keyof Stats)[]) auto.stats[name] = header.stats[name] ?? 0;
  if (header.stats.remoteBoxes) auto.stats.remoteBoxes = header.stats.remoteBoxes;

  const solvers = new Map(auto.solvers.map((solver) => [`${solver.variables}`, solver]));
  const fresh = new Set(auto.solvers);
  const point = new Map<number, number>();
  let mebibytes = 0;
  for (const [data, numbers] of blocks) {
    const unit = toUnit(data as UnitHeader, numbers);
    if (unit.best < Infinity) for (const [k, i] of unit.variables.entries()) point.set(i, unit.point[k]);
    const solver = solvers.get(`${unit.variables}`);
    if (solver === undefined) continue;
    if (fresh.delete(solver)) solver.queue.clear();
    mebibytes += ((unit.records.length / unit.width) * solver.queue.waiting.bytesPerRecord) / 2 ** 20;
    if (!isTooMuch(mebibytes, run)) restore(solver, unit);
  }
  // Merging boxes to make them fit would lose work, for good if the same file is saved again.
  if (isTooMuch(mebibytes, run)) throw new Unusable(`it needs a memory limit of ${Math.ceil(mebibytes)} MiB or more`);

  for (const solver of auto.solvers) {
    const { context, variables } = solver;
    if (context.incumbent.value < Infinity) continue;
    // With no incumbent, running out of boxes is taken to prove f undefined, so none may have been assumed away.
    if (header.assumeInterior) solver.restart();
    if (variables.every((i) => point.has(i))) {
      context.suggestion = completeHidden(
        context,
        context.incumbent.point.map((_, k) => point.get(variables[k]) ?? 0),
      );
    }
  }
}

/** The margin is for boxes that were on loan, and for those that the budget does not count: a search can always resume its own. */
const isTooMuch = (mebibytes: number, { settings }: Run): boolean => mebibytes > 1.125 * settings.maxMemory + 16;

/** Gives the hidden variables of a point, which follow its own, about the values that those decide. */
function completeHidden(
  { memory, n, domain, model, kernels, spare }: SearchContext,
  point: Float64Array,
): Float64Array {
  const [{ box, value }] = spare;
  const given = n - (model.constraints?.hidden.length ?? 0);
  for (let i = 0; i < given; i++) domain.feasible(i, point[i], memory, box + 2 * i);
  kernels.constraints?.hidden?.(box, value, box, value);
  for (let i = given; i < n; i++) {
    domain.feasible(i, memory[value + 2 * (i - given)], memory, box + 2 * i);
    point[i] = memory[box + 2 * i];
  }
  return point;
}
