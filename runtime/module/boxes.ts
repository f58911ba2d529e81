/** Boxes as arrays of intervals, the form in which users give and get them. */
import type { Box, Interval, Problem } from "./problem.js";

/** The side, if it is an interval within the bounds of variable i. */
export function checkedSide({ variables, bounds }: Problem, i: number, side: readonly number[]): Interval {
  const [lo, hi] = side?.length === 2 ? [side[0], side[1]] : [];
  if (typeof lo !== "number" || typeof hi !== "number" || !(lo <= hi && lo < Infinity && hi > -Infinity)) {
    throw new RangeError(`${variables[i]} needs an interval [lo, hi] with lo <= hi, not [${String(side)}].`);
  }
  if (lo < bounds[i][0] || hi > bounds[i][1]) {
    throw new RangeError(`${variables[i]} = [${lo}, ${hi}] is outside its compiled bounds [${bounds[i].join(", ")}].`);
  }
  return [lo, hi];
}

/**
 * An index is rounded in the compiled code, which therefore says nothing of the source between its whole values. So the
 * side of a variable in one must hold such a value. `ends` has lo, hi for each variable, box after box.
 */
export function checkIndices({ variables, indices = [] }: Problem, ends: ArrayLike<number>): void {
  for (const i of indices) {
    for (let k = 2 * i; k < ends.length; k += 2 * variables.length) {
      if (Math.ceil(ends[k]) > ends[k + 1])
        throw new RangeError(`${variables[i]} is used in an index, so it needs a whole number.`);
    }
  }
}

/** Something for each variable: in order, or by name. A vector's name takes one for each element. */
export type ByVariable<T> = readonly T[] | Readonly<Record<string, T | readonly T[]>>;

/** The same in order. `what` begins the message of an error. */
export function inOrder<T>(variables: readonly string[], given: ByVariable<T>, what: string): (T | undefined)[] {
  const found = new Map<string, unknown>();
  for (const [name, value] of Object.entries(given)) {
    if (Array.isArray(given)) found.set(variables[+name] ?? `a value number ${+name + 1}`, value);
    else if (!Array.isArray(value) || variables.includes(name)) found.set(name, value);
    else for (const [k, each] of value.entries()) found.set(`${name}[${k}]`, each);
  }
  const list = variables.map((name) => found.get(name) as T | undefined);
  for (const name of variables) found.delete(name);
  for (const name of found.keys()) throw new RangeError(`${what} has ${name}, which is not a variable.`);
  return list;
}

/** `Array.from` and `flat` are slow enough to show in a short search. These two do what is needed of them. */
export function tabulate<T>(count: number, item: (k: number) => T): T[] {
  const items: T[] = [];
  for (let k = 0; k < count; k++) items.push(item(k));
  return items;
}

/** The ends of a box's sides, one after another. */
export function endsOf(box: Box): Float64Array {
  return new Float64Array(2 * box.length).map((_, k) => box[k >> 1][k & 1]);
}

/** The n intervals that start at `memory[at]`. */
export function readBox(memory: Float64Array, at: number, n: number): Interval[] {
  return tabulate(n, (i): Interval => [memory[at + 2 * i], memory[at + 2 * i + 1]]);
}
