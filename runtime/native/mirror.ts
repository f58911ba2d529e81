/**
 * Runs the WebAssembly form of the methods marked `@native`. An engine runs new JavaScript many times slower than it will a
 * second later, and even then its loops over typed arrays take several times the instructions. WebAssembly is quick from
 * its first call.
 *
 * The build for Node translates those methods (scripts/native). Both forms give the same bits.
 */
import type { Kernel } from "../module/problem.js";
import type { Arena } from "../numeric/arena.js";
import { type Cells, type Layout, MOST_KERNELS, PLAIN, type Translation } from "./format.js";

type Typed = Float64Array | Int32Array | Int8Array | Uint8Array;
type Methods = Readonly<Record<string, (self: number, ...values: number[]) => number>>;

/** An ordinary array, with a cell for each element. It may grow, but only in JavaScript. */
interface List {
  readonly items: unknown[];
  readonly isResident: boolean;
  /** The cells that have referred to it. */
  readonly referrers: number[];
  at: number;
  room: number;
}

const modules = new WeakMap<Translation, WebAssembly.Module>();

/** An instance without kernels serves all mirrors in its memory. */
const instances = new WeakMap<WebAssembly.Memory, Methods>();

/** The mirror whose code is running. */
let running: Mirror;

/**
 * An image, in an arena, of all that native code can reach from one object. `enter` brings the image up to date, and `store`
 * the objects. A typed array that lies in the arena is used where it is. One that is *resident* moves there for good. Any
 * other is copied in and out.
 */
export class Mirror implements Cells {
  readonly ints: Int32Array;
  readonly doubles: Float64Array;
  /** The object's address, and the code. The first `load` sets them. */
  root = 0;
  methods!: Methods;
  /** The most bytes that one call can take from the arena, through the methods that it leaves to JavaScript. */
  appetite = 0;

  private readonly memory: WebAssembly.Memory;
  private readonly addresses = new Map<object, number>();
  private readonly objects = new Map<number, object>();
  /** The objects with fields that can change. */
  private readonly live: { readonly object: object; readonly at: number; readonly layout: Layout }[] = [];
  private readonly lists = new Map<unknown[], List>();
  private readonly copies = new Map<Typed, Typed>();
  /** What each cell with a reference was last given. */
  private readonly referents = new Map<number, unknown>();
  private readonly kernels: Kernel[] = [];
  /** The room of resident arrays that were replaced, in bytes. */
  private readonly freed: { start: number; readonly end: number }[] = [];

  /** `standIns` has each kernel that the code may call, and any array that has its place already, with what they are here. */
  constructor(
    private readonly translation: Translation,
    private readonly owner: object,
    readonly arena: Arena,
    private readonly standIns = new Map<unknown, unknown>(),
  ) {
    this.memory = arena.memory as WebAssembly.Memory;
    this.ints = new Int32Array(this.memory.buffer);
    this.doubles = new Float64Array(this.memory.buffer);
  }

  /** Loads the image for a call. Returns false if the arena could run out before that is over. */
  enter(): boolean {
    return this.load() && this.arena.used + this.appetite <= this.doubles.byteLength;
  }

  /** Returns false if the arena is full. The image is then of no use. */
  private load(): boolean {
    const { live } = this;
    try {
      this.root ||= this.addressOf(this.owner);
      for (let k = 0; k < live.length; k++) live[k].layout.load?.(live[k].object, live[k].at, this);
      if (this.lists.size > 0) for (const list of this.lists.values()) this.loadList(list);
    } catch (error) {
      if (this.arena.memory) throw error;
    }
    if (this.arena.memory === undefined) return false;
    if (this.copies.size > 0) for (const [array, copy] of this.copies) copy.set(array);
    this.methods ??= this.link();
    running = this;
    return true;
  }

  /** Native code changes a list only by putting objects in it. */
  store(): void {
    const { live, ints } = this;
    for (let k = 0; k < live.length; k++) live[k].layout.store?.(live[k].object, live[k].at, this);
    if (this.copies.size > 0) for (const [array, copy] of this.copies) array.set(copy);
    if (this.lists.size === 0) return;
    for (const { items, at } of this.lists.values()) {
      for (let k = 0; k < items.length && this.addresses.has(items[k] as object); k++) {
        items[k] = this.objectAt(ints[2 * (at + k)]);
        this.referents.set(at + k, items[k]);
      }
    }
  }

  objectAt(address: number): object {
    return this.objects.get(address >>> 0) as object;
  }

  refer(at: number, owner: object, key: string | number, value: unknown, isResident: boolean): void {
    const old = this.referents.get(at);
    if (value === old) return;
    this.referents.set(at, value);
    if (Array.isArray(value)) {
      const list: List = this.lists.get(value) ?? { items: value, isResident, referrers: [], at: 0, room: 0 };
      this.lists.set(value, list);
      list.referrers.push(at);
      this.loadList(list);
    } else if (ArrayBuffer.isView(value)) {
      const array = this.place(value as Typed, isResident);
      this.point(at, array.byteOffset, array.length);
      if (!isResident) return;
      if (ArrayBuffer.isView(old)) this.freed.push({ start: old.byteOffset, end: old.byteOffset + old.byteLength });
      this.referents.set(at, array);
      Reflect.set(owner, key, array);
    } else this.point(at, this.numberOf(value), 0);
  }

  private point(at: number, address: number, length: number): void {
    this.ints[2 * at] = address;
    this.ints[2 * at + 1] = length;
  }

  private numberOf(value: unknown): number {
    if (typeof value === "string") return this.translation.strings.indexOf(value) + 1 || -1;
    if (typeof value === "object" && value !== null) return this.addresses.get(value) ?? this.addressOf(value);
    const kernel = this.standIns.get(value) as Kernel | undefined;
    return kernel ? this.kernels.indexOf(kernel) + 1 || this.kernels.push(kernel) : 0;
  }

  /** Whatever is reached for the first time is loaded whole at once, so the order of the walk does not matter. */
  private addressOf(object: object & { readonly nativeLayout?: number }): number {
    const id = object.nativeLayout ?? PLAIN;
    const layout = this.translation.layouts[id];
    const address = this.allocate(8 * layout.cells);
    this.addresses.set(object, address);
    this.objects.set(address, object);
    this.ints[address / 4] = id;
    layout.loadOnce?.(object, address / 8, this);
    layout.load?.(object, address / 8, this);
    if (layout.load) this.live.push({ object, at: address / 8, layout });
    return address;
  }

  private loadList(list: List): void {
    const { items, isResident, referrers } = list;
    if (list.at === 0 || items.length > list.room) {
      list.room = 2 * items.length;
      list.at = this.allocate(8 * list.room) / 8;
    }
    for (const at of referrers) if (this.referents.get(at) === items) this.point(at, 8 * list.at, items.length);
    for (const [k, item] of items.entries()) {
      if (typeof item === "number") this.doubles[list.at + k] = item;
      else this.refer(list.at + k, items, k, item, isResident);
    }
  }

  /** The array in this memory that stands for it. */
  private place(array: Typed, isResident: boolean): Typed {
    const { buffer } = this.memory;
    if (array.buffer === buffer) return array;
    const Type = array.constructor as Float64ArrayConstructor;
    const known = this.copies.get(array) ?? (this.standIns.get(array) as Typed | undefined);
    const copy = known ?? new Type(buffer, this.allocate(array.byteLength, isResident), array.length);
    if (isResident) copy.set(array);
    else if (array.length > 0) this.copies.set(array, copy);
    return copy;
  }

  /** Returns the address of so many bytes. They are zeros unless they `mayBeUsed`. */
  private allocate(bytes: number, mayBeUsed = false): number {
    const cells = Math.ceil(bytes / 8);
    const room = mayBeUsed ? this.freed.find(({ start, end }) => end - start >= 8 * cells) : undefined;
    if (room) {
      room.start += 8 * cells;
      return room.start - 8 * cells;
    }
    const [{ byteOffset }] = this.arena.arrays(Float64Array, cells);
    if (this.arena.memory === undefined) throw new RangeError("The arena is full.");
    return byteOffset;
  }

  private link(): Methods {
    const { translation, memory, kernels } = this;
    const shared = kernels.length === 0 && instances.get(memory);
    if (shared) return shared;
    const module = modules.get(translation) ?? new WebAssembly.Module(Buffer.from(translation.binary, "base64"));
    const host = (method: number, ...given: number[]): unknown => {
      const mirror = running;
      mirror.store();
      const result = translation.hosted[method](mirror, ...given);
      if (!mirror.load()) throw new RangeError("The search has run out of memory in the middle of a step.");
      return result;
    };
    const igoc: WebAssembly.ModuleImports = { memory, host };
    for (let k = 0; k < MOST_KERNELS; k++) igoc[k + 1] = kernels[k] ?? host;
    const methods = new WebAssembly.Instance(module, { igoc }).exports as Methods;
    modules.set(translation, module);
    if (kernels.length === 0) instances.set(memory, methods);
    return methods;
  }
}
