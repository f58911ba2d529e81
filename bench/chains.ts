/** npm run bench:chains: how the cost of tree dynamic programming grows with the number of terms, and what threads gain. */
import { availableParallelism } from "node:os";
import { compile } from "../compiler/index.js";
import { duration, ratio } from "../compiler/tools/text/layout.js";
import type { Result } from "../runtime/result.js";
import { publish, table, whole } from "./markdown.js";

/** As it is built, since that has the native methods. */
const { minimizeAsync }: typeof import("../runtime/index.js") = await import(
  new URL("../dist/runtime.node.js", import.meta.url).href
);

const MOST_SECONDS = 300;
const THREADS = availableParallelism();
const REPEATS = 2;

interface Family {
  readonly name: string;
  readonly lengths: readonly number[];
  readonly bounds: string;
  /** The terms that a sum of n variables lacks: 0 for a ring. */
  readonly missing: number;
  term(a: string, b: string, c: string, i: number): string;
}

const FAMILIES: readonly Family[] = [
  {
    name: "Egg Holder",
    lengths: [10, 30, 100, 300],
    bounds: "-512..512",
    missing: 1,
    term: (a, b) => `-(${b} + 47) * sin(sqrt(abs(${b} + 47 + ${a} / 2))) - ${a} * sin(sqrt(abs(${a} - ${b} - 47)))`,
  },
  {
    name: "Band of three",
    lengths: [10, 30, 100],
    bounds: "-2..2",
    missing: 2,
    term: (a, b, c, i) => `sin(${a} * ${b} + ${c} + ${i}) + cos(2 * ${a} - ${b} * ${c}) / 2 + ${a} ** 2 / 10`,
  },
  {
    name: "Ring",
    lengths: [10, 30],
    bounds: "-3..3",
    missing: 0,
    term: (a, b, _, i) => `sin(2 * ${a} * ${b} + ${i}) + (${a} - ${(i % 20) / 10} + 1) ** 2 / 10`,
  },
  {
    name: "Rana",
    lengths: [10, 30],
    bounds: "-512..512",
    missing: 1,
    term(a, b) {
      const [plus, minus] = [`sqrt(abs(${b} + ${a} + 1))`, `sqrt(abs(${b} - ${a} + 1))`];
      return `${a} * cos(${plus}) * sin(${minus}) + (1 + ${b}) * sin(${plus}) * cos(${minus})`;
    },
  },
];

async function row({ name, bounds, missing, term }: Family, n: number): Promise<string[]> {
  const x = (i: number): string => `x${i % n}`;
  const terms = Array.from({ length: n - missing }, (_, i) => `(${term(x(i), x(i + 1), x(i + 2), i)})`);
  const problem = await compile(terms.join(" + "), { bounds });
  const solve = async (threads: number): Promise<Result> => {
    const result = await minimizeAsync(problem, { valueOnly: true, threads, timeLimit: MOST_SECONDS });
    console.error(`${name}, ${n} variables, ${threads} threads: ${result.status} in ${duration(result.stats.seconds)}`);
    if (result.status !== "solved") throw new Error(`${name} in ${n} variables is still open.`);
    return result;
  };
  const runs: Result[][] = [];
  for (let k = 0; k < REPEATS; k++) runs.push([await solve(1), await solve(THREADS)]);
  const [alone, shared] = [0, 1].map((k) => Math.min(...runs.map((run) => run[k].stats.seconds)));
  const minimum = runs[0][0].optimum[1].toPrecision(8);
  return [name, whole(n), minimum, ...[alone, alone / n, shared].map(duration), ratio(alone / shared)];
}

// The first search also pays for the engine's compiling.
await row(FAMILIES[0], 6);
const rows: string[][] = [];
for (const family of FAMILIES) for (const n of family.lengths) rows.push(await row(family, n));
const head = ["Sum", "variables", "minimum", "one thread", "per variable", `${THREADS} threads`, "speed"];
publish("benchmarks.md", "chains", table(head, rows));
