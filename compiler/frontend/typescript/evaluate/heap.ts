/**
 * Mutable state that can be taken back. Both sides of a branch on a variable must run, each from the state before the
 * branch. So writes are logged in a tree, a state is a place in that tree, and the stores always show the current one.
 */

import type { Place } from "../../diagnostic.js";
import { COSTS } from "../../limits.js";
import { ABSENT, type Key, type Slot, type Store, Subarray } from "./values.js";

interface Write {
  readonly parent: Write | undefined;
  readonly depth: number;
  readonly store: Store;
  readonly key: Key;
  readonly before: Slot;
  readonly after: Slot;
}

export interface State {
  readonly tip: Write | undefined;
  /** No store whose `birth` is this or later exists in the state. */
  readonly epoch: number;
}

/** A slot that two states may disagree on. A side that never wrote it has `base`. */
export interface Difference {
  readonly base: Slot;
  readonly sides: [Write | undefined, Write | undefined];
  /** When each side added the key, for a slot that was absent. */
  readonly added: [number, number];
}

/** For each slot of an older store that has been written since `begin`: what it held, and what wrote it first. */
export type Journal = Map<Store, Map<Key, { readonly before: Slot; readonly place: Place }>>;

export class Heap {
  /** A new epoch begins whenever a state is saved, restored or merged. */
  epoch = 0;
  /** For each epoch, those that it goes on from. */
  private readonly parents: (readonly number[])[] = [[]];
  private tip: Write | undefined;

  /** The epoch that `begin` opened. */
  private base = 0;
  private journal: Journal = new Map();

  /** `spend` is told of work done, and `here` gives the operation in progress. */
  constructor(
    private readonly spend: (steps: number) => void,
    private readonly here: () => Place,
  ) {}

  /** Starts a top-level statement or a call of the objective. No state saved before it can be restored. */
  begin(): Journal {
    this.advance(this.epoch);
    this.base = this.epoch;
    this.tip = undefined;
    this.journal = new Map();
    return this.journal;
  }

  /** Takes back all that was written since `begin`. */
  rollBack(): void {
    for (const [store, keys] of this.journal) for (const [key, { before }] of keys) store.set(key, before);
    this.begin();
  }

  write(store: Store, key: Key, after: Slot): void {
    if (store.lock) throw store.lock.reason();
    if (store instanceof Subarray) this.write(store.whole, store.offset + (key as number), after);
    else this.force(store, key, after);
  }

  /** Writes even to a frozen store, as a merge of states and a private field do. */
  force(store: Store, key: Key, after: Slot): void {
    if (store.birth < this.base) {
      const keys = this.journal.get(store) ?? new Map();
      if (!keys.has(key)) this.journal.set(store, keys.set(key, { before: store.get(key), place: this.here() }));
    }
    // A store younger than every snapshot is in none of them, so nothing will ask for its old value.
    if (store.birth < this.epoch && this.epoch > this.base) {
      this.spend(COSTS.loggedWrite);
      this.tip = { parent: this.tip, depth: depthOf(this.tip) + 1, store, key, before: store.get(key), after };
    }
    store.set(key, after);
  }

  snapshot(): State {
    this.advance(this.epoch);
    return { tip: this.tip, epoch: this.epoch };
  }

  restore({ tip, epoch }: State): void {
    this.moveTo(tip);
    this.advance(epoch - 1);
  }

  /** Whether anything that exists in an earlier state has been written since. */
  hasWrittenSince({ tip, epoch }: State): boolean {
    return this.pathsTo(this.tip, tip)[1].some(({ store, before, after }) => store.birth < epoch && before !== after);
  }

  /** Whether a store was made on the way to a state, and not on some other path. */
  exists({ birth }: Store, { epoch }: State): boolean {
    const history = new Set([epoch - 1]);
    for (const each of history) if (each > birth) for (const parent of this.parents[each]) history.add(parent);
    this.spend(history.size);
    return history.has(birth);
  }

  /** Goes back to where two states parted, and lists what either has written since. */
  rewind(a: State, b: State): Map<Store, Map<Key, Difference>> {
    const [ancestor, ...paths] = this.pathsTo(a.tip, b.tip);
    this.moveTo(ancestor);
    this.advance(a.epoch - 1, b.epoch - 1);
    const changed = new Map<Store, Map<Key, Difference>>();
    paths.forEach((path, side) => {
      for (const write of path.reverse()) {
        const keys = changed.get(write.store) ?? new Map<Key, Difference>();
        const difference = keys.get(write.key) ?? { base: write.before, sides: [undefined, undefined], added: [0, 0] };
        if (write.before === ABSENT) difference.added[side] = write.depth;
        difference.sides[side] = write;
        changed.set(write.store, keys.set(write.key, difference));
      }
    });
    return changed;
  }

  private advance(...from: number[]): void {
    this.epoch = this.parents.push(from) - 1;
  }

  private moveTo(tip: Write | undefined): void {
    const [, undo, redo] = this.pathsTo(this.tip, tip);
    for (const { store, key, before } of undo) store.set(key, before);
    for (const { store, key, after } of redo.reverse()) store.set(key, after);
    this.tip = tip;
  }

  /** The last write that two histories share, and the later writes of each, newest first. */
  private pathsTo(a: Write | undefined, b: Write | undefined): [Write | undefined, Write[], Write[]] {
    const tips = [a, b];
    const paths: [Write[], Write[]] = [[], []];
    while (tips[0] !== tips[1]) {
      const side = depthOf(tips[0]) > depthOf(tips[1]) ? 0 : 1;
      paths[side].push(tips[side] as Write);
      tips[side] = tips[side]?.parent;
    }
    this.spend(paths[0].length + paths[1].length);
    return [tips[0], ...paths];
  }
}

const depthOf = (write: Write | undefined): number => write?.depth ?? 0;
