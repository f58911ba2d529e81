/**
 * How many steps a top-level statement gets. A demonstration may call the objective a million times, so each statement
 * starts with few, and one that runs out is traced in place of being evaluated. If the objective turns out to need it,
 * the whole reading starts again with that statement unlimited. This decides only how long compiling takes.
 */
import type { CompileError, Place } from "../../diagnostic.js";
import { UnknownError } from "../evaluate/unknown.js";

/**
 * Enough for most set-up code. On fractions, in a process that has just started, they take some tens of milliseconds.
 */
const FIRST_STEPS = 15_000;
/** So that a literal of any size is evaluated at the first try. */
const STEPS_PER_CHARACTER = 20;
/** Each statement that passes a limit costs seconds. */
const MOST_HOPELESS = 2;

/** Starts the reading again. */
export class Restart extends Error {}

export class Allowances {
  /** Statements that ran out in the latest reading and look like set-up code. They are all let go on with the next. */
  likely: Place[] = [];
  /** Statements that pass a limit even with all the steps that there are. */
  readonly hopeless = new Map<Place, CompileError>();
  private readonly unlimited = new Set<Place>();

  stepsFor(statement: Place): number {
    return this.unlimited.has(statement)
      ? Infinity
      : FIRST_STEPS + STEPS_PER_CHARACTER * (statement.end - statement.start);
  }

  grant(statement: Place): void {
    for (const each of [statement, ...this.likely]) this.unlimited.add(each);
  }

  giveUp(statement: Place, error: CompileError): never {
    if (this.hopeless.size >= MOST_HOPELESS) throw error;
    this.hopeless.set(statement, error);
    throw new Restart();
  }

  /** Runs `read` until it needs no statement that has run out. */
  settle<T>(read: () => T): T {
    for (;;) {
      this.likely = [];
      try {
        return read();
      } catch (error) {
        if (error instanceof UnknownError && error.origin.unfinished) this.grant(error.origin.unfinished);
        else if (!(error instanceof Restart)) throw error;
      }
    }
  }
}
