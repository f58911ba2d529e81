/**
 * The coordinator's CPU time for each job of a cluster, from taking its boxes off the list to putting those of its answer
 * back. The coordinator does not search meanwhile. Another process, which is this file too, stands for 200 workers: it
 * answers 200 jobs a second, each with the boxes that it was lent, and says as often that it is there.
 */
import { fork } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { Worker } from "bullmq";
import { count, duration, markdownTable } from "../compiler/tools/text/layout.js";
import { parseAddress } from "../runtime/cluster/address.js";
import { Board, PREFIX, searchIds } from "../runtime/cluster/board.js";
import { Connection } from "../runtime/cluster/connection.js";
import { clusterAt } from "../runtime/cluster/index.js";
import { periodsOf } from "../runtime/cluster/options.js";
import { type Report, unpack, VERSION } from "../runtime/cluster/wire.js";
import type { Problem } from "../runtime/module/problem.js";
import { resolveOptions } from "../runtime/options.js";
import type { Job } from "../runtime/parallel/messages.js";
import { WorkerPool } from "../runtime/parallel/pool.js";
import { Run } from "../runtime/run.js";
import { newStats } from "../runtime/search/search.js";
import { CLUSTER, TIMING } from "../runtime/tuning.js";

const THIS_FILE = fileURLToPath(import.meta.url);
/** The boxes that a job tends to. The last is as many as a job may have. */
const SIZES = [64, 512, Infinity];
const [THREADS, JOBS_A_SECOND] = [10, 200];
const LIST_LENGTH = 250_000;
/** Jobs to let the size settle and the code get warm, and jobs to measure. */
const [WARM_UP, MEASURED] = [300, 300];

/** An answer counts one box, and an evaluation for each record, so that the coordinator's counts tell both. */
async function echo(url: string, size: number): Promise<void> {
  const connection = new Connection(parseAddress(url), periodsOf({}));
  await connection.open();
  let id: string | undefined;
  while (id === undefined) [id] = await searchIds(connection);
  const board = new Board(connection, id);
  const send = (report: Report): Promise<void> => board.send({ ...report, worker: "echo", version: VERSION });
  const answer = async ({ data }: { data: unknown }): Promise<void> => {
    const { id, unit, seconds } = unpack(data) as Job;
    const records = unit.records.length / unit.width;
    await sleep((1000 * THREADS) / JOBS_A_SECOND);
    // A job that ends early is followed by a larger one.
    const stats = { ...newStats(), boxes: 1, nfe: records, seconds: records < size ? 0 : seconds };
    await Promise.all([send({ kind: "answer", id, unit, stats }), send({ kind: "presence", threads: THREADS })]);
  };
  const options = { connection: connection.another({ maxRetriesPerRequest: null }), prefix: PREFIX };
  new Worker(id, answer, { ...options, concurrency: THREADS, skipStalledCheck: true }).on("error", () => {});
  await send({ kind: "presence", threads: THREADS });
  process.on("disconnect", () => process.exit());
}

async function measure(url: string, run: Run, size: number): Promise<string[]> {
  const pool = new WorkerPool(run, 1, () => ({ post() {}, stop() {} }));
  const child = fork(THIS_FILE, [url, `${size}`]);
  const lendFor = async (jobs: number): Promise<void> => {
    for (const last = run.stats.boxes + jobs; run.stats.boxes < last; await sleep(1000 * TIMING.slice)) {
      if (child.exitCode !== null) throw new Error("The workers' process has ended.");
      pool.poll();
    }
  };
  let row: string[] = [];
  const cluster = clusterAt(url, { onNotice() {} });
  const lending = cluster.lendTo(run.problem, {}, async (join) => {
    join(pool);
    await lendFor(WARM_UP);
    const [before, start] = [run.stats, process.cpuUsage()];
    await lendFor(MEASURED);
    const { user, system } = process.cpuUsage(start);
    const jobs = run.stats.boxes - before.boxes;
    const cost = (user + system) / 1e6 / jobs;
    row = [count((run.stats.nfe - before.nfe) / jobs), duration(cost), count(CLUSTER.jobSeconds / cost)];
    pool.terminate();
    return { ...run.progress(), status: "stopped", variables: [], definedEverywhere: false };
  });
  await lending.finally(() => child.kill());
  return row;
}

/** The problem's list has to grow long. */
export async function costOfJobs(url: string, problem: Problem): Promise<string> {
  const run = new Run(problem, resolveOptions({ threads: 1 }));
  while (run.progress().waiting < LIST_LENGTH) {
    if (!run.advance(TIMING.slice)) throw new Error("The search has ended before its list was long enough.");
  }
  const rows = [];
  for (const size of SIZES) rows.push(await measure(url, run, size));
  return markdownTable([["Boxes each way", "CPU for a job", "threads that it can feed"], ...rows]);
}

if (process.argv[1] === THIS_FILE) await echo(process.argv[2], Number(process.argv[3]));
