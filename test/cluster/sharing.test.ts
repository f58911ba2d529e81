/** A cluster in which nothing goes wrong. */
import { join } from "node:path";
import { compile, fit as fitTable } from "igoc";
import { clusterAt, work } from "igoc/cluster";
import { minimize, minimizeAsync } from "igoc/runtime";
import { describe, expect, test } from "vitest";
import { scratch } from "../cli/harness.js";
import { expectSame, RING_BOUNDS, ring } from "../long-runs/support.js";
import {
  ENDLESS,
  expectLattice,
  LONG_JOBS,
  lattice,
  PERIODIC,
  periodicBounds,
  redis,
  search,
  until,
  worker,
} from "./support.js";

const endless = await compile(PERIODIC, { bounds: ENDLESS });

describe("a worker", () => {
  test("serves several searches at once, which agree with one thread and leave no keys", async () => {
    const { url, keys } = await redis();
    const twoParts = await compile(`${ring(4)} + ${ring(3).replaceAll("x", "y")}`, { bounds: RING_BOUNDS });
    // An equation with no solution in doubles, a disjunction and a rounding.
    const constrained = await compile(`${ring(4)} + round(x1 + x3) / 100`, {
      bounds: RING_BOUNDS,
      subjectTo: ["x0 * x0 + x1 * x2 + sin(x3) === 2", "x0 + x1 <= -5.9 || x0 + x2 + x3 >= 3.5"],
    });
    const parametric = await compile(`${ring(4)} + w * x0 + exp(-u * u) * sin(x1 * x3)`, {
      bounds: { ...Object.fromEntries([0, 1, 2, 3].map((i) => [`x${i}`, [-3, 3]])), u: [1, Infinity] },
      parameters: { w: [-Infinity, Infinity] },
    });
    const cases = [
      [lattice, {}],
      [twoParts, { maximize: true }],
      [constrained, {}],
      [parametric, { parameters: { w: 0.3 }, bounds: { x0: [-2, 3], u: [1.5, Infinity] } }],
    ];
    const searches = cases.map(([problem, options]) => search(url, problem, { ...options, firstList: 8 }));
    const { notices } = worker(url);
    await until(() => searches.every(({ run }) => run.stats.remoteBoxes > 0));
    const results = await Promise.all(searches.map(({ finish }) => finish()));
    for (const [k, [problem, options]] of cases.entries()) {
      const alone = minimize(problem, options);
      expectSame(results[k], alone);
      expect(results[k].constraints).toEqual(alone.constraints);
      expect(results[k].stats.remoteBoxes).toBeLessThan(results[k].stats.boxes);
      expect(searches[k].notices).toEqual([expect.stringMatching(/^Worker \S+ has joined, with 1 thread\.$/)]);
    }
    expectLattice(results[0]);
    expect(await keys()).toEqual([]);
    await until(() => notices.filter((text) => /has ended, with \d+ boxes/.test(text)).length === cases.length);
    expect(await keys()).toEqual([]);
  });

  test("uses all its threads, and hands back its jobs when it is stopped", async () => {
    const { url, jobs } = await redis();
    const { run, heard, lent } = search(url, endless, LONG_JOBS);
    const { stop } = worker(url, { threads: 2 });
    await until(async () => (await jobs("active")) === 2);
    expect(run.stats.remoteBoxes).toBe(0);
    await stop();
    await heard(/has left/);
    await heard(/goes on alone/);
    expect(run.stats.remoteBoxes).toBeGreaterThan(0);
    expect(lent()).toBe(0);
  });

  test("tells of a better point in the middle of a job, and hears of one", async () => {
    const { url } = await redis();
    const { run } = search(url, endless, LONG_JOBS);
    const { incumbent } = run.auto.solvers[0].context;
    incumbent.value = Infinity;
    worker(url);
    await until(() => incumbent.value < Infinity);
    expect(run.stats.remoteBoxes).toBe(0);
    // A value below every box ends the job, if the worker hears of it.
    incumbent.value = -1000;
    await until(() => run.stats.remoteBoxes > 0);
  });

  test("takes part in a fit, by the library's own calls", async () => {
    const { url, keys } = await redis();
    const rows = Array.from({ length: 12 }, (_, k) => ({ t: Math.sqrt(k), y: Math.sin(k * k) }));
    const controller = new AbortController();
    const notices = [];
    worker(url);
    const result = await fitTable(rows, "y = a * sin(p * t) + sin(q * t + v) + sin(r * t)", {
      bounds: "-999..999",
      threads: 1,
      cluster: clusterAt(url, { onNotice: (text) => notices.push(text) }),
      signal: controller.signal,
      onProgress: ({ stats }) => stats.remoteBoxes > 0 && controller.abort(),
    });
    expect(result).toMatchObject({ reason: "interrupted", fit: { rows: 12 } });
    expect(result.stats.remoteBoxes).toBeGreaterThan(0);
    expect(notices).toEqual([expect.stringMatching(/has joined/)]);
    expect(await keys()).toEqual([]);
  });
});

describe("a search", () => {
  test("saves the boxes that are on loan, and the workers' count", async () => {
    const { url } = await redis();
    const checkpoint = join(scratch(), "run.checkpoint");
    const { run, lent, interrupt } = search(url, lattice, { checkpoint, jobSeconds: 0.001 });
    worker(url);
    await until(() => run.stats.remoteBoxes > 0 && lent() > 0);
    const stopped = await interrupt();
    expect(stopped.optimizers.some(({ narrowed }) => !narrowed)).toBe(true);
    const resumed = minimize(lattice, { resume: checkpoint });
    expectLattice(resumed);
    expect(resumed.stats.remoteBoxes).toBe(stopped.stats.remoteBoxes);
  });

  test("goes depth first once its boxes are too small to be worth sending, and keeps to its limit", async () => {
    const { url } = await redis();
    const problem = await compile(PERIODIC, { bounds: periodicBounds(100) });
    const { run, finish } = search(url, problem, { firstList: 1200, age: 10 });
    const { queue } = run.auto.solvers[0];
    worker(url);
    await until(() => queue.dives);
    for (let k = 0; k < 4; k++) run.advance(0);
    expect(queue.stack.length).toBeGreaterThan(0);
    expect(queue.depthFirst).toBe(false);
    expectSame(await finish(), minimize(problem));

    const limited = await search(url, endless, { maxBoxes: 3000 }).finish();
    expect(limited.reason).toBe("boxes");
    expect(limited.stats.boxes).toBeLessThan(3100);
  });

  test("with no worker goes on alone, and says so", async () => {
    const { url, keys } = await redis();
    const { heard, finish } = search(url, lattice, { timeout: 2 });
    expect(await heard(/goes on alone/)).toContain(`igoc worker ${url}`);
    expectLattice(await finish());

    const notices = [];
    const options = { onNotice: (text) => notices.push(text) };
    const cluster = clusterAt(url, options);
    // They count as they were at the call.
    options.onNotice = () => 0;
    const result = await minimizeAsync(lattice, { cluster, threads: 1, verify: true });
    expect(result).toMatchObject({ status: "solved", verified: true, stats: { remoteBoxes: 0 } });
    expect(notices).toEqual([expect.stringMatching(/before any worker joined|goes on alone/)]);
    expect((await minimizeAsync(lattice, { cluster, signal: AbortSignal.abort() })).reason).toBe("interrupted");
    expect(await keys()).toEqual([]);
  });

  test("refuses what a cluster cannot do, and bad options", async () => {
    const { url, keys } = await redis();
    const cluster = clusterAt(url);
    const script = await compile("x * x", { target: "js" });
    await expect(minimizeAsync(script, { cluster })).rejects.toThrow(/only WebAssembly.*Use the target wasm/);
    await expect(minimizeAsync(lattice, { cluster, method: "csendes-ratz" })).rejects.toThrow(/Use auto/);
    await expect(minimizeAsync(lattice, { cluster, tolerence: 1 })).rejects.toThrow(/no option tolerence/);
    await expect(minimizeAsync(lattice, { cluster: url })).rejects.toThrow(/made by clusterAt/);
    expect(() => clusterAt(url, { timeout: 0 })).toThrow(/timeout must be a number of seconds/);
    await expect(work(url, { thread: 1 })).rejects.toThrow(/no option thread\b/);
    expect(await keys()).toEqual([]);
  });
});
