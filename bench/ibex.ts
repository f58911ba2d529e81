/** IBEX's optimizer, `ibexopt`, from the PATH. */
import { join } from "node:path";
import type { Interval } from "../runtime/module/problem.js";
import { scratch, timed } from "./processes.js";

/** Clp allocates for each linear program. These keep glibc from handing that memory back to the system every time. */
const MALLOC = { MALLOC_TRIM_THRESHOLD_: `${2 ** 25}`, MALLOC_MMAP_THRESHOLD_: `${2 ** 25}` };

/** Problems that take IBEX less than this many seconds measure little but starting up. */
export const NOTABLE = 0.1;

export interface Settings {
  readonly tolerance: number;
  readonly relTolerance: number;
  /** In seconds. */
  readonly timeLimit: number;
}

/** What a solver made of a problem. */
export interface Outcome {
  /** It met the tolerances, or proved that no point is feasible. */
  readonly settled: boolean;
  /** Both ends are +∞ if no point is feasible. */
  readonly optimum: Interval;
  /** The seconds that it reports. */
  readonly search: number;
  /** It ended with no report. */
  readonly failed?: true;
}

/** `ibexopt` has no flag for its bisector. The second name is for a build with `OptimLargestFirst` in place of `LSmear`. */
export const BUILDS = ["ibexopt", "ibexopt-largest-first"];

export const hasIbex = (command = "ibexopt"): boolean => timed(command, ["--version"]) !== undefined;

/** IBEX prints 12 digits, so its enclosure is widened by more than their rounding. */
const widened = (x: number, sign: 1 | -1): number =>
  Number.isFinite(x) ? x + sign * 1e-10 * Math.max(1, Math.abs(x)) : x;

/** Solves a Minibex file. It throws if `ibexopt` ends with no report. */
export function ibexopt(file: string, settings: Settings, command = "ibexopt"): Outcome & { process: number } {
  const { tolerance, relTolerance, timeLimit } = settings;
  const args = ["-a", tolerance, "-r", relTolerance, "-t", timeLimit, "-o", join(scratch, "out.cov"), file];
  const run = timed(command, args.map(String), MALLOC);
  if (run === undefined) throw new Error(`${command} is not on the PATH.`);
  const [, search] = /cpu time used:\s*([^s\s]+)/.exec(run.stdout) ?? [];
  if (search === undefined) throw new Error(`${command} failed on ${file}:\n${run.stdout}${run.stderr}`);
  const ends = /f\* in\s*\[([^,]+),([^\]]+)\]/.exec(run.stdout)?.slice(1) ?? ["inf", "inf"];
  const [lo, hi] = ends.map((end) => Number(end.replace("inf", "Infinity")));
  return {
    settled: /optimization successful|infeasible problem/.test(run.stdout),
    optimum: [widened(lo, -1), widened(hi, 1)],
    search: Number(search),
    process: run.seconds,
  };
}
