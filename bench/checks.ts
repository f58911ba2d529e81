/** npm run bench:checks: what validating the rewritten kernels adds to the time of a compile. */
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { build } from "../compiler/driver/build.js";
import { readFile } from "../compiler/frontend/typescript/file.js";
import { geometricMean } from "../compiler/tools/measure/timing.js";
import { VALIDATION } from "../compiler/tuning.js";
import { percent, publish, table } from "./markdown.js";
import { pathOf, references } from "./problems.js";

const ROUNDS = 7;

async function seconds(name: string, trials: number): Promise<number> {
  const start = performance.now();
  build((await readFile(pathOf(`${name}.ts`), {})).objective, { trials });
  return (performance.now() - start) / 1000;
}

function secondsInNewProcess(name: string, trials: number): number {
  const script = fileURLToPath(import.meta.url);
  const { stdout } = spawnSync(process.execPath, [...process.execArgv, script, "--once", name, `${trials}`]);
  return Number(`${stdout}`);
}

/** The least time with the checks, over the least without. The two take turns. */
async function ratioOf(
  name: string,
  time: (name: string, trials: number) => number | Promise<number>,
): Promise<number> {
  const least = [Infinity, Infinity];
  for (let round = 0; round < ROUNDS; round++) {
    for (const [k, trials] of [0, VALIDATION.trials].entries()) least[k] = Math.min(least[k], await time(name, trials));
  }
  return least[1] / least[0];
}

async function row(label: string, names: readonly string[], time: Parameters<typeof ratioOf>[1]): Promise<string[]> {
  const ratios: number[] = [];
  for (const name of names) ratios.push(await ratioOf(name, time));
  return [label, `${names.length}`, percent(geometricMean(ratios) - 1), percent(Math.max(...ratios) - 1)];
}

const [flag, name, trials] = process.argv.slice(2);
if (flag === "--once") console.log(await seconds(name, Number(trials)));
else {
  const names = (["csendes-ratz", "univariate", "hard"] as const).flatMap(references).map((problem) => problem.name);
  const some = names.filter((_, k) => k % 8 === 0);
  const rows = [
    await row("The first of a process", some, secondsInNewProcess),
    await row("A later one", names, seconds),
  ];
  publish("benchmarks.md", "checks", table(["Compile", "problems", "mean cost", "worst"], rows));
}
