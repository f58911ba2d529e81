/** What the build's translator (scripts/native) and the mirror agree on. */

/** The layout of all objects that are of no class. */
export const PLAIN = 0;

/** Each half of the NaN that stands for `undefined` where a number may be. */
export const UNDEFINED = -1;

/** The kernels that one instance can call. */
export const MOST_KERNELS = 12;

/** The most that a method marked `@host` is given, `this` included. */
export const HOST_ARGUMENTS = 3;

/** The part of a `Mirror` that generated code uses. A *cell* is eight bytes of its memory, and `at` counts those. */
export interface Cells {
  readonly ints: Int32Array;
  readonly doubles: Float64Array;
  refer(at: number, owner: object, key: string, value: unknown, isResident: boolean): void;
  objectAt(address: number): object;
}

type Copy = (object: object, at: number, mirror: Cells) => void;

/** How an object's fields go to their cells and back. Those that are `readonly` go once. */
export interface Layout {
  readonly cells: number;
  readonly loadOnce?: Copy;
  readonly load?: Copy;
  readonly store?: Copy;
}

export interface Translation {
  /** In base 64. */
  readonly binary: string;
  /** Those that the code compares with. */
  readonly strings: readonly string[];
  /** By the `nativeLayout` that the build gives to a class or an object. */
  readonly layouts: readonly Layout[];
  /** What calls each method that is marked `@host`. */
  readonly hosted: readonly ((mirror: Cells, ...given: number[]) => unknown)[];
}
