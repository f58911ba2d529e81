/**
 * A priority queue: records of a fixed number of doubles, taken out by least key. It is a binary heap over typed arrays,
 * so a search makes no garbage. Records lie in pages, so growing never copies them or doubles the memory in use.
 */
export class RecordHeap {
  length = 0;
  /** The greatest length so far. The heap keeps its memory for that many records. */
  capacity = 0;

  private keys = new Float64Array(1);
  /** Breaks ties between keys: the lower rank goes first. */
  private ranks = new Float64Array(1);
  /** Each heap position's record. Those past `length` are free. */
  private slots = new Int32Array(1);
  private readonly pages: Float64Array[] = [];
  private readonly pageShift: number;
  /** No key is above this, so a purge that would drop nothing can often skip its pass over the heap. */
  private ceiling = -Infinity;

  constructor(readonly width: number) {
    this.pageShift = Math.max(0, Math.clz32(width) - 20);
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
  push(key: number, rank: number, from: Float64Array, at: number): void {
    if (this.length === this.keys.length) this.grow();
    const { keys, ranks, slots, width } = this;
    if (key > this.ceiling) this.ceiling = key;
    let i = this.length++;
    if (i === this.capacity) this.capacity++;
    const slot = slots[i];
    while (slot >> this.pageShift >= this.pages.length) this.pages.push(new Float64Array(width << this.pageShift));
    const page = this.pages[slot >> this.pageShift];
    const start = (slot & ((1 << this.pageShift) - 1)) * width;
    for (let k = 0; k < width; k++) page[start + k] = from[at + k];
    while (i > 0) {
      const parent = (i - 1) >> 1;
      if (keys[parent] < key || (keys[parent] === key && ranks[parent] <= rank)) break;
      this.move(parent, i);
      i = parent;
    }
    keys[i] = key;
    ranks[i] = rank;
    slots[i] = slot;
  }

  /** Moves the record with the least key to `to[at]`, and returns the key. */
  pop(to: Float64Array, at: number): number {
    const key = this.read(0, to, at);
    const freed = this.slots[0];
    this.sink(--this.length, 0);
    this.slots[this.length] = freed;
    return key;
  }

  /** Copies the record at a position from 0 to `length - 1`, in no set order, and returns its key. */
  read(position: number, to: Float64Array, at: number): number {
    const { width } = this;
    const slot = this.slots[position];
    const page = this.pages[slot >> this.pageShift];
    const start = (slot & ((1 << this.pageShift) - 1)) * width;
    for (let k = 0; k < width; k++) to[at + k] = page[start + k];
    return this.keys[position];
  }

  /** Shows each record where it lies, in no set order, until `visit` returns true. Returns whether it did. */
  each(visit: (page: Float64Array, at: number, position: number) => unknown): boolean {
    const { pages, pageShift, slots, width } = this;
    for (let i = 0; i < this.length; i++) {
      if (visit(pages[slots[i] >> pageShift], (slots[i] & ((1 << pageShift) - 1)) * width, i) === true) return true;
    }
    return false;
  }

  /** Gives each record a new key, in place. */
  reorder(keyOf: (page: Float64Array, at: number) => number): void {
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

  private heapify(): void {
    for (let i = (this.length >> 1) - 1; i >= 0; i--) this.sink(i, i);
  }

  /** Puts the entry at position `from` into the subtree whose root position `vacant` is vacant. */
  private sink(from: number, vacant: number): void {
    const { keys, ranks, slots, length } = this;
    const key = keys[from];
    const rank = ranks[from];
    const slot = slots[from];
    let i = vacant;
    for (let child = 2 * i + 1; child < length; child = 2 * i + 1) {
      const other = child + 1;
      if (
        other < length &&
        (keys[other] < keys[child] || (keys[other] === keys[child] && ranks[other] < ranks[child]))
      ) {
        child = other;
      }
      if (key < keys[child] || (key === keys[child] && rank <= ranks[child])) break;
      this.move(child, i);
      i = child;
    }
    keys[i] = key;
    ranks[i] = rank;
    slots[i] = slot;
  }

  private move(from: number, to: number): void {
    this.keys[to] = this.keys[from];
    this.ranks[to] = this.ranks[from];
    this.slots[to] = this.slots[from];
  }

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
