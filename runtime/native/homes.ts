/** Where native methods run. Each function finds the mirror for an object, or none if it is to stay with JavaScript. */
import { availableParallelism } from "node:os";
import { modelKernels } from "../module/kernels.js";
import { instantiate, type Tenant } from "../module/machine.js";
import { Arena } from "../numeric/arena.js";
import { freeAddresses, MEMORY_BYTES } from "../parallel/addresses.js";
import type { BranchAndBound } from "../search/branch-and-bound.js";
import { BURST, TWIN } from "../tuning.js";
import type { Translation } from "./format.js";
import { Mirror } from "./mirror.js";

/** For an object whose arrays come from an arena. */
export function inArena(
  owner: { readonly arena: Arena; mirror?: Mirror },
  translation: Translation,
): Mirror | undefined {
  if (owner.arena.memory === undefined) return undefined;
  owner.mirror ??= new Mirror(translation, owner, owner.arena);
  return owner.mirror;
}

/** The largest memory of WebAssembly, less a margin. */
const MOST_BYTES = 2 ** 32 - 2 ** 24;

const twins = new WeakMap<BranchAndBound, { readonly mirror?: Mirror; readonly isLast: boolean }>();

/** How many parts of a problem have a twin. */
const counts = new WeakMap<object, number>();

/** A run cannot end without the machines of its audit and its second proof, so a twin leaves addresses for those. */
const LATER_MACHINES = 2;

/** Pairs the functions in two objects of one shape. */
function pair(ours: unknown, theirs: unknown, pairs: Map<unknown, unknown>): void {
  if (typeof ours === "function") pairs.set(ours, theirs);
  else if (typeof ours === "object" && ours !== theirs)
    for (const [key, each] of Object.entries(ours as object)) pair(each, Reflect.get(theirs as object, key), pairs);
}

function newTwin(solver: BranchAndBound, problem: Tenant, translation: Translation, bytes: number): Mirror | undefined {
  const { model, index, n, settings, memory, kernels } = solver.context;
  // The threads of a cluster's worker can start at any time, and each needs a machine.
  const later = Math.max(LATER_MACHINES, availableParallelism());
  if (freeAddresses() < (1 + later) * MEMORY_BYTES) return undefined;
  try {
    const twin = instantiate(problem, memory.length, Math.floor(bytes / 8));
    const standIns = new Map<unknown, unknown>([[memory, twin.memory]]);
    pair(kernels, modelKernels(twin, model, index, n, settings.maximize), standIns);
    const arena = new Arena(twin.whole, twin.memory.byteOffset + twin.memory.byteLength);
    return new Mirror(translation, solver, arena, standIns);
  } catch {
    return undefined;
  }
}

/**
 * For a long search: a second machine, to which its queue moves. A memory cannot grow without spoiling every view of it,
 * so the first twin is small, and the second has room for the whole budget. Only pages that are touched take memory.
 *
 * A call begins only with room for all that it can add: a record for each node, and indices that double. If those have to
 * double more than once, most of the records are new, and the indices of each count twice.
 */
export function inTwin(solver: BranchAndBound, translation: Translation): Mirror | undefined {
  const { problem, memory, n } = solver.context;
  if (problem === undefined || "link" in problem.code) return undefined;
  let twin = twins.get(solver);
  const { heaps, waiting, budget } = solver.queue;
  const held = heaps.reduce((sum, heap) => sum + heap.capacity * heap.bytesPerRecord, 0);
  const bytesFor = (nodes: number): number => 2 * nodes * waiting.bytesPerRecord;
  const growth = TWIN.slack + bytesFor(Math.min(solver.burst, BURST.share * solver.work));
  const slack = growth + memory.byteLength + TWIN.bytesPerEntry * n * n;
  const isCramped = (arena: Arena): boolean => arena.used + held / 2 + slack > (arena.memory?.buffer.byteLength ?? 0);
  if (twin === undefined) {
    const count = counts.get(problem) ?? 0;
    counts.set(problem, count + 1);
    const isAllowed = count < TWIN.most;
    twin = {
      mirror: isAllowed ? newTwin(solver, problem, translation, 2 * (held + slack)) : undefined,
      isLast: !isAllowed,
    };
    twins.set(solver, twin);
  }
  if (twin.mirror && !twin.isLast && isCramped(twin.mirror.arena)) {
    const wanted = 2 * (held + slack + budget.bytes) + bytesFor(solver.burst);
    const bytes = Math.min(wanted, MOST_BYTES - problem.code.reserved - slack);
    // A copy is under no lease, so this memory is not kept for other searches.
    twin = { mirror: newTwin(solver, { ...problem }, translation, bytes), isLast: true };
    twins.set(solver, twin);
  }
  if (twin.mirror === undefined || isCramped(twin.mirror.arena)) return undefined;
  // Records that JavaScript has added since the last call are yet to move in.
  twin.mirror.appetite = held / 2 + growth;
  return twin.mirror;
}
