/** The package and its generated modules, bundled into a page. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { igoc, ROOT, scratch } from "../cli/harness.js";
import { PAGE, useBundler } from "./page.js";

const bundled = useBundler();

const OBJECTIVE = `export const bounds = { x: [0.1, 3], y: [-2, 2] };
export default (x, y) =>
  Math.sin(5 * x) * Math.exp(y / 3) + Math.log(x) ** 2 + Math.atan2(y, x) + x ** 1.5 / Math.cosh(y) + Math.sqrt(3 + x * y);`;

const OUTCOME = `const outcome = (problem) => ({ ...minimize(problem), stats: undefined });`;

// `toEqual` compares numbers bit for bit, and tells 0 from -0.
test.each(["wasm", "js"])("a generated module for %s gives the same bits as in Node", async (target) => {
  const folder = scratch({ "index.html": PAGE, "f.js": OBJECTIVE });
  expect(igoc(["compile", "f.js", "--target", target], folder).status).toBe(0);
  const { page, inNode } = await bundled(
    `import { minimize } from "igoc/runtime";
    import problem, { evaluateBatch } from ${JSON.stringify(join(folder, "f.igoc.mjs"))};
    ${OUTCOME}
    export default () => {
      const boxes = Array.from({ length: 200 }, (_, k) => [0.2 + k / 99, 0.2 + k / 98, k / 67 - 2, k / 66 - 2]);
      const [values, gradients] = [new Float64Array(400), new Float64Array(800)];
      evaluateBatch(Float64Array.from(boxes.flat()), values, gradients);
      return { result: outcome(problem), values: [...values], gradients: [...gradients] };
    };`,
    folder,
  );
  const expected = await inNode();
  expect(expected.result.status).toBe("solved");
  expect(new Set(expected.values).size).toBeGreaterThan(300);
  expect(await page.evaluate("run()")).toEqual(expected);
});

test("fit() in a page reads a table, and proves a line", async () => {
  const { page } = await bundled(`import { fit } from "igoc";
    export default () => fit(new TextEncoder().encode("x;y\\n0;1\\n1;2,5\\n2;5"), "y = a * x + b", { bounds: [-9, 9] });`);
  expect(await page.evaluate("run()")).toMatchObject({
    status: "solved",
    point: [expect.closeTo(2, 12), expect.closeTo(5 / 6, 12)],
    fit: { standardErrors: [expect.closeTo(Math.sqrt(1 / 12), 12), expect.closeTo(Math.sqrt(5 / 36), 12)] },
  });
});

test("compile() in a page gives the same bits as in Node", async () => {
  const { page, inNode } = await bundled(`import { compile } from "igoc";
    import { minimize } from "igoc/runtime";
    ${OUTCOME}
    export default async () => [
      outcome(await compile("x * sin(y) + exp(x) / 10", { bounds: "x=-1..1,y=0.1..3" })),
      outcome(await compile((x) => Math.cos(3 * x) + x / 7, { bounds: [[-4, 4]], target: "js" })),
    ];`);
  const expected = await inNode();
  expect(expected).toMatchObject([{ status: "solved" }, { status: "solved" }]);
  expect(await page.evaluate("run()")).toEqual(expected);
});

test("during minimizeAsync the page draws frames, and a click stops the search", async () => {
  // This is 0 everywhere, which intervals cannot see, so the search would go on for ages.
  const { page } = await bundled(`import { compile } from "igoc";
    import { minimizeAsync } from "igoc/runtime";
    export default async () => {
      const problem = await compile("sin(w*x + y*z) - sin(w*x) * cos(y*z) - cos(w*x) * sin(y*z)", { bounds: "-2..2" });
      const controller = new AbortController();
      document.querySelector("button").onclick = () => controller.abort();
      window.framesDrawn = 0;
      const draw = () => requestAnimationFrame(() => draw(window.framesDrawn++));
      let reports = 0;
      const onProgress = () => reports++ || draw();
      return minimizeAsync(problem, { threads: 1, signal: controller.signal, onProgress });
    };`);
  const searching = page.evaluate("run()");
  await page.waitForFunction("window.framesDrawn >= 10");
  await page.click("button");
  const { status, reason, optimum } = (await searching) as { status: string; reason: string; optimum: number[] };
  expect({ status, reason }).toEqual({ status: "stopped", reason: "interrupted" });
  expect(optimum[0]).toBeLessThanOrEqual(0);
  expect(optimum[1]).toBeGreaterThanOrEqual(0);
});

test("a page fetches the second proof when it is asked for, and says what is missing", async () => {
  const program = `import { compile } from "igoc";
    import { minimize, minimizeAsync } from "igoc/runtime";
    export default async () => {
      const problem = await compile("x + y", { bounds: "-2..2", subjectTo: "x * x + y * y <= 1" });
      const outcome = async (solve) => {
        try {
          return (await solve(problem, { verify: true })).verified;
        } catch (error) {
          return error.message;
        }
      };
      return [await outcome(minimize), await outcome(minimizeAsync)];
    };`;
  const without = await (await bundled(program)).page.evaluate("run()");
  expect(without).toEqual([expect.stringContaining("minimizeAsync"), expect.stringContaining("igoc-worker.js")]);
  const worker = readFileSync(join(ROOT, "dist/igoc-worker.js"), "utf8");
  const { page } = await bundled(program, scratch({ "index.html": PAGE, "igoc-worker.js": worker }));
  expect((await page.evaluate("run()"))[1]).toBe(true);
});

test("a page fetches variable projection for a fit, and does without it if the file is missing", async () => {
  const rows = Array.from({ length: 12 }, (_, k) => `(a * exp(-b * ${k + 2}) + c - ${(k % 3) / 50 + 0.7 ** k}) ** 2`);
  const program = `import { compile } from "igoc";
    import { minimizeAsync } from "igoc/runtime";
    export default async () => {
      const { status, stats } = await minimizeAsync(await compile("${rows.join(" + ")}", { bounds: "0..5" }));
      return status === "solved" && stats.boxes;
    };`;
  const without = await (await bundled(program)).page.evaluate<number>("run()");
  const worker = readFileSync(join(ROOT, "dist/igoc-worker.js"), "utf8");
  const { page } = await bundled(program, scratch({ "index.html": PAGE, "igoc-worker.js": worker }));
  const boxes = await page.evaluate<number>("run()");
  expect(boxes).toBeGreaterThan(0);
  expect(boxes).toBeLessThan(without);
});
