/** Threads and checkpoints with constraints, in the built package. */
import { join } from "node:path";
import { compile } from "igoc";
import { minimize, minimizeAsync } from "igoc/runtime";
import { expect, onTestFinished, test } from "vitest";
import { ROOT, scratch, solveJson } from "../cli/harness.js";
import { expectSame, expectValid, pause, RING_BOUNDS, ring } from "../long-runs/support.js";
import { expectAnswer } from "../solver/answers.js";

/** An equation with no solution in doubles, a disjunction and a rounding. The last two make hidden variables. */
const SUBJECT_TO = ["x0 * x0 + x1 * x2 + sin(x3) === 2", "x0 + x1 <= -5.9 || x0 + x2 + x3 >= 3.5", "x1 + x2 <= 5.9"];
const withRing = (n: number, subjectTo = SUBJECT_TO) =>
  compile(`${ring(n)} + round(x1 + x3) / 100`, { bounds: RING_BOUNDS, subjectTo });

const problem = await withRing(4);
const unbroken = minimize(problem);

function saved(options = {}) {
  const file = join(scratch(), "run.checkpoint");
  return { file, result: minimize(problem, { checkpoint: file, ...options }) };
}

test("a search goes on in stages", () => {
  expect(problem.structure.models[0].constraints.hidden.length).toBeGreaterThan(1);
  let { file, result } = saved({ maxBoxes: 4 });
  expect(result.status).toBe("stopped");
  for (let maxBoxes = 8; result.status === "stopped" && maxBoxes < 1e5; maxBoxes *= 2) {
    const before = result;
    expectValid(before, unbroken);
    result = minimize(problem, { maxBoxes, resume: file, checkpoint: file });
    expect(result.optimum[0]).toBeGreaterThanOrEqual(before.optimum[0]);
    expect(result.optimum[1]).toBeLessThanOrEqual(before.optimum[1]);
  }
  expectSame(result, unbroken);
  expect(result.constraints).toEqual(unbroken.constraints);
});

test("a checkpoint keeps the feasible box, and what binds there", async () => {
  const either = await compile("x * x + y * y", {
    bounds: "-3..3",
    subjectTo: ["x + y >= 1 || x + y <= -2", "x - y <= -2 || x - y >= 0.5", "x * y <= 5"],
  });
  for (const of of [problem, either]) {
    const file = join(scratch(), "run.checkpoint");
    const { optimum, point, feasibleBox, constraints } = minimize(of, { checkpoint: file });
    expect(feasibleBox.some(([lo, hi]) => lo < hi) || of === either).toBe(true);
    expect(minimize(of, { resume: file, maxBoxes: 0 })).toMatchObject({ optimum, point, feasibleBox, constraints });
  }
});

test("a checkpoint is refused under another tolerance, or other constraints", async () => {
  const [exact, relaxed] = [0, 1e-6].map((equalityTolerance) => saved({ maxBoxes: 10, equalityTolerance }).file);
  expect(() => minimize(problem, { resume: exact, equalityTolerance: 1e-6 })).toThrow(/tolerance on equations is 0/);
  expect(() => minimize(problem, { resume: relaxed })).toThrow(/tolerance on equations is 0.000001/);
  expect(minimize(problem, { resume: relaxed, equalityTolerance: 1e-6, maxBoxes: 10 }).assumptions).toHaveLength(1);
  const other = await withRing(4, SUBJECT_TO.with(2, "x1 + x2 <= 1"));
  expect(() => minimize(other, { resume: exact })).toThrow(/another objective/);
});

// A release that searched guards as a part of f wrote this file. Never make it again.
test("a checkpoint from before a guard was a constraint is resumed", () => {
  const fixture = (extension: string) => join(ROOT, `test/fixtures/slanted-guard.${extension}`);
  const args = [fixture("js"), "--resume", fixture("checkpoint")];
  const untouched = solveJson([...args, "--max-boxes", "0"]);
  expect(untouched).toMatchObject({ status: "stopped", stats: { boxes: 41 } });
  const result = solveJson(args);
  expect(result.status).toBe("solved");
  expectAnswer(result, { minimum: "0.2", minimizers: [["0.2", "0.4"]] });
});

// Never make this file again either.
test("a stored checkpoint with constraints and hidden variables is resumed", () => {
  const fixture = (extension: string) => join(ROOT, `test/fixtures/hidden-variables.${extension}`);
  const args = [fixture("js"), "--resume", fixture("checkpoint")];
  expect(solveJson([...args, "--max-boxes", "0"])).toMatchObject({ status: "stopped", stats: { boxes: 3 } });
  const result = solveJson(args);
  expect(result.status).toBe("solved");
  expectAnswer(result, { minimum: "-1", minimizers: [["1", "-1"]] });
});

test("two threads agree with one", async () => {
  const larger = await withRing(6);
  const seen = { workers: 0, answers: 0 };
  const watch = (worker) => {
    seen.workers++;
    worker.on("message", (answer) => answer && ++seen.answers);
  };
  process.on("worker", watch);
  onTestFinished(() => void process.off("worker", watch));
  // The coordinator dawdles until the worker has answered.
  const onProgress = () => seen.workers > 0 && seen.answers < 2 && pause(300);
  const [result, alone] = [await minimizeAsync(larger, { threads: 2, onProgress }), minimize(larger)];
  expect(seen.answers).toBeGreaterThan(0);
  expectSame(result, alone);
  expect(result.constraints).toEqual(alone.constraints);
  expect(result.feasibleBox.every(([lo, hi], i) => lo <= result.point[i] && result.point[i] <= hi)).toBe(true);
});
