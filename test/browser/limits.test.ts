/** A page's limits: on memories, on the size of a binary, and what its workers are given. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { compile } from "igoc";
import { minimize, type Result } from "igoc/runtime";
import { expect, test } from "vitest";
import { emitModule } from "../../compiler/driver/module.js";
import { readExpression } from "../../compiler/frontend/typescript/index.js";
import { ROOT, scratch } from "../cli/harness.js";
import { expectSame, RING_BOUNDS, ring } from "../long-runs/support.js";
import { PAGE, useBundler } from "./page.js";

const bundled = useBundler();

const moduleOf = (expression: string, bounds: string, target?: "js") =>
  emitModule(readExpression(expression, { bounds }).objective, target).code;

const COUNTING = `let memories = 0;
  WebAssembly.Memory = new Proxy(WebAssembly.Memory, { construct: (Memory, args) => (memories++, new Memory(...args)) });`;

test("a page holds 2,000 problems, and evaluates and solves each, in a few memories", async () => {
  const { page } = await bundled(`import { compile } from "igoc";
    import { minimize, minimizeAsync } from "igoc/runtime";
    ${COUNTING}
    export default async () => {
      const all = [];
      for (let k = 0; k < 2000; k++) all.push(await compile("x * x + " + k, { bounds: "-1..2" }));
      const values = all.map(({ F }) => F([[2, 2]]));
      const results = all.slice(0, 1000).map((problem) => minimize(problem));
      const few = memories;
      results.push(...(await Promise.all(all.slice(1000).map((problem) => minimizeAsync(problem)))));
      const holds = ([lo, hi], y) => lo <= y && y <= hi && hi - lo < 1e-4;
      return { few, right: all.filter((_, k) => holds(values[k], k + 4) && holds(results[k].optimum, k)).length };
    };`);
  expect(await page.evaluate("run()")).toEqual({ few: 3, right: 2000 });
});

test("generated modules share one memory, and searches past what a page has room for wait their turn", async () => {
  const folder = scratch({ "index.html": PAGE, "f.js": moduleOf(ring(8), RING_BOUNDS) });
  const { page } = await bundled(
    `import { minimizeAsync } from "igoc/runtime";
    ${COUNTING}
    export default async () => {
      const text = await (await fetch("f.js")).text();
      const copy = () => import("data:text/javascript," + encodeURIComponent(text + "//" + Math.random()));
      const modules = await Promise.all(Array.from({ length: 140 }, copy));
      const values = new Set(modules.map(({ F, bounds }) => String(F(bounds)))).size;
      const forValues = memories;
      // Each search holds its memory through its first slice, and until the others have had theirs.
      const search = (module) => {
        const controller = new AbortController();
        return minimizeAsync(module.default, { signal: controller.signal, valueOnly: true, onProgress: () => controller.abort() });
      };
      const reasons = new Set((await Promise.all(modules.map(search))).map(({ reason }) => reason));
      return { values, forValues, reasons: [...reasons] };
    };`,
    folder,
  );
  expect(await page.evaluate("run()")).toEqual({ values: 1, forValues: 1, reasons: ["interrupted"] });
});

test("a binary over 8 MiB is solved by minimizeAsync, and before that the blocking calls name the fix", async () => {
  const folder = scratch({ "index.html": PAGE, "f.js": moduleOf("(x - 1) ** 2 + 3", "-2..2") });
  const { page } = await bundled(
    `import { minimize, minimizeAsync } from "igoc/runtime";
    import problem, { F } from ${JSON.stringify(join(folder, "f.js"))};
    export default async () => {
      // A custom section of 2²³ bytes, with an empty name.
      problem.code.wasm = btoa(atob(problem.code.wasm) + "\\0\\x80\\x80\\x80\\x04" + "\\0".repeat(2 ** 23));
      let refusal;
      try { minimize(problem); } catch (error) { refusal = error.message; }
      return [refusal, (await minimizeAsync(problem)).optimum, minimize(problem).optimum, F([[1, 1]])];
    };`,
    folder,
  );
  const three = [expect.closeTo(3, 7), expect.closeTo(3, 7)];
  expect(await page.evaluate("run()")).toEqual([expect.stringMatching(/8MB.*--target js/), three, three, three]);
});

/** Solves on two threads. The page dawdles until its worker has answered or failed, so that neither comes too late. */
async function onThreads(module: string, options = {}) {
  const worker = readFileSync(join(ROOT, "dist/igoc-worker.js"), "utf8");
  const folder = scratch({ "index.html": PAGE, "igoc-worker.js": worker, "f.js": module });
  const { page } = await bundled(
    `import { minimizeAsync } from "igoc/runtime";
    import problem from ${JSON.stringify(join(folder, "f.js"))};
    export default async () => {
      const seen = { answers: 0, warnings: [] };
      console.warn = (text) => seen.warnings.push(text);
      window.Worker = class extends Worker {
        constructor(...args) { super(...args); this.addEventListener("message", ({ data }) => data && seen.answers++); }
      };
      const onProgress = () => {
        for (const until = performance.now() + 100; seen.answers + seen.warnings.length === 0 && performance.now() < until; );
      };
      return { result: await minimizeAsync(problem, { threads: 2, onProgress }), ...seen };
    };`,
    folder,
    options,
  );
  const seen = await page.evaluate<{ result: Result; answers: number; warnings: string[] }>("run()");
  expectSame(seen.result, alone);
  return seen;
}

const alone = minimize(await compile(ring(6), { bounds: RING_BOUNDS }));

test.each([undefined, "js"] as const)(
  "a page's threads agree with one, under keepNames, for the target %s",
  async (target) => {
    const { answers, warnings } = await onThreads(moduleOf(ring(6), RING_BOUNDS, target), { keepNames: true });
    expect(warnings).toEqual([]);
    expect(answers).toBeGreaterThan(0);
  },
);

test("a worker that cannot run what a tool has made of the code says so, and the search goes on", async () => {
  const counted = moduleOf(ring(6), RING_BOUNDS, "js").replace("function link(memory) {", "let calls = 0; $& calls++;");
  const { answers, warnings } = await onThreads(counted);
  expect({ answers, warnings }).toEqual({ answers: 0, warnings: [expect.stringMatching(/is not defined.*goes on/)] });
});
