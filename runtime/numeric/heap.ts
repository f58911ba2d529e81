import { HEAP } from "../tuning.js";
import type { Int } from "./arena.js";

/**
 * A priority queue: records of a fixed number of doubles, taken out by least key. It is a binary heap over typed arrays,
 * so a search makes no garbage. Records lie in pages, so growing never copies them or doubles the memory in use.
 *
 * A long heap would miss the cache at every level. So only the entries with the least keys are kept in order, at the
 * front. The rest lie behind them as they came, and are sifted once the front has run out.
 */
export class RecordHeap {
  length: Int = 0;
  /** The greatest length so far. The heap keeps its memory for that many records. */
  capacity: Int = 0;

  /** @resident */
  private keys = new Float64Array(1);
  /** Breaks ties between keys: the lower rank goes first. @resident */
  private ranks = new Float64Array(1);
  /** Each heap position's record. Those past `length` are free. @resident */
  private slots = new Int32Array(1);
  /** @resident */
  private readonly pages: Float64Array[] = [];
  /** The records that the pages have room for. Slots are first used in order. */
  private room: Int = 0;
  private readonly pageShift: Int;
  /** No key is above this, so a purge that would drop nothing can often skip its pass over the heap. */
  private ceiling = -Infinity;
  /** The positions below `front` have the keys up to `limit`, in heap order. At a `front` of `crowded`, they are sifted. */
  private front: Int = 0;
  private limit = Infinity;
  private crowded: number = HEAP.front;
  /** Keeps the engine from leaving out the loads of `prefetch`. */
  fetched = 0;

  constructor(readonly width: Int) {
    this.pageShift = Math.max(0, Math.clz32(width) - Math.clz32(HEAP.page));
  }

  /** The memory that one more record takes, with its share of the heap's spare room. */
  get bytesPerRecord(): number {
    return 8 * this.width + 40;
  }

  /** Infinity for an empty heap. */
  get leastKey(): number {
    return this.length > 0 ? this.keys[0] : Infinity;
  }

  /** Adds the record at `from[at]`. */
  push(key: number, rank: number, from: Float64Array, at: Int): void {
    if (this.length === this.keys.length) this.grow();
    const { keys, ranks, slots, width } = this;
    if (key > this.ceiling) this.ceiling = key;
    let i: Int = this.length++;
    if (i === this.capacity) this.capacity++;
    const slot = slots[i];
    if (slot === this.room) this.addRoom();
    const start = (slot & ((1 << this.pageShift) - 1)) * width;
    const page = this.pages[slot >> this.pageShift];
    for (let k = 0; k < width; k++) page[start + k] = from[at + k];
    if (!(key > this.limit)) {
      this.move(this.front, i);
      for (i = this.front++; i > 0; ) {
        const parent = (i - 1) >> 1;
        if (keys[parent] < key || (keys[parent] === key && ranks[parent] <= rank)) break;
        this.move(parent, i);
        i = parent;
      }
    }
    keys[i] = key;
    ranks[i] = rank;
    slots[i] = slot;
    if (this.front > this.crowded) this.heapify();
  }

  /** Moves the record with the least key to `to[at]`, and returns the key. */
  pop(to: Float64Array, at: Int): number {
    const key = this.read(0, to, at);
    const freed = this.slots[0];
    this.sink(--this.front, 0);
    this.move(--this.length, this.front);
    this.slots[this.length] = freed;
    if (this.front === 0) this.heapify();
    return key;
  }

  clear(): void {
    this.length = 0;
    this.heapify();
  }

  /** Loads the leading records into the cache. Here their misses overlap, while in `pop` each would wait for the last. */
  prefetch(count: Int): void {
    const { pages, pageShift, slots, width } = this;
    let sum = 0;
    for (let i = 0; i < count && i < this.front; i++) {
      const page = pages[slots[i] >> pageShift];
      const start = (slots[i] & ((1 << pageShift) - 1)) * width;
      sum += page[start] + page[start + (width >> 1)] + page[start + width - 1];
    }
    this.fetched = sum;
  }

  /** Copies the record at a position from 0 to `length - 1`, in no set order, and returns its key. */
  read(position: Int, to: Float64Array, at: Int): number {
    const { width } = this;
    const slot = this.slots[position];
    const page = this.pages[slot >> this.pageShift];
    const start = (slot & ((1 << this.pageShift) - 1)) * width;
    for (let k = 0; k < width; k++) to[at + k] = page[start + k];
    return this.keys[position];
  }

  /** Shows each record where it lies, in no set order, until `visit` returns true. Returns whether it did. */
  each(visit: (page: Float64Array, at: Int, position: Int) => unknown): boolean {
    const { pages, pageShift, slots, width } = this;
    for (let i = 0; i < this.length; i++) {
      if (visit(pages[slots[i] >> pageShift], (slots[i] & ((1 << pageShift) - 1)) * width, i) === true) return true;
    }
    return false;
  }

  /** Gives each record a new key, in place. */
  reorder(keyOf: (page: Float64Array, at: Int) => number): void {
    this.each((page, at, position) => {
      this.keys[position] = keyOf(page, at);
    });
    this.ceiling = Infinity;
    this.heapify();
  }

  /** Drops every record whose key is above `limit`. */
  purge(limit: number): void {
    if (this.ceiling <= limit) return;
    const { keys, slots } = this;
    let kept = 0;
    this.ceiling = -Infinity;
    for (let i = 0; i < this.length; i++) {
      if (keys[i] > limit) continue;
      if (keys[i] > this.ceiling) this.ceiling = keys[i];
      const freed = slots[kept];
      this.move(i, kept);
      if (i !== kept++) slots[i] = freed;
    }
    if (kept === this.length) return;
    this.length = kept;
    this.heapify();
  }

  /** Makes a new front. The least of k keys has about 1/k of all below it, and the front gets at least that one. */
  private heapify(): void {
    const { keys, ranks, slots, length } = this;
    const samples = Math.min(Math.floor(length / HEAP.front), HEAP.mostSamples);
    let limit = Infinity;
    for (let k = 1; k <= samples; k++) limit = Math.min(limit, keys[Math.floor((k * length) / samples) - 1]);
    let front = 0;
    for (let i = 0; i < length; i++) {
      const key = keys[i];
      if (key > limit) continue;
      const rank = ranks[i];
      const slot = slots[i];
      this.move(front, i);
      keys[front] = key;
      ranks[front] = rank;
      slots[front++] = slot;
    }
    this.limit = limit;
    this.front = front;
    this.crowded = 2 * Math.max(front, length / Math.max(1, samples), HEAP.front);
    for (let i = (front >> 1) - 1; i >= 0; i--) this.sink(i, i);
  }

  /** Puts the entry at position `from` into the subtree whose root position `vacant` is vacant. */
  private sink(from: Int, vacant: Int): void {
    const { keys, ranks, slots, front: length } = this;
    const key = keys[from];
    const rank = ranks[from];
    const slot = slots[from];
    let i = vacant;
    for (let child = 2 * i + 1; child < length; child = 2 * i + 1) {
      const other = child + 1;
      // Adding the comparison, and not branching on it, spares the processor a guess at every level.
      if (other < length)
        child += +(keys[other] === keys[child] ? ranks[other] < ranks[child] : keys[other] < keys[child]);
      if (key < keys[child] || (key === keys[child] && rank <= ranks[child])) break;
      this.move(child, i);
      i = child;
    }
    keys[i] = key;
    ranks[i] = rank;
    slots[i] = slot;
  }

  private move(from: Int, to: Int): void {
    this.keys[to] = this.keys[from];
    this.ranks[to] = this.ranks[from];
    this.slots[to] = this.slots[from];
  }

  /** The first page starts small. @host */
  private addRoom(): void {
    const { pages, width, room } = this;
    const full = 1 << this.pageShift;
    const page = new Float64Array(width * Math.min(HEAP.growth * (room || 1), full));
    if (room > 0 && room < full) page.set(pages.pop() as Float64Array);
    this.room = pages.length * full + page.length / width;
    pages.push(page);
  }

  /** @host */
  private grow(): void {
    const { keys, ranks, slots, length } = this;
    this.keys = new Float64Array(2 * length);
    this.keys.set(keys);
    this.ranks = new Float64Array(2 * length);
    this.ranks.set(ranks);
    this.slots = new Int32Array(2 * length);
    this.slots.set(slots);
    for (let i = length; i < 2 * length; i++) this.slots[i] = i;
  }
}
