/**
 * npm run bench:cluster -- [seconds] [--write], after a build. It starts a Redis of its own, on loopback.
 *
 * First, a search of about a minute on one thread: alone, and with one `igoc worker` of one thread. With 0 seconds that is
 * left out. Then what a job costs the coordinator.
 */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { buildProblem } from "../compiler/driver/build.js";
import { readFile } from "../compiler/frontend/typescript/file.js";
import { count, duration, markdownTable, ratio } from "../compiler/tools/text/layout.js";
import type { Result } from "../runtime/result.js";
import type { Cluster } from "../runtime/solve.js";
import { RedisServer } from "../test/cluster/server.js";
import { costOfJobs } from "./job-cost.js";
import { publish } from "./markdown.js";

// Workers run a file of the build, and turn away any other.
const built = (name: string): URL => new URL(`../dist/${name}`, import.meta.url);
const { minimizeAsync }: typeof import("../runtime/index.js") = await import(built("runtime.node.js").href);
const { clusterAt }: typeof import("../runtime/cluster/index.js") = await import(built("cluster.js").href);

const { objective } = await readFile(fileURLToPath(new URL("periodic-ring.ts", import.meta.url)), {});
const problem = buildProblem(objective);

async function solve(periods: number, cluster?: Cluster): Promise<Result> {
  const bounds = { t: [Math.PI / 2, Math.PI * (periods + 1 / 2)] };
  const result = await minimizeAsync(problem, { threads: 1, bounds, cluster });
  if (result.status !== "solved") throw new Error(`The search has stopped, for ${result.reason}.`);
  return result;
}

/** The range of t, in half periods, that takes about this long. */
async function sizeFor(seconds: number): Promise<number> {
  let periods = 1;
  for (const share of [1 / 8, 1]) {
    const { stats } = await solve(periods);
    periods = Math.ceil((periods * share * seconds) / stats.seconds);
  }
  return periods;
}

async function speed(url: string, seconds: number): Promise<string> {
  const periods = await sizeFor(seconds);
  const alone = await solve(periods);
  const args = [fileURLToPath(built("cli.cjs")), "worker", url, "--threads", "1"];
  const worker = spawn(process.execPath, args, { stdio: ["ignore", "ignore", "pipe"] });
  // Its first line says that it has connected.
  await once(worker.stderr, "data");
  const shared = await solve(periods, clusterAt(url, { onNotice() {} })).finally(() => worker.kill());
  if (shared.optimum[0] > alone.optimum[1] || shared.optimum[1] < alone.optimum[0]) {
    throw new Error(`With a worker the optimum is [${shared.optimum}]; alone, [${alone.optimum}].`);
  }
  const row = (label: string, { stats }: Result): string[] => [
    label,
    count(stats.boxes),
    count(stats.remoteBoxes ?? 0),
    duration(stats.seconds),
    ratio(alone.stats.seconds / stats.seconds),
  ];
  return markdownTable([
    ["Coordinator", "boxes", "on the worker", "time", "speed"],
    row("alone", alone),
    row("with a worker", shared),
  ]);
}

const seconds = Number(process.argv.slice(2).find((word) => word !== "--write") ?? 60);
if (!(seconds >= 0)) throw new Error("Give the search's length in seconds.");
const server = await RedisServer.start();
try {
  if (seconds > 0) publish("benchmarks.md", "cluster", await speed(server.url, seconds));
  publish("benchmarks.md", "cluster-jobs", await costOfJobs(server.url, problem));
} finally {
  await server.remove();
}
