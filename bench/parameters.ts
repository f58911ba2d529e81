/** npm run bench:parameters: many data sets through one module, against a module compiled for each. */
import { type Compiled, compile } from "../compiler/index.js";
import type { ParameterValues, Result } from "../runtime/index.js";
import { minimize } from "../runtime/node.js";
import { publish, sum, table, whole } from "./markdown.js";

const DATA_SETS = Number(process.env.DATA_SETS ?? 200);
const POINTS = 40;
/** Each search is timed this often, and its least time counts. */
const ROUNDS = 3;

const BOUNDS = "a=0..10,k=0..5,c=-2..2";
const misfit = (t: string, y: string): string =>
  `${t}.reduce((sum, time, i) => sum + (a * exp(-k * time) + c - ${y}[i]) ** 2, 0)`;

let state = 1;
/** Park and Miller's generator. */
function random(): number {
  state = (state * 48271) % 2147483647;
  return state / 2147483647;
}

/** Decimals, as a table has them. */
function dataSet(): { t: string[]; y: string[] } {
  const [a, k, c] = [2 + 6 * random(), 0.2 + 2 * random(), 2 * random() - 1];
  const t = Array.from({ length: POINTS }, (_, i) => (0.2 * (i + random())).toFixed(3));
  return { t, y: t.map((time) => (a * Math.exp(-k * Number(time)) + c + 0.2 * (random() - 0.5)).toFixed(4)) };
}

class Way {
  compiling = 0;
  readonly seconds: number[] = [];
  readonly results: Result[] = [];

  constructor(readonly label: string) {}

  async compile(...args: Parameters<typeof compile>): Promise<Compiled> {
    const start = performance.now();
    const problem = await compile(...args);
    this.compiling += (performance.now() - start) / 1000;
    return problem;
  }

  /** The time is that of the whole call, so it includes checking the values and preparing the kernels. */
  search(index: number, problem: Compiled, parameters?: ParameterValues): void {
    const start = performance.now();
    this.results[index] = minimize(problem, { parameters });
    this.seconds[index] = Math.min(this.seconds[index] ?? Infinity, (performance.now() - start) / 1000);
  }
}

async function oneModule(label: string, t: number[], y: number[]): Promise<[Way, Compiled]> {
  const way = new Way(label);
  const parameters = { t: Array(POINTS).fill(t), y: Array(POINTS).fill(y) };
  return [way, await way.compile(misfit("t", "y"), { bounds: BOUNDS, parameters })];
}

const specialised = new Way("A module for each");
const general = [
  await oneModule("One, with finite ranges", [0, 10], [-100, 100]),
  await oneModule("One, with infinite ranges", [-Infinity, Infinity], [-Infinity, Infinity]),
];
for (let index = 0; index < DATA_SETS; index++) {
  const data = dataSet();
  const own = await specialised.compile(misfit(`[${data.t}]`, `[${data.y}]`), { bounds: BOUNDS });
  for (let round = 0; round < ROUNDS; round++) {
    specialised.search(index, own);
    for (const [way, problem] of general) way.search(index, problem, data);
  }
}

const rows = [specialised, ...general.map(([way]) => way)].map(({ label, compiling, seconds, results }) => {
  for (const [index, { status, optimum }] of results.entries()) {
    const [lo, hi] = specialised.results[index].optimum;
    if (status !== "solved" || optimum[0] > hi || optimum[1] < lo) throw new Error(`${label} fails on set ${index}.`);
  }
  const ratio = sum(seconds) / sum(specialised.seconds);
  const boxes = sum(results.map(({ stats }) => stats.boxes));
  return [label, compiling.toFixed(2), sum(seconds).toFixed(2), `${ratio.toFixed(2)}×`, whole(boxes)];
});
publish("benchmarks.md", "parameters", table(["Modules", "compiling, s", "searching, s", "ratio", "boxes"], rows));
