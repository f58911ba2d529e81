/** npm run bench:large: how time, memory and module size grow with a model. */
import { statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { count, duration, figure, ratio } from "../compiler/tools/text/layout.js";
import { publish, table } from "./markdown.js";
import { igoc, scratch } from "./processes.js";

const REPORT = "data:text/javascript,process.on('exit',()=>console.log(JSON.stringify(process.resourceUsage())))";

/** The command's output, the processor time of all its threads in seconds, and its peak memory in MiB. */
function run(args: readonly string[]): { lines: string[]; seconds: number; memory: number } {
  const { stdout, stderr } = igoc(args, ["--import", REPORT]);
  if (/^(error|warning)/m.test(stderr)) throw new Error(stderr);
  const lines = stdout.trim().split("\n");
  const usage: NodeJS.ResourceUsage = JSON.parse(lines.pop() as string);
  return { lines, seconds: (usage.userCPUTime + usage.systemCPUTime) / 1e6, memory: usage.maxRSS / 1024 };
}

function saved(name: string, text: string): string {
  writeFileSync(join(scratch, name), text);
  return join(scratch, name);
}

/** Points that scatter about a curve. */
const points = (n: number, curve: (t: number) => number): number[][] =>
  Array.from({ length: n }, (_, i) => {
    const t = (10 * i) / n;
    return [t, curve(t) + 0.05 * Math.sin(i * i)].map((x) => Number(x.toFixed(6)));
  });

const decay = (t: number): number => 2.5 * Math.exp(-0.7 * t) + 0.3;

const FITS = [
  { name: "Decay, 3 values", curve: decay, model: "y = a * exp(-k * t) + c", bounds: "a=0..10,k=0.01..5,c=-2..2" },
  {
    name: "Peak on a slope, 5 values",
    curve: (t: number): number => 3 * Math.exp(-(((t - 4) / 1.1) ** 2)) + 0.1 * t + 0.5,
    model: "y = a * exp(-(((t - m) / w) ** 2)) + b * t + c",
    bounds: "a=0..10,m=0..10,w=0.1..5,b=-1..1,c=-2..2",
  },
];

const ofVector = (n: number, body: string): string => `
  export const bounds = Array.from({ length: ${n} }, () => [-5, 5]);
  export default (x: number[]) => ${body};`;

const recurrence = (n: number, step: string): string => `
  export const bounds = { a: [0, 2], b: [0, 1] };
  export default (a: number, b: number) => {
    let [y, sum] = [0.5, 0];
    for (let i = 0; i < ${n}; i++) {
      y = ${step};
      sum += (y - 0.6) ** 2;
    }
    return sum;
  };`;

/** Each with its larger size, and its source for any size. */
const MODELS: readonly (readonly [name: string, size: number, source: (n: number) => string])[] = [
  [
    "Squared residuals of imported data",
    50_000,
    (n) => {
      saved("data.json", JSON.stringify(points(n, decay)));
      return `import data from "./data.json";
        export const bounds = { a: [0, 10], k: [0.01, 5], c: [-2, 2] };
        export default (a: number, k: number, c: number) =>
          data.reduce((sum, [t, y]) => sum + (a * Math.exp(-k * t) + c - y) ** 2, 0);`;
    },
  ],
  [
    "Separate terms, all different",
    10_000,
    (n) => ofVector(n, `x.reduce((sum, y, i) => sum + (y - i / ${n}) ** 2 + Math.sin(3 * y), 0)`),
  ],
  [
    "Links of Rosenbrock's chain",
    10_000,
    (n) => ofVector(n + 1, "x.slice(1).reduce((sum, y, i) => sum + 100 * (y - x[i] ** 2) ** 2 + (x[i] - 1) ** 2, 0)"),
  ],
  ["Steps of an ODE", 10_000, (n) => recurrence(n, "y + 0.001 * (a * y * (1 - y) - b * Math.sin(y))")],
  ["Steps with a hinge", 10_000, (n) => recurrence(n, "Math.max(0, b * y + a - (i % 7) / 4)")],
  [
    "Constraints on a chain",
    3000,
    (n) => `${ofVector(n + 1, "x.reduce((sum, y) => sum + (y - 1) ** 2, 0)")}
      export const constraints = (x: number[]) => x.slice(1).map((y, i) => y * y + x[i] <= 1 + i / ${n});`,
  ],
];

/** One row: the figures of a size and of a tenth of it. */
function row(name: string, size: number, measure: (n: number) => ReturnType<typeof run> & { more: string }): string[] {
  const [small, large] = [size / 10, size].map(measure);
  const growth = (what: "seconds" | "memory"): string => ratio(large[what] / small[what]);
  const memory = `${figure(large.memory)} MiB`;
  return [name, count(size), duration(large.seconds), growth("seconds"), memory, growth("memory"), large.more];
}

const HEADER = ["time", "growth", "peak memory", "growth"];

const fits = FITS.map(({ name, curve, model, bounds }) =>
  row(name, 50_000, (n) => {
    const data = saved("data.csv", ["t,y", ...points(n, curve)].join("\n"));
    const figures = run(["fit", data, "-e", model, "--bounds", bounds, "--json", "--threads", "1"]);
    const { status, stats } = JSON.parse(figures.lines[0]);
    if (status !== "solved") throw new Error(`A fit ended ${status}.`);
    return { ...figures, more: count(stats.boxes) };
  }),
);
publish("benchmarks.md", "large-fits", table(["`igoc fit`", "rows", ...HEADER, "boxes"], fits));

const compiles = MODELS.map(([name, size, source]) =>
  row(name, size, (n) => {
    const module = join(scratch, "model.igoc.mjs");
    const figures = run(["compile", saved("model.ts", source(n)), "-o", module]);
    return { ...figures, more: `${figure(statSync(module).size / 2 ** 20)} MiB` };
  }),
);
publish("benchmarks.md", "large", table(["`igoc compile`", "how many", ...HEADER, "module"], compiles));
