/** Lending nodes to workers. */
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { compile } from "../../compiler/index.js";
import { minimize } from "../../runtime/node.js";
import { scratch } from "../cli/harness.js";
import { stage } from "./stage.js";
import { covers, expectSame, expectValid, RING_BOUNDS, ring } from "./support.js";

const problem = await compile(ring(5), { bounds: RING_BOUNDS });
const alone = minimize(problem);

describe("a worker pool", () => {
  test.each(["wasm", "js"] as const)("agrees with one thread, and is right at every moment, for %s", async (target) => {
    const { run, jobs, drive, answer } = stage(await compile(ring(5), { bounds: RING_BOUNDS, target }));
    let highest = -Infinity;
    const result = drive((tick) => {
      answer(tick);
      highest = Math.max(highest, run.progress().optimum[0]);
    });
    expectSame(result, alone);
    expect(highest).toBeLessThanOrEqual(alone.optimum[1]);
    expect(jobs.length).toBeGreaterThan(5);
  });

  test("maximizes, in several parts", async () => {
    const parts = await compile(`${ring(4)} + ${ring(5).replaceAll("x", "y")}`, { bounds: RING_BOUNDS });
    const { jobs, drive, answer } = stage(parts, { maximize: true });
    expectSame(drive(answer), minimize(parts, { maximize: true }));
    expect(new Set(jobs.map(({ solver }) => solver)).size).toBe(2);
  });

  test("shares out the narrowing, and loses none of many minimizers", async () => {
    const lattice = await compile("sin(x + y) ** 2 + sin(x - 2 * y) ** 2", { bounds: "-10..10" });
    const { jobs, drive, answer } = stage(lattice);
    const result = drive(answer);
    expectSame(result, minimize(lattice));
    expect(jobs.some(({ narrowing }) => narrowing)).toBe(true);
    for (let j = -9; j <= 9; j++) {
      for (let k = -9; k <= 9; k++) {
        const point = [((2 * j + k) * Math.PI) / 3, ((j - k) * Math.PI) / 3];
        if (point.every((x) => Math.abs(x) < 10)) expect(covers(result, point, 1e-12)).toBe(true);
      }
    }
  });

  test("loses no box with workers that die", () => {
    const { workers, drive, answer } = stage(problem);
    let lost = 0;
    const result = drive((tick) => {
      answer(tick);
      const worker = workers[lost];
      if (tick > 10 * (lost + 1) && worker?.inbox.length > 0) workers[lost++].die();
    });
    expect(lost).toBe(3);
    expectSame(result, alone);
  });

  test("takes its boxes back from workers that fall silent, and is unharmed by their late answers", () => {
    const { run, workers, drive, answer } = stage(problem);
    let [stalled, late] = [false, 0];
    const result = drive((tick) => {
      stalled ||= run.auto?.stalled === true;
      if (tick < workers.length) answer(tick);
      else if (late > 0 || (stalled && run.auto?.solvers[0].queue.loans.size === 0)) answer(late++);
    });
    expect(late).toBeGreaterThan(0);
    expectSame(result, alone);
  });

  test("takes the first answer to a job, and no repeat of it", () => {
    const { run, pool, workers, drive, answer } = stage(problem, { threads: 2 });
    const settle = pool.settle.bind(pool);
    let counted = 0;
    pool.settle = (borrower, reply) => {
      settle(borrower, reply);
      const before = [run.stats.boxes, run.progress().waiting];
      settle(borrower, reply);
      expect([run.stats.boxes, run.progress().waiting]).toEqual(before);
      counted += reply.stats.boxes;
    };
    expectSame(drive(answer), alone);
    expect(workers).toHaveLength(1);
    expect(counted).toBeGreaterThan(0);
  });

  test("counts boxes on loan in an interrupted result, and in its checkpoint", () => {
    const checkpoint = join(scratch(), "run.checkpoint");
    const { run, workers, drive, answer } = stage(problem, { checkpoint });
    // Once it has stalled, every box that matters is on loan.
    const result = drive((tick) => (tick < workers.length ? answer(tick) : run.auto?.stalled));
    expect(result.reason).toBe("interrupted");
    expectValid(result, alone);
    expectSame(minimize(problem, { resume: checkpoint }), alone);
  });

  test("keeps to the limits on boxes and memory", () => {
    const limited = stage(problem, { maxBoxes: 2000 });
    const { reason, stats } = limited.drive(limited.answer);
    expect(reason).toBe("boxes");
    expect(stats.boxes).toBeLessThanOrEqual(2016);

    const cramped = stage(problem, { maxMemory: 0.02 });
    expectValid(cramped.drive(cramped.answer), alone);
  });
});
