/** The little that the compiler keeps of a file's types. */

/** What a type says of a parameter. */
export type Shape =
  | { readonly kind: "scalar" }
  | { readonly kind: "vector"; readonly length?: number }
  | { readonly kind: "record"; readonly fields: readonly string[] }
  /** A type declared elsewhere in this file, or in the one that `from` names. */
  | { readonly kind: "alias"; readonly name: string; readonly from?: string };

export interface Types {
  /** By the position of the parameter's name or pattern. */
  readonly parameters: Map<number, Shape>;
  /** The positions of parameters that are marked with `?`. */
  readonly optional: Set<number>;
  /** The positions of a constructor's parameters that also declare a field. */
  readonly fields: Set<number>;
  readonly aliases: Map<string, Shape>;
}

export const noTypes = (): Types => ({
  parameters: new Map(),
  optional: new Set(),
  fields: new Set(),
  aliases: new Map(),
});
