/** Real workers and a real Redis, beside a coordinator that searches only as far as a test lets it. */
import { setTimeout as sleep } from "node:timers/promises";
import { compile } from "igoc";
import { clusterAt, work } from "igoc/cluster";
import { minimize } from "igoc/runtime";
import { Redis } from "ioredis";
import { expect, onTestFinished } from "vitest";
import { openCheckpoints } from "../../runtime/checkpoint/file.js";
import { resolveOptions } from "../../runtime/options.js";
import { WorkerPool } from "../../runtime/parallel/pool.js";
import { Run } from "../../runtime/run.js";
import { WITH_EXTRAS } from "../../runtime/search/extras.js";
import { covers, expectSame, ring } from "../long-runs/support.js";
import { RedisServer } from "./server.js";

/** Returns what the condition did, once that is something. */
export async function until(condition) {
  for (const start = performance.now(); performance.now() - start < 60_000; await sleep(5)) {
    const value = await condition();
    if (value) return value;
  }
  throw new Error(`This has not come true: ${condition}`);
}

/** A server that lasts as long as the test, and a client of it. */
export async function redis(password?: string) {
  const server = await RedisServer.start(password);
  const client = new Redis(server.url, { retryStrategy: () => 20, maxRetriesPerRequest: null, disconnectTimeout: 0 });
  client.on("error", () => {});
  onTestFinished(() => {
    client.disconnect();
    return server.remove();
  });
  const searchId = () => until(() => client.srandmember("igoc:searches"));
  return {
    server,
    client,
    url: server.url,
    searchId,
    keys: () => client.keys("*"),
    /** How many jobs are in this list of a search's queue. */
    jobs: async (list: "wait" | "active") => client.llen(`igoc:${await searchId()}:${list}`),
  };
}

function listener() {
  const notices: string[] = [];
  const heard = (pattern: RegExp) => until(() => notices.find((text) => pattern.test(text)));
  return { notices, heard, onNotice: (text: string) => void notices.push(text) };
}

/** A worker in this process. */
export function worker(url: string, options = {}) {
  const { onNotice, ...rest } = listener();
  const controller = new AbortController();
  const ended = work(url, { threads: 1, signal: controller.signal, onNotice, ...options });
  const stop = () => {
    controller.abort();
    return ended;
  };
  onTestFinished(stop);
  return { ...rest, stop };
}

/**
 * A search that has made a list, and lends from it. It takes no more steps until `finish`, and then only while nothing
 * is on loan. So workers do most of the work on any machine, and a loan that is never closed makes the test hang.
 */
export function search(url: string, problem, { timeout, jobSeconds, age = 0, firstList = 30, ...options } = {}) {
  const { onNotice, ...rest } = listener();
  const run = new Run(problem, resolveOptions({ threads: 1, ...options }), openCheckpoints, WITH_EXTRAS);
  const pool = new WorkerPool(run, 1, undefined);
  const lent = () => run.auto.solvers.reduce((sum, { queue }) => sum + queue.lent, 0);
  while (run.progress().waiting < firstList) expect(run.advance(0)).toBe(true);
  // Jobs grow with the age of the run.
  run.started -= 1000 * age;

  let state = "held";
  const result = clusterAt(url, { timeout, jobSeconds, onNotice }).lendTo(problem, {}, async (join) => {
    join(pool);
    for (let steps = 1; state !== "interrupted" && state !== "abandoned"; steps++) {
      pool.poll();
      if (state === "held" || lent() > 0) await sleep(2);
      else if (!run.advance(0)) break;
      else if (steps % 16 === 0) await sleep(0);
    }
    pool.terminate();
    run.interrupt("interrupted");
    return state === "abandoned" ? run.progress() : run.result();
  });
  const become = (next: string) => () => {
    state = next;
    return result;
  };
  onTestFinished(become("abandoned"));
  return { ...rest, run, lent, finish: become("running"), interrupt: become("interrupted") };
}

/** Some 120 minimizers, evenly spread, so that no loan can be lost unnoticed. */
export const lattice = await compile("sin(x + y) ** 2 + sin(x - 2 * y) ** 2", { bounds: "-10..10" });
const latticeAlone = minimize(lattice);

export function expectLattice(result) {
  expectSame(result, latticeAlone);
  for (let j = -9; j <= 9; j++) {
    for (let k = -9; k <= 9; k++) {
      const point = [((2 * j + k) * Math.PI) / 3, ((j - k) * Math.PI) / 3];
      if (point.every((x) => Math.abs(x) < 10)) expect(covers(result, point, 1e-12)).toBe(true);
    }
  }
}

/** A small ring, which comes again in each half period of t. So the range of t sets the work, however good the search is. */
export const PERIODIC = ring(4).replaceAll("x0", "(3 * sin(t))");
export const periodicBounds = (range: number) => `t=0..${range},x1=-3..3,x2=-3..3,x3=-3..3`;
export const ENDLESS = periodicBounds(1e6);

/** Jobs that last until something ends them. */
export const LONG_JOBS = { age: 10_000, jobSeconds: 1000 };
