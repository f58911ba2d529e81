/**
 * npm run bench:threads -- [counts] [--write], after a build: a long search on one thread and on more, by default two.
 * If `busy` is well below 100%, either the threads idled or the machine was in other use.
 */
import { fileURLToPath } from "node:url";
import { buildProblem } from "../compiler/driver/build.js";
import { readFile } from "../compiler/frontend/typescript/file.js";
import { count, duration, markdownTable, ratio } from "../compiler/tools/text/layout.js";
import type { Result } from "../runtime/result.js";
import { publish } from "./markdown.js";

// Workers run a file of the build.
const built = new URL("../dist/runtime.node.js", import.meta.url);
const { minimizeAsync }: typeof import("../runtime/index.js") = await import(built.href);
const { objective } = await readFile(fileURLToPath(new URL("periodic-ring.ts", import.meta.url)), {});
const problem = buildProblem(objective);

async function measure(threads: number): Promise<Result & { cpu: number }> {
  const before = process.cpuUsage();
  const result = await minimizeAsync(problem, { threads, bounds: { t: [0, 100] } });
  const { user, system } = process.cpuUsage(before);
  return { ...result, cpu: (user + system) / 1e6 };
}

const given = process.argv.slice(2).filter((word) => word !== "--write");
const counts = given.length > 0 ? given.map(Number) : [2];
const one = await measure(1);
const rows = [];
for (const threads of [1, ...counts]) {
  const { status, optimum, stats, cpu } = threads === 1 ? one : await measure(threads);
  if (status !== "solved" || optimum[0] > one.optimum[1] || optimum[1] < one.optimum[0]) {
    throw new Error(`On ${threads} threads the search is ${status}, with [${optimum}]; on one, [${one.optimum}].`);
  }
  const gain = one.stats.seconds / stats.seconds;
  const busy = `${Math.round((100 * cpu) / (threads * stats.seconds))}%`;
  rows.push([`${threads}`, count(stats.boxes), duration(stats.seconds), duration(cpu), busy, ratio(gain)]);
}
publish("benchmarks.md", "threads", markdownTable([["Threads", "boxes", "time", "CPU", "busy", "speed"], ...rows]));
