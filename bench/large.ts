/** npm run bench:large: how compile time, memory and module size grow with a model. */
import { statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { count, duration, figure, ratio } from "../compiler/tools/text/layout.js";
import { publish, table } from "./markdown.js";
import { igoc, scratch, solve } from "./processes.js";

/** A decay with an offset, fitted to points that scatter about one. */
function fit(points: number): string {
  const data = Array.from({ length: points }, (_, i) => {
    const t = (10 * i) / points;
    return [t, 2.5 * Math.exp(-0.7 * t) + 0.3 + 0.05 * Math.sin(i * i)].map((x) => Number(x.toFixed(4)));
  });
  writeFileSync(join(scratch, "data.json"), JSON.stringify(data));
  return `import data from "./data.json";
    export const bounds = { a: [0, 10], k: [0.01, 5], c: [-2, 2] };
    export default (a: number, k: number, c: number) =>
      data.reduce((sum, [t, y]) => sum + (a * Math.exp(-k * t) + c - y) ** 2, 0);`;
}

const rosenbrock = (n: number): string => `
  export const bounds = Array.from({ length: ${n} }, () => [-5, 10]);
  export default (x: number[]) => x.slice(1).reduce((sum, y, i) => sum + 100 * (y - x[i] ** 2) ** 2 + (x[i] - 1) ** 2, 0);`;

const REPORT_MEMORY = "data:text/javascript,process.on('exit',()=>console.log(process.resourceUsage().maxRSS))";

interface Figures {
  readonly compile: number;
  readonly memory: number;
  readonly size: number;
  readonly search: number;
}

function measure(source: string, target: string): Figures {
  const [file, module] = [join(scratch, "model.ts"), join(scratch, "model.igoc.mjs")];
  writeFileSync(file, source);
  const { stdout, seconds } = igoc(["compile", file, "-o", module, "--target", target], ["--import", REPORT_MEMORY]);
  const { result } = solve([module]);
  if (result.status !== "solved") throw new Error(`A model ended ${result.status}.`);
  return {
    compile: seconds,
    memory: Number(stdout) / 1024,
    size: statSync(module).size / 1024,
    search: result.stats.seconds,
  };
}

const MODELS = [
  { name: "Fit", unit: "points", size: 500, source: fit },
  { name: "Rosenbrock", unit: "variables", size: 100, source: rosenbrock },
];

const rows = MODELS.flatMap(({ name, unit, size, source }) =>
  ["wasm", "js"].flatMap((target) => {
    const [small, large] = [size, 10 * size].map((n) => measure(source(n), target));
    const line = (n: number, { compile, memory, size: kB, search }: Figures): string[] => [
      `${name}, ${count(n)} ${unit}`,
      target,
      duration(compile),
      `${figure(memory)} MiB`,
      `${figure(kB)} KiB`,
      duration(search),
    ];
    const growth = (["compile", "memory", "size"] as const).map((what) => ratio(large[what] / small[what]));
    return [line(size, small), line(10 * size, large), ["growth", "", ...growth, ""]];
  }),
);
publish("benchmarks.md", "large", table(["Model", "target", "compile", "peak memory", "module", "search"], rows));
