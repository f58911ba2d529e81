/** The parts of a cluster that need no Redis: addresses, the form of messages, and the checks on an answer. */
import { compile } from "igoc";
import { describe, expect, test } from "vitest";
import { causeOf, parseAddress } from "../../runtime/cluster/address.js";
import { inspectAnswer, inspectBest } from "../../runtime/cluster/inspect.js";
import { decode, encode } from "../../runtime/cluster/wire.js";
import { Field } from "../../runtime/module/layout.js";
import { resolveOptions } from "../../runtime/options.js";
import { WorkerPool } from "../../runtime/parallel/pool.js";
import { serve } from "../../runtime/parallel/serve.js";
import { Run } from "../../runtime/run.js";
import { RING_BOUNDS, ring } from "./support.js";

test("a message keeps every bit", () => {
  const numbers = [0, -0, Infinity, -Infinity, Number.NaN, 5e-324, 0.1];
  const doubles = Float64Array.from([7, ...numbers]).subarray(1);
  const value = { numbers, doubles, bytes: Uint8Array.of(0, 255), none: null, bounds: { "@": [0, Infinity] } };
  expect(decode(encode(value))).toEqual(value);
});

test("an address is shown without its password, and one that is refused is not quoted", () => {
  const address = parseAddress("rediss://me:hunter2%2F@[::1]/2");
  expect(address).toEqual({
    shown: "rediss://[::1]:6379/2",
    options: { host: "::1", port: 6379, db: 2, username: "me", password: "hunter2/", tls: {} },
  });
  expect(causeOf(new Error("ERR hunter2/ is odd, with args beginning with: 'hunt"), address)).toBe("ERR *** is odd");
  const refused = ["", "hunter2", "http://:hunter2@h", "redis://h?password=hunter2", "redis://:hunter2%@h"];
  for (const text of [...refused, "redis://:hunter2/x@h", "redis://hunter2#@h", "redis://hunter2:1/2@h"]) {
    expect(() => parseAddress(text)).toThrow(/^The address of Redis must be(?!.*hunter2)/);
  }
});

/** A job of a search that has just begun, and a true answer with a better point than the coordinator has. */
function exchange(problem, options = {}) {
  const run = new Run(problem, resolveOptions({ threads: 1, ...options }));
  const pool = new WorkerPool(run, 1, undefined);
  while (run.progress().waiting < 8) run.advance(0);
  const [solver] = run.auto.solvers;
  solver.context.incumbent.value = Infinity;
  let [job, answer] = [];
  pool.admit({ post: (posted) => (job ??= posted) }, true).threads = 1;
  pool.poll();
  const handle = serve((reply) => (answer = reply));
  handle(decode(encode(pool.setup)));
  handle(decode(encode({ ...job, seconds: Infinity, longest: 8, breadth: Infinity })));
  const spoiled = (spoil) => {
    const copy = decode(encode(answer));
    spoil(copy.unit, copy.stats);
    return () => inspectAnswer(solver, job, copy);
  };
  return { solver, answer, spoiled };
}

describe("an answer", async () => {
  const plain = exchange(await compile(`${ring(4)} + sqrt(x0 + 2.9)`, { bounds: RING_BOUNDS }));
  const fields = 8;

  test("that is true is taken, with an upper bound by the coordinator's own kernel", () => {
    const { unit } = plain.spoiled(() => {})();
    expect(unit.records.length).toBeGreaterThan(0);
    expect(unit.records).toEqual(plain.answer.unit.records);
    expect(unit.best).toBeGreaterThanOrEqual(plain.answer.unit.best);
    expect(unit.best).toBeCloseTo(plain.answer.unit.best, 12);
    // A claim within rounding of the truth is not refuted, and not believed either.
    const { memory, spare } = plain.solver.context;
    const [lo, hi] = memory.slice(spare[0].value);
    expect(inspectBest(plain.solver, { best: lo, point: unit.point }).best).toBe(hi);
    expect(lo).toBeLessThan(hi);
  });

  const set = (k, x) => (unit) => unit.records.fill(x, k, k + 1);
  test.each([
    ["boxes of the wrong size", (unit) => (unit.records = unit.records.subarray(1))],
    ["boxes of the wrong size", (unit) => (unit.records = [...unit.records])],
    ["more boxes than it can have made", (unit) => (unit.records = new Float64Array(1e4 * unit.width))],
    ["counts that are none", (_, stats) => (stats.nfe = -1)],
    ["counts that are none", (_, stats) => (stats.boxes = "many")],
    ["ends are crossed or NaN", set(3, Number.NaN)],
    ["ends are crossed or NaN", set(0, 5)],
    ["outside those that it was lent", set(1, 3.5)],
    ["outside those that it was lent", (unit) => unit.records.set([-3, 3, -3, 3, -3, 3, -3, 3])],
    ["bound or depth is no number", set(fields + Field.LOWER, Number.NaN)],
    ["bound or depth is no number", set(fields + Field.DEPTH, -1)],
    ["no way to divide it", set(fields + Field.AXIS, 4)],
    ["no way to divide it", set(fields + Field.AXIS, 0.5)],
    ["no way to divide it", (unit) => unit.records.set([0, Number.NaN], fields + Field.AXIS)],
    ["best value that is no number", (unit) => (unit.best = Number.NaN)],
    ["best value that is no number", (unit) => (unit.best = null)],
    ["value that its point does not have", (unit) => (unit.best -= 1e-6)],
    ["value that its point does not have", (unit) => (unit.best = -Infinity)],
    ["point of the wrong size", (unit) => (unit.point = unit.point.subarray(1))],
    ["point outside the bounds", (unit) => (unit.point[1] = 3.1)],
    ["point outside the bounds", (unit) => (unit.point[1] = Number.NaN)],
    ["not defined", (unit) => (unit.point[0] = -3)],
  ])("is refused for %s", (fault, spoil) => {
    expect(plain.spoiled(spoil)).toThrow(fault);
  });

  test("with constraints is refused unless its point may be feasible", async () => {
    const problem = await compile(`${ring(4)} + n * x1 / 9`, {
      bounds: RING_BOUNDS,
      subjectTo: ["x0 * x0 + sin(x3) === 2", "x1 + n <= 1.5"],
      integer: "n",
    });
    const { answer, spoiled } = exchange(problem);
    expect(answer.unit.best).toBeLessThan(Infinity);
    expect(spoiled(() => {})().unit.box).toEqual(answer.unit.box);
    const moved = (name, x) => (unit) => {
      const i = problem.variables.indexOf(name);
      unit.best = 100;
      unit.point[i] = unit.box[2 * i] = unit.box[2 * i + 1] = x;
    };
    expect(spoiled(moved("x0", 0))).toThrow("breaks a constraint");
    expect(spoiled(moved("n", -2.5))).toThrow("not whole");
    expect(spoiled((unit) => (unit.box[0] = -4))).toThrow("outside its box or the bounds");
    expect(spoiled((unit) => (unit.box = undefined))).toThrow("wrong size");
  });
});
