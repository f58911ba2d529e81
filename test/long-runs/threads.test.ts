/** Worker threads, in the built package. */
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import type { Worker } from "node:worker_threads";
import { buildSync } from "esbuild";
import { compile, range } from "igoc";
import { type AsyncOptions, minimize, minimizeAsync, type Problem } from "igoc/runtime";
import { expect, onTestFinished, test, vi } from "vitest";
import { igoc, ROOT, scratch } from "../cli/harness.js";
import { expectSame, pause, RING_BOUNDS, ring } from "./support.js";

const problem = await compile(ring(6), { bounds: RING_BOUNDS });
const alone = minimize(problem);

/** The coordinator dawdles until a worker has answered twice, so that none comes too late. */
async function watched(problem: Problem, options: AsyncOptions, onAnswer?: (worker: Worker) => void) {
  const seen = { workers: 0, answers: 0 };
  const watch = (worker: Worker) => {
    seen.workers++;
    worker.on("message", (answer) => answer && ++seen.answers && onAnswer?.(worker));
  };
  process.on("worker", watch);
  onTestFinished(() => void process.off("worker", watch));
  const onProgress = () => seen.workers > 0 && seen.answers < 2 && pause(300);
  return { result: await minimizeAsync(problem, { ...options, onProgress }), ...seen };
}

test.each(["wasm", "js"] as const)("two threads agree with one, for %s", async (target) => {
  const { result, workers, answers } = await watched(await compile(ring(6), { bounds: RING_BOUNDS, target }), {
    threads: 2,
  });
  expectSame(result, alone);
  expect(workers).toBe(1);
  expect(answers).toBeGreaterThan(0);
});

test("a chain is shared with a worker", async () => {
  const links = Array.from({ length: 19 }, (_, i) => `sin(3 * x${i} * x${i + 1} + x${i + 1}) + (x${i} - 0.3) ** 2 / 5`);
  const chain = await compile(links.join(" + "), { bounds: RING_BOUNDS });
  const kinds = new Set();
  const watch = (worker: Worker) => worker.on("message", (message) => kinds.add(message?.mail?.kind ?? message));
  process.on("worker", watch);
  onTestFinished(() => void process.off("worker", watch));
  // It dawdles until the worker is ready.
  const onProgress = () => kinds.size === 0 && pause(300);
  expectSame(await minimizeAsync(chain, { threads: 2, onProgress }), minimize(chain));
  expect([...kinds]).toEqual(expect.arrayContaining(["letter", "report"]));
});

test("a worker that is killed loses nothing", async () => {
  const { result, answers } = await watched(problem, { threads: 2 }, (worker) => worker.terminate());
  expect(answers).toBeGreaterThan(0);
  expectSame(result, alone);
});

test("one thread starts no worker, and takes the same steps as the synchronous search", async () => {
  const { result, workers } = await watched(problem, { threads: 1 });
  expect(workers).toBe(0);
  expect(result).toEqual({ ...alone, stats: { ...alone.stats, seconds: result.stats.seconds } });
});

test("a bundle that lacks the workers' file searches on one thread, and says nothing", () => {
  const outfile = join(scratch(), "bundle.mjs");
  const contents = `
    import { compile } from "igoc";
    import { minimizeAsync } from "igoc/runtime";
    const problem = await compile("${ring(6)}", { bounds: "${RING_BOUNDS}" });
    console.log(JSON.stringify(await minimizeAsync(problem, { threads: 2 })));`;
  buildSync({ stdin: { contents, resolveDir: ROOT }, bundle: true, format: "esm", platform: "node", outfile });
  const { stdout, stderr } = spawnSync(process.execPath, [outfile], { encoding: "utf8" });
  expect(stderr).toBe("");
  expectSame(JSON.parse(stdout), alone);
});

test("the command ends when its search does, with workers still starting", () => {
  const { status } = igoc(["solve", "-e", ring(8), "--bounds", RING_BOUNDS, "--threads", "3", "--time-limit", "0.06"]);
  expect(status).toBe(2);
});

test("the build for browsers takes the same steps", async () => {
  const web: typeof import("igoc/runtime") = await import(join(ROOT, "dist/runtime.js"));
  const cases = [ring(4), "exp(abs(x * y - 1) + sqrt(z) + z)", "(x + y - 1) ** 2 + (x * y - 3) ** 2 + (x - y) ** 2"];
  cases.push("sin(5 * a * b) + sin(7 * b * c) + sin(3 * c * d) + (a + d) / 9", "x * sin(3 * x)");
  for (const expression of cases) {
    const problem = await compile(expression, { bounds: RING_BOUNDS });
    const single = problem.variables.length === 1 ? (["prune", "bisect"] as const) : [];
    for (const method of ["auto", "csendes-ratz", ...single] as const) {
      const options = { method, maxBoxes: 5000 };
      const expected = minimize(problem, options);
      const stats = { ...expected.stats, seconds: expect.any(Number) };
      expect(await web.minimizeAsync(problem, options)).toEqual({ ...expected, stats });
    }
  }
  expect(() => web.minimize(problem, { checkpoint: "run" })).toThrow("need Node");
});

test.each([0, 1.5, -1, "2", Infinity])("refuses %s threads", (threads) => {
  expect(() => minimize(problem, { threads } as never)).toThrow(/threads must be a whole number from 1 up/);
});

test("a worker that fails says so once, and loses nothing", async () => {
  const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const { code, ...rest } = await compile(ring(6), { bounds: RING_BOUNDS, target: "js" });
  // As after a tool that counts calls: the text refers to something outside it.
  const counted = { ...rest, code: { link: (memory) => code.link(memory) } };
  const onProgress = () => warn.mock.calls.length === 0 && pause(100);
  expectSame(await minimizeAsync(counted, { threads: 3, onProgress }), alone);
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/code is not defined.*goes on/)]]);
});

test("options count as they were at the call, though the caller fills the same objects again", async () => {
  const tilted = await compile(`${ring(6)} + x0`, { bounds: RING_BOUNDS });
  const bounds = { x0: [1, 3] };
  const expected = minimize(tilted, { bounds });
  const running = watched(tilted, { bounds, threads: 2 });
  bounds.x0.splice(0, 2, -3, -1);
  expectSame((await running).result, expected);

  const choices = { bounds: "-9..9", parameters: { w: [0, 5] }, subjectTo: ["x * x >= 0.1"] };
  const shifted = await compile("(x - w) ** 2 + w", choices);
  const parameters = { w: 0 };
  const sweep = [1, 2, 3].flatMap((w) => {
    parameters.w = w;
    return [minimizeAsync(shifted, { parameters }), range(shifted, { parameters }).then(({ minimum }) => minimum)];
  });
  expect((await Promise.all(sweep)).map(({ optimum }) => Math.round(optimum[0]))).toEqual([1, 1, 2, 2, 3, 3]);
});

test("so does a parameter in any kind of vector, whatever its name", async () => {
  const choices = { bounds: "-9..9", parameters: { map: [[0, 5]] }, subjectTo: ["x * x >= 0.1"] };
  const shifted = await compile("(x - map[0]) ** 2 + map[0]", choices);
  for (const map of [[0], Float64Array.of(0), Float32Array.of(0), Int32Array.of(0), Buffer.of(0)]) {
    const sweep = [1, 2, 3].map((value) => minimizeAsync(shifted, { parameters: { map: map.fill(value) } }));
    expect((await Promise.all(sweep)).map(({ optimum }) => Math.round(optimum[0]))).toEqual([1, 2, 3]);
  }
});
