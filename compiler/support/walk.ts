import { pulse } from "./progress.js";

interface Numbered {
  readonly id: number;
}

/** Up to this length, sorting by insertion is quicker than making a typed array. */
const SHORT = 64;

/** A longer walk is a sign of progress. */
const LONG = 1000;

/** A stamp for each id. Those of a walk lie above all that earlier walks have left, so they are never cleared. */
interface Stamps {
  byId: Float64Array;
  first: number;
}

/** One walk may begin another, so each borrows its own. */
const idle: Stamps[] = [];

/** The bookkeeping of a walk over things with small whole ids. It costs only what the walk visits. */
export class Walk<T extends Numbered> {
  readonly kept: T[] = [];
  private readonly ids: number[] = [];
  private readonly stamps = idle.pop() ?? { byId: new Float64Array(1024), first: 1 };

  /** Returns whether the id is new. */
  meet(id: number): boolean {
    const { stamps } = this;
    if (id >= stamps.byId.length) {
      const larger = new Float64Array(2 * id);
      larger.set(stamps.byId);
      stamps.byId = larger;
    }
    if (stamps.byId[id] >= stamps.first) return false;
    stamps.byId[id] = stamps.first + this.kept.length;
    return true;
  }

  /** Keeps the thing that has just been met. */
  keep(item: T): void {
    this.kept.push(item);
    this.ids.push(item.id);
  }

  /** All that was kept, by rising id. */
  end(): T[] {
    const { kept, ids, stamps } = this;
    if (ids.length > LONG) pulse();
    const sorted = ids.length > SHORT ? new Int32Array(ids).sort() : sortedByInsertion(ids);
    const items = kept.slice();
    for (let k = 0; k < items.length; k++) items[k] = kept[stamps.byId[sorted[k]] - stamps.first];
    stamps.first += kept.length + 1;
    idle.push(stamps);
    return items;
  }
}

/** A walk meets ids in nearly falling order. */
function sortedByInsertion(ids: number[]): number[] {
  ids.reverse();
  for (let k = 1; k < ids.length; k++) {
    const id = ids[k];
    let place = k;
    for (; place > 0 && ids[place - 1] > id; place--) ids[place] = ids[place - 1];
    ids[place] = id;
  }
  return ids;
}
