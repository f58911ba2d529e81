/** The tree of bags. It is rooted at its middle, so that the two halves of a chain can be swept at the same time. */
import type { Decomposition } from "../../module/kernels.js";

/** A step of the elimination. Each is named by its place in the list of them. */
export interface Step {
  /** Those of its bag. The last is eliminated here, and each other later than the one after it. */
  readonly variables: readonly number[];
  /** The terms that are added here, by their numbers. */
  readonly terms: readonly number[];
  /** The steps whose messages it reads, and the one that reads its own. The root has none above it. */
  readonly below: readonly number[];
  readonly above: number | undefined;
}

/**
 * The steps that eliminate the variables from the last of `order` to the first. The first `central` variables share a
 * bag, which takes every term and message that has only those. The smaller bags above it then lie on no path between two
 * terms, where their few rows would blur the messages.
 */
function eliminate({ order, terms }: Decomposition, central = 1): Step[] {
  const places = new Int32Array(order.length);
  for (const [rank, i] of order.entries()) places[i] = order.length - 1 - rank;
  const inputs = order.map(() => ({ terms: [] as number[], below: [] as number[], variables: new Set<number>() }));
  const placeOf = (variables: readonly number[], from = -1): number => {
    const place = Math.min(Math.max(order.length - central, from + 1), ...variables.map((i) => places[i]));
    for (const i of variables) inputs[place].variables.add(i);
    return place;
  };
  for (const [k, { variables }] of terms.entries()) inputs[placeOf(variables)].terms.push(k);
  return inputs.map((input, place) => {
    const variables = [...input.variables].sort((i, j) => places[j] - places[i]);
    const above = variables.length > 1 ? placeOf(variables.slice(0, -1), place) : undefined;
    if (above !== undefined) inputs[above].below.push(place);
    return { ...input, variables, above };
  });
}

/** The lowest step that has half of the tree under it. */
function middleOf(steps: readonly Step[]): number {
  const sizes: number[] = [];
  for (const { below } of steps) sizes.push(below.reduce((sum, place) => sum + sizes[place], 1));
  return sizes.findIndex((size) => 2 * size >= steps.length);
}

/**
 * The variables as they are met on a walk from one bag, depth first. Those that are met before a variable, and joined to
 * it, are all in the bag where it is met. So this order needs no larger bags.
 */
function orderFrom(start: number, steps: readonly Step[]): number[] {
  const stack = [start];
  const [seen, order] = [new Set(stack), new Set<number>()];
  for (let place = stack.pop(); place !== undefined; place = stack.pop()) {
    const { variables, below, above = place } = steps[place];
    for (const i of variables) order.add(i);
    for (const next of [above, ...below]) {
      if (!seen.has(next)) stack.push(next);
      seen.add(next);
    }
  }
  return [...order];
}

export function stepsOf(decomposition: Decomposition): Step[] {
  const steps = eliminate(decomposition);
  const middle = middleOf(steps);
  return eliminate({ ...decomposition, order: orderFrom(middle, steps) }, steps[middle].variables.length);
}
