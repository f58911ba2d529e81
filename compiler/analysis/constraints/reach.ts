/** Where a node is evaluated, in terms of the switches above it. */

export interface Reach {
  /** Literals, as in a `Row`, in rising order. They all hold wherever the node is evaluated. */
  readonly literals: readonly number[];
  /** The converse is true too: the node is evaluated wherever they all hold. */
  readonly isExact: boolean;
}

export const literalOf = (index: number, value: boolean): number => 2 * index + Number(value);

export const andAlso = (literals: readonly number[], literal: number): number[] =>
  [...new Set([...literals, literal])].sort((a, b) => a - b);

/** The reach of a node that has both these uses. */
export function union(a: Reach, b: Reach): Reach {
  const literals = a.literals.filter((literal) => b.literals.includes(literal));
  const [onlyA, onlyB] = [a, b].map((reach) => reach.literals.filter((literal) => !literals.includes(literal)));
  const areTwoSides = onlyA.length === 1 && onlyB.length === 1 && onlyA[0] === (onlyB[0] ^ 1);
  const covers = (a.isExact && onlyA.length === 0) || (b.isExact && onlyB.length === 0);
  return { literals, isExact: covers || (areTwoSides && a.isExact && b.isExact) };
}
