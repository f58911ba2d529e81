import type { ByVariable } from "./module/boxes.js";
import type { ParameterValues } from "./module/parameters.js";
import type { Box } from "./module/problem.js";

export type Method = "auto" | "csendes-ratz" | "prune" | "bisect";
export type Rule = "A" | "B" | "C" | "D";

export interface Options {
  /**
   * Solved when the optimum's width is within this. It is also the ε of the papers' methods. Default 1e-8, which the
   * method `auto` scales for an objective whose values are very small or very large.
   */
  tolerance?: number;
  /** Also solved when the optimum's width is within this times its least magnitude. Default 1e-8. */
  relTolerance?: number;
  /** The width, relative to max(1, |x|), to which isolated optimizers are narrowed. Default 1e-6. */
  xTolerance?: number;
  /** Takes each equation a = b as |a - b| ≤ this. Default 0: equations are exact. */
  equalityTolerance?: number;
  /** Stop once the optimum is certified, and leave `optimizers` out. */
  valueOnly?: boolean;
  maximize?: boolean;
  /** Default `auto`. `prune` and `bisect` are for one variable. */
  method?: Method;
  /** The subdivision direction rule of Csendes and Ratz. Default `C`. */
  rule?: Rule;
  /** Assume that no optimizer lies on the boundary, as Step 6 of Csendes and Ratz does. */
  assumeInterior?: boolean;
  /** Prove the result a second time, from F and its gradient as written. The result gains `verified`. */
  verify?: boolean;
  /** In seconds. Like `maxBoxes`, it counts from the start of this run, even one that resumes another. */
  timeLimit?: number;
  maxBoxes?: number;
  /** For the list of boxes, in MiB. Default 2048. */
  maxMemory?: number;
  /**
   * The threads of an asynchronous search by the method `auto`; any other search has one. With 1 the result is
   * deterministic. By default, a search that proves long takes every core.
   */
  threads?: number;
  /** A file to save the search in, at intervals and at its end. It needs Node and the method `auto`. */
  checkpoint?: string;
  /** A checkpoint to go on from. */
  resume?: string;
  /** A part of the module's box to search: an interval for each variable, or intervals by name. A number fixes a variable. */
  bounds?: Box | Readonly<Record<string, number | readonly number[] | Box>>;
  /** A known point, in order or by name. The search starts from it, and the result gains `start`. */
  start?: ByVariable<number>;
  /** A value for each of the problem's run-time parameters. */
  parameters?: ParameterValues;
}

/** Options that have been checked, with the defaults filled in. A count of 0 threads, or an empty path, was not given. */
export type Settings = Readonly<
  Required<Omit<Options, "bounds" | "start" | "parameters">> &
    Pick<Options, "bounds" | "start" | "parameters"> & { hasOwnTolerance?: boolean }
>;

const DEFAULTS: Settings = {
  tolerance: 1e-8,
  relTolerance: 1e-8,
  xTolerance: 1e-6,
  equalityTolerance: 0,
  valueOnly: false,
  maximize: false,
  method: "auto",
  rule: "C",
  assumeInterior: false,
  verify: false,
  timeLimit: Infinity,
  maxBoxes: Infinity,
  maxMemory: 2048,
  threads: 0,
  checkpoint: "",
  resume: "",
  bounds: undefined,
  start: undefined,
  parameters: undefined,
  // This last one is no option.
  hasOwnTolerance: false,
};

const NAMES = Object.keys(DEFAULTS).slice(0, -1);

const CHOICES: Record<string, readonly unknown[] | undefined> = {
  method: ["auto", "csendes-ratz", "prune", "bisect"],
  rule: ["A", "B", "C", "D"],
};

const isRecord = (value: unknown): boolean => Object.prototype.toString.call(value) === "[object Object]";

/** Copies arrays, typed arrays and records, to any depth. */
function copyOf<T>(value: T): T {
  // A typed array's `map` makes a new one of its kind, where a Buffer's `slice` would not. A DataView has none.
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return ((value as unknown[]).map?.(copyOf) ?? value) as T;
  if (!isRecord(value)) return value;
  return Object.fromEntries(Object.entries(value as object).map(([key, each]) => [key, copyOf(each)])) as T;
}

/**
 * The options as they are at the call. An asynchronous function reads them later, and its workers later still, by when the
 * caller may have filled the same objects for the next call. All are data or functions, but for two live objects.
 */
export const snapshotOf = <T extends object>(options: T): T =>
  Object.fromEntries(
    Object.entries(options).map(([name, value]) => [
      name,
      name === "signal" || name === "cluster" ? value : copyOf(value),
    ]),
  ) as T;

function check(name: string, value: unknown): void {
  const refuse = (expected: string): never => {
    throw new RangeError(`The option ${name} must be ${expected}, not ${String(value)}.`);
  };
  const kind = typeof DEFAULTS[name as keyof Settings];
  if (CHOICES[name]?.includes(value) === false) refuse(`one of ${CHOICES[name].join(", ")}`);
  if (name === "threads" && !(Number.isInteger(value) && (value as number) >= 1)) refuse("a whole number from 1 up");
  if (kind === "string" && !(typeof value === "string" && value !== "")) refuse("a path");
  if (kind === "number" && !(typeof value === "number" && value >= 0)) refuse("a number from 0 up");
  if (name === "equalityTolerance" && value === Infinity) refuse("finite");
  if (kind === "boolean" && typeof value !== "boolean") refuse("true or false");
  // A number or a Map has no entries of its own, and would pass for no bounds at all.
  if ((name === "bounds" || name === "start") && !(Array.isArray(value) || isRecord(value)))
    refuse(`an array or object of ${name === "start" ? "numbers" : "intervals"}`);
}

export function resolveOptions(options: Options = {}): Settings {
  const settings = { ...DEFAULTS };
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue;
    if (!NAMES.includes(name)) {
      throw new RangeError(`There is no option ${name}. The options are ${NAMES.join(", ")}.`);
    }
    check(name, value);
    Reflect.set(settings, name, value);
  }
  settings.hasOwnTolerance = options.tolerance !== undefined;
  return settings;
}
