/** npm run bench:startup, after a build: the whole `igoc solve` process on a small problem, from its second run on. */
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { duration } from "../compiler/tools/text/layout.js";
import { publish, table } from "./markdown.js";

const RUNS = 11;
const CAMEL = "4*x**2 - 2.1*x**4 + x**6/3 + x*y - 4*y**2 + 4*y**4";

const cases = [
  { name: "Node alone", args: ["-e", "0"] },
  { name: "`igoc --version`", args: ["dist/cli.cjs", "--version"] },
  { name: "`igoc solve -e`", args: ["dist/cli.cjs", "solve", "-e", CAMEL, "--bounds", "-2..2"] },
  { name: "`igoc solve camel.ts`", args: ["dist/cli.cjs", "solve", "examples/camel.ts"] },
];

function time(args: readonly string[]): number {
  const start = performance.now();
  execFileSync(process.execPath, args, { cwd: fileURLToPath(new URL("..", import.meta.url)) });
  return (performance.now() - start) / 1000;
}

// The cases take turns. The first round fills the caches, and is dropped.
const rounds = Array.from({ length: RUNS + 1 }, () => cases.map(({ args }) => time(args))).slice(1);

const rows = cases.map(({ name }, k) => {
  const times = rounds.map((round) => round[k]).sort((a, b) => a - b);
  const median = times[RUNS >> 1];
  return [name, duration(times[0]), duration(median)];
});
publish("benchmarks.md", "startup", table(["Process", "best", "median"], rows));
