/** Finds that f is a sum of terms in a few variables each, whose graph has a narrow tree decomposition. */
import { MOST_SIDES } from "../../runtime/module/problem.js";
import type { Graph } from "../graph/graph.js";
import type { Node } from "../graph/node.js";
import { append, linearForm, sumOf } from "../graph/sums.js";
import { Support } from "../graph/support.js";
import { MODELS } from "../tuning.js";

export interface Decomposition {
  /** The variables, from 0 outward. They are eliminated from the last to the first. */
  readonly order: readonly number[];
  /** They add up to f. Each has its variables in that order, and they are in the order of their last variables. */
  readonly terms: readonly { readonly variables: readonly number[]; readonly term: Node }[];
  /** The most variables that meet when one is eliminated: 2 for a chain or a tree, and 3 for a ring or a ladder. */
  readonly sides: number;
}

/**
 * An order by the minimum-degree rule, if no step of it joins too many variables. Variable 0 stays to the end. Ties go
 * to a neighbour of the latest variable, so that elimination works its way along a ring and does not start all over it.
 */
function eliminationOrder(scopes: readonly (readonly number[])[], n: number): Omit<Decomposition, "terms"> | undefined {
  const neighbours = Array.from({ length: n }, () => new Set<number>());
  const join = (variables: readonly number[]): void => {
    for (const i of variables) for (const j of variables) if (i !== j) neighbours[i].add(j);
  };
  for (const scope of scopes) join(scope);

  // A stack for each degree. An entry is stale if its variable's degree has changed since.
  const stacks = Array.from({ length: MOST_SIDES }, (): number[] => []);
  const offer = (i: number): unknown => i > 0 && stacks[neighbours[i].size]?.push(i);
  for (let i = 0; i < n; i++) offer(i);
  const eliminated = new Set<number>();
  const meetings = new Int32Array(n);
  let sides = 0;
  while (eliminated.size < n - 1) {
    const degree = stacks.findIndex((stack) => stack.length > 0);
    // A variable without neighbours is not connected to variable 0.
    if (degree <= 0) return undefined;
    const i = stacks[degree].pop() as number;
    if (eliminated.has(i) || neighbours[i].size !== degree) continue;
    eliminated.add(i);
    sides = Math.max(sides, degree + 1);
    const rest = [...neighbours[i]].sort((a, b) => meetings[b] - meetings[a]);
    join(rest);
    for (const j of rest) {
      neighbours[j].delete(i);
      meetings[j]++;
      offer(j);
    }
  }
  return { order: [0, ...[...eliminated].reverse()], sides };
}

/** Each selection of the variables, in their order. The first has them all. */
const subsetsOf = (variables: readonly number[]): number[][] =>
  Array.from({ length: 2 ** variables.length }, (_, omitted) => variables.filter((__, k) => !((omitted >> k) & 1)));

const keyOf = (variables: readonly number[]): string => `${variables.toSorted((a, b) => a - b)}`;

/** Of a function of n variables. There is none where they are so few that bisection does as well. */
export function decompose(g: Graph, f: Node, n: number): Decomposition | undefined {
  const support = new Support(MOST_SIDES);
  const summands = new Map<string, Node[]>();
  const scopes: (readonly number[])[] = [];
  for (const [term, weight] of linearForm(g, f)) {
    const variables = support.of(term);
    if (variables === undefined) return undefined;
    if (!summands.has(keyOf(variables))) scopes.push(variables);
    append(summands, keyOf(variables), g.mul(weight, term));
  }
  const found = n > 2 ? eliminationOrder(scopes, n) : undefined;
  if (found === undefined || n < MODELS.leastVariables[found.sides]) return undefined;

  // What has only some of a term's variables is added to the first such term, which saves a call of a kernel.
  const ranks = new Int32Array(n);
  for (const [rank, i] of found.order.entries()) ranks[i] = rank;
  const covered = new Set(scopes.flatMap((scope) => subsetsOf(scope).slice(1).map(keyOf)));
  const take = (variables: readonly number[]): Node[] => {
    const taken = summands.get(keyOf(variables)) ?? [];
    summands.delete(keyOf(variables));
    return taken;
  };
  const terms = scopes
    .filter((scope) => !covered.has(keyOf(scope)))
    .map((scope) => scope.toSorted((a, b) => ranks[a] - ranks[b]))
    .sort((a, b) => ranks[a[a.length - 1]] - ranks[b[b.length - 1]])
    .map((variables) => ({ variables, term: sumOf(g, subsetsOf(variables).flatMap(take)) }));
  return { ...found, terms };
}
