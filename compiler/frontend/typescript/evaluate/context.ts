import { Graph } from "../../../graph/graph.js";
import type { Node } from "../../../graph/node.js";
import { pulse } from "../../../support/progress.js";
import { CompileError, count, type Diagnostic, diagnose, errorAt, type Place, type Source } from "../../diagnostic.js";
import { COSTS, LIMITS } from "../../limits.js";
import type { Types } from "../source/shapes.js";
import { DataOrigins } from "./data.js";
import type { Exit } from "./flow.js";
import { Heap } from "./heap.js";
import type { Unknown } from "./unknown.js";
import { List, Missing, type Real, Refusal, type Slot, Struct } from "./values.js";

/** Progress is reported once in 2 to this power of steps. */
const PULSE_BITS = 16;

/** A limit has been passed. Unlike other errors, it is never put off until a value is used. */
export class LimitError extends CompileError {}

export class RecursionError extends LimitError {}

/** A top-level statement has used up its allowance of steps. */
export class OutOfSteps extends Error {}

/** The state of one evaluation. */
export class Context {
  readonly g = new Graph();
  readonly heap = new Heap(
    (steps) => this.spend(steps),
    () => this.at,
  );
  /** Paths that have left under a condition, and have not yet reached their target. The earliest comes first. */
  readonly exits: Exit[] = [];
  /** The conditions of the branches that evaluation is inside. */
  readonly assumed: Node[] = [];
  /** Where each node of the graph was made, by its id. */
  readonly places: Place[] = [];
  /** How many conditions guard each of those places. */
  private readonly guards: number[] = [];
  readonly data = new DataOrigins();
  readonly types = new Map<Source, Types>();
  readonly warnings = new Map<Place, Diagnostic>();
  /** The innermost loop or call, which takes the blame for too much work. */
  driver: Place | undefined;
  /** The calls in progress. */
  readonly calls: Place[] = [];
  /** Reads `1 / 0` as minifiers mean it. */
  isMinified = false;
  /** Skips the sides of a branch that no point can reach. It is slow, but may end a recursion. */
  skipsDeadSides = false;
  /** Top-level statements are being run, and not the objective. */
  isLoading = false;
  /** How many `try` blocks evaluation is inside. */
  catching = 0;
  /** The variables of the graph that stand for unknown conditions. */
  readonly undecided = new Map<Node, Unknown>();
  /** The fractions that are keys of maps and sets, both by their double and by their real value. */
  readonly fractionKeys = new Map<number | Node, Real>();
  /** While constraints are evaluated, the first place that states each condition. See `origins.ts`. */
  origins: Map<Node, Place> | undefined;
  /** The conditions that `Number.isInteger` has made within constraints. */
  readonly integerTests = new Map<Node, Place>();
  /** Some may make a variable an integer. */
  hasConstraints = false;
  /** The variables that `Number.isInteger` has been asked about. */
  readonly tested = new Set<Node>();
  /** The variables that have been taken for integers, and the indices of those known to be none. See `integers.ts`. */
  readonly presumed = new Set<Node>();
  /** The numbers of those that an index presumes. */
  readonly indices = new Set<number>();
  reals = new Set<number>();
  /** An index that the variables decide may lie outside its array. */
  mayMissElement = false;
  steps = 0;
  /** The count of steps at which evaluation stops. */
  ceiling: number = LIMITS.steps;

  /** `at` is the operation in progress. */
  constructor(public at: Place) {}

  fail(message: string, fix: string): never {
    throw errorAt(this.at, message, fix);
  }

  failLimit(message: string, fix: string, place = this.at): never {
    throw new LimitError(diagnose(place, message, fix));
  }

  warn(message: string, fix: string): void {
    if (!this.warnings.has(this.at)) this.warnings.set(this.at, diagnose(this.at, message, fix));
  }

  /** Forgets all but the first warnings. */
  keepWarnings(count: number): void {
    if (this.warnings.size > count)
      for (const place of [...this.warnings.keys()].slice(count)) this.warnings.delete(place);
  }

  /** Drops what an evaluation that failed has left unfinished. */
  abandon(): void {
    for (const unfinished of [this.calls, this.exits, this.assumed]) unfinished.length = 0;
    this.driver = undefined;
    this.catching = 0;
    this.heap.rollBack();
  }

  refusal(message: string, fix: string): Refusal {
    const { at } = this;
    return new Refusal(() => errorAt(at, message, fix));
  }

  missing(explain: () => [message: string, fix: string], at = this.at): Missing {
    return new Missing(() => errorAt(at, ...explain()));
  }

  spend(steps: number): void {
    if (this.steps >> PULSE_BITS !== (this.steps + steps) >> PULSE_BITS) pulse();
    this.steps += steps;
    if (this.steps <= this.ceiling) return;
    if (this.ceiling < LIMITS.steps) throw new OutOfSteps();
    const message = `Evaluation has passed the limit of ${count(LIMITS.steps, "step")}.`;
    this.failLimit(message, "Loops and calls are unrolled when compiling: check that this one ends.", this.driver);
  }

  /** Gives the newest nodes their place. */
  attribute(place: Place): void {
    while (this.places.length < this.g.size) {
      this.places.push(place);
      this.guards.push(this.guardCount);
    }
  }

  /** Of the places that compute one node, the least guarded is the likeliest to deserve a warning. */
  revisit({ id }: Node): void {
    if (this.guardCount >= this.guards[id]) return;
    this.places[id] = this.at;
    this.guards[id] = this.guardCount;
  }

  private get guardCount(): number {
    return this.assumed.length + this.exits.length;
  }

  /** To be called after each operation on the graph. */
  account(place = this.at): void {
    this.attribute(place);
    this.spend(COSTS.operation);
    if (this.g.size <= LIMITS.graphNodes) return;
    const message = `The objective has passed the limit of ${count(LIMITS.graphNodes, "operation")}.`;
    this.failLimit(message, "Loops and calls are unrolled when compiling: use fewer terms.", this.driver);
  }

  /** To be called before anything of that length is made. */
  reserve(length: number): void {
    if (length > LIMITS.length) {
      this.failLimit(`This is longer than the limit of ${count(LIMITS.length, "element")}.`, "Use less data.");
    }
    this.spend(length);
  }

  list(slots: Slot[], type?: string): List {
    this.reserve(slots.length);
    this.spend(COSTS.array);
    return new List(this.heap.epoch, slots, type);
  }

  struct(kind?: Struct["kind"], inherited?: Struct): Struct {
    this.spend(COSTS.object);
    return new Struct(this.heap.epoch, kind, inherited);
  }
}
