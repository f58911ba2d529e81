import { pulse } from "./progress.js";

interface Numbered {
  readonly id: number;
}

/** Up to this length, sorting by insertion is quickest. */
const SHORT = 64;

/** A walk that has kept one in so many of the ids that it spans is read off the stamps, and not sorted. */
const DENSE = 16;

/** A longer walk is a sign of progress. */
const LONG = 1000;

export function grown(array: Int32Array, length: number): Int32Array {
  const larger = new Int32Array(length);
  larger.set(array);
  return larger;
}

/**
 * The bookkeeping of a walk over things with small whole ids. It costs only what the walk visits, and since its arrays
 * serve walk after walk, it leaves no garbage but the result.
 */
export class Walk<T extends Numbered> {
  /** One walk may begin another. */
  private static readonly idle: Walk<Numbered>[] = [];

  count = 0;
  private readonly kept: (T | undefined)[] = [];
  private ids: Int32Array = new Int32Array(1024);
  /** By id: `first` if it was met, and above that its place. Earlier walks have left only lower stamps. */
  private stamps: Int32Array = new Int32Array(1024);
  private first = 1;
  /** The ids that were kept lie between these. */
  private least = 0;
  private most = 0;

  static begin<T extends Numbered>(): Walk<T> {
    return (Walk.idle.pop() as Walk<T> | undefined) ?? new Walk<T>();
  }

  /** Returns whether the id is new. */
  meet(id: number): boolean {
    if (id >= this.stamps.length) this.stamps = grown(this.stamps, 2 * id);
    if (this.stamps[id] >= this.first) return false;
    this.stamps[id] = this.first;
    return true;
  }

  /** Keeps a thing that has been met. */
  keep(item: T): void {
    if (this.count === this.ids.length) this.ids = grown(this.ids, 2 * this.count);
    if (this.count === 0 || item.id < this.least) this.least = item.id;
    if (this.count === 0 || item.id > this.most) this.most = item.id;
    this.kept[this.count] = item;
    this.ids[this.count] = item.id;
    this.stamps[item.id] = this.first + ++this.count;
  }

  at(place: number): T {
    return this.kept[place] as T;
  }

  /** All that was kept, by rising id. */
  end(): T[] {
    const { count } = this;
    if (count > LONG) pulse();
    if (count > SHORT) this.sortMany();
    else this.sortFew();
    const items = this.takeSorted();
    this.count = 0;
    this.first += count + 1;
    if (this.first < 2 ** 29) Walk.idle.push(this);
    return items;
  }

  private takeSorted(): T[] {
    const { count, kept, ids, stamps, first } = this;
    const items = new Array<T>(count);
    for (let k = 0; k < count; k++) {
      const place = stamps[ids[k]] - first - 1;
      items[k] = kept[place] as T;
      kept[place] = undefined;
    }
    return items;
  }

  private sortFew(): void {
    const { count, ids } = this;
    // A walk meets ids in nearly falling order, so each moves only a few places.
    for (let k = 0; k < count; k++) ids[k] = this.at(count - 1 - k).id;
    for (let k = 1; k < count; k++) {
      const id = ids[k];
      let place = k;
      for (; place > 0 && ids[place - 1] > id; place--) ids[place] = ids[place - 1];
      ids[place] = id;
    }
  }

  private sortMany(): void {
    const { count, ids, stamps, first, least, most } = this;
    if (most - least > DENSE * count) ids.subarray(0, count).sort();
    else for (let id = least, k = 0; id <= most; id++) if (stamps[id] > first) ids[k++] = id;
  }
}
