/** The interface between a generated module and the runtime: format 1. */

export type Interval = [lo: number, hi: number];
export type Box = readonly (readonly number[])[];

/** How f behaves at a point. Each grade includes those below it, from `DEFINED` up. */
export const Grade = {
  UNDEFINED: 0,
  /** Defined, but it may jump here. */
  DEFINED: 1,
  /** Continuous within its domain, which may end here. */
  CONTINUOUS: 2,
  /** Defined and continuous at all points around, within the bounds. There may be a kink or a cusp. */
  OPEN: 3,
  /** Twice continuously differentiable at all points around. */
  SMOOTH: 4,
} as const;
export type Grade = (typeof Grade)[keyof typeof Grade];

/**
 * Straight-line code that evaluates two boxes at once. The arguments are indices into the machine's memory, where
 * intervals lie side by side as lo, hi. For one box, give the same pair twice. Outputs must not overlap inputs.
 *
 *   kernel        inputs    outputs
 *   value         box       f, grade
 *   gradient      box       f, grade, each partial
 *   partial0, …   box       that partial
 *   grade         box       the grade alone; absent if f is defined everywhere
 *
 * The lower end of the grade holds on the whole box. If its upper end is `UNDEFINED`, f is defined nowhere on the
 * box and the other outputs mean nothing. Only `value` and `gradient` are always there.
 */
export type Kernel = (inputA: number, outputA: number, inputB: number, outputB: number) => void;

/** A problem's kernels, with a memory of their own. */
export interface Machine {
  readonly memory: Float64Array;
  readonly kernels: Readonly<Record<string, Kernel | undefined>>;
}

export type Code =
  /** A WebAssembly binary, or its base 64. It keeps the first `reserved` bytes of its memory for itself. */
  | { readonly wasm: string | Uint8Array; readonly reserved: number }
  /** Returns the kernels for a memory. It refers to nothing outside itself, so its text can go to a worker. */
  | { readonly link: (memory: Float64Array) => Machine["kernels"] };

/** The default export of a generated module. */
export interface Problem {
  readonly format: number;
  readonly name: string;
  /** A digest of the objective and its bounds, the same for both targets. */
  readonly fingerprint: string;
  readonly variables: readonly string[];
  /** The declared bounds, rounded outward: the box that the kernels accept. */
  readonly bounds: Box;
  /** The declared bounds, rounded inward. The ends cross for a variable fixed at a number that is no double. */
  readonly innerBounds: Box;
  readonly code: Code;
}

/** The format that the compiler writes. The runtime runs this one and every earlier one. */
export const FORMAT = 1;
