/** Tree dynamic programming on several threads. */
import { expect, onTestFinished, test, vi } from "vitest";
import { compile } from "../../compiler/index.js";
import { minimize } from "../../runtime/node.js";
import { problemOf, SHAPES } from "../solver/trees.js";
import { stage } from "./stage.js";
import { expectSame, expectValid } from "./support.js";

/** Each tick lets the next worker read a message. `seen` lists the mail that each has read, and `between` may skip it. */
function shared(problem, options = {}, between = (_worker, _mail, _staged): boolean | undefined => undefined) {
  const staged = stage(problem, options);
  const seen = staged.workers.map(() => []);
  let highest = -Infinity;
  const result = staged.drive((tick) => {
    const k = tick % staged.workers.length;
    const [{ mail } = {}] = staged.workers[k].inbox as { mail? }[];
    highest = Math.max(highest, staged.run.progress().optimum[0]);
    if (between(k, mail, staged) === false) return;
    if (mail) seen[k].push(mail);
    staged.answer(tick);
  });
  const count = (kind: string) => seen.map((mail) => mail.filter((each) => each.kind === kind).length);
  return { ...staged, result, highest, count };
}

const { problem: chain } = await problemOf("chain", 16, "smooth");
const alone = minimize(chain);

test.each([
  ["chain", 16, "smooth", false],
  ["band", 12, "smooth", false],
  ["star", 12, "kinked", false],
  ["ring", 12, "smooth", true],
])("every worker takes a part of a %s of %i with %s terms", async (shape, n, kind, maximize) => {
  const { problem } = await problemOf(shape, n, kind);
  const expected = minimize(problem, { maximize });
  const { result, highest, count } = shared(problem, { maximize });
  expectSame(result, expected);
  expect(highest).toBeLessThanOrEqual(expected.optimum[1]);
  expect(Math.min(...count("letter"))).toBeGreaterThan(5);
});

test("many chains in one objective each have their own segments, and share the memory", async () => {
  const links = (x: string, k: number) =>
    SHAPES.chain(12).map(([a, b]) => `sin(${2 + k / 10} * ${x}${a} * ${x}${b} + ${x}${b}) + (${x}${a} - 0.3) ** 2 / 5`);
  const problem = await compile([..."abcd"].flatMap(links).join(" + "), { bounds: "-2..2" });
  const { result, count } = shared(problem, { valueOnly: true, maxMemory: 256 });
  const [lo, hi] = minimize(problem, { valueOnly: true }).optimum;
  expect([result.status, result.optimum[0] <= hi, result.optimum[1] >= lo]).toEqual(["solved", true, true]);
  expect([count("share"), count("dismissal")]).toEqual([
    [4, 4, 4],
    [0, 0, 0],
  ]);
});

test("a thread with no segment is lent no nodes while the rounds lead", async () => {
  const { problem } = await problemOf("ring", 8, "smooth");
  const lent = [];
  const { result, count } = shared(
    problem,
    {},
    (_, mail, { jobs }) => void (mail?.round > 8 && lent.push(jobs.length)),
  );
  expect([result.status, count("share"), new Set(lent).size]).toEqual(["solved", [1, 0, 0], 1]);
});

test("threads that come late are taken on, while the rows still multiply", () => {
  const { result, count } = shared(chain, {}, (_, __, { run }) => run.auto.solvers[0].context.floor > -Infinity);
  expectSame(result, alone);
  expect(Math.min(...count("letter"))).toBeGreaterThan(5);
});

test.each(["share", "order", "letter"])("workers that die at their %s are done without", (kind) => {
  const dead = new Set();
  const { result } = shared(chain, {}, (k, mail, { workers }) => {
    if (mail?.kind !== kind || mail.round < 3) return true;
    dead.add(k);
    workers[k].die();
    return false;
  });
  expect(dead.size).toBe(3);
  expectSame(result, alone);
});

test("the other workers outlive one that dies while letters to them are on their way", () => {
  let isDead = false;
  const { result, count } = shared(chain, {}, (k, mail, { workers }) => {
    if (isDead || k > 0 || mail?.kind !== "order" || mail.round !== 4) return k > 0 || !isDead;
    while (workers[0].inbox.length > 0) workers[0].answer();
    workers[0].die();
    isDead = true;
    return false;
  });
  expect([isDead, ...count("share").slice(1)]).toEqual([true, 2, 2]);
  expectSame(result, alone);
});

test("a worker that falls silent is dismissed, and its late mail is ignored", () => {
  let [waits, late] = [0, 0];
  const now = performance.now.bind(performance);
  const clock = vi.spyOn(performance, "now").mockImplementation(() => now() + 500 * waits);
  onTestFinished(() => clock.mockRestore());
  const { result } = shared(chain, {}, (k, mail, { run, workers }) => {
    if (k > 0 || mail?.round !== 4) return true;
    if (workers[k].inbox.some((message) => message.mail?.kind === "dismissal")) return ++late > 0;
    if (run.auto.stalled) waits++;
    return false;
  });
  expect([waits > 0, late]).toEqual([true, 1]);
  expectSame(result, alone);
});

test("a search that is interrupted in the middle of a round is valid", () => {
  const { result } = shared(chain, {}, (_, mail, { run }) => void (mail?.round === 6 && run.interrupt("interrupted")));
  expect(result.reason).toBe("interrupted");
  expectValid(result, alone);
});

test("the segments together keep to the memory limit, and all are dismissed when one cannot", async () => {
  const { problem } = await problemOf("ring", 12, "smooth");
  const left = [];
  const { result, count } = shared(problem, { maxMemory: 8 }, (_, mail, { run, workers }) => {
    const [{ queue, context }] = run.auto.solvers;
    if (context.hasRounds) left.push(queue.budget.bytes / queue.budget.reserve);
    else if (left.length > 0 && workers.every(({ inbox }) => !inbox.some((each) => each.mail)))
      run.interrupt("interrupted");
    if (mail?.kind === "grant") expect(mail.bytes).toBeLessThan(4 * 2 ** 20);
    // Nodes on loan would take memory too.
    for (const message of workers.flatMap(({ inbox }) => inbox)) if (message.unit) message.longest = 0;
  });
  expect(result.reason).toBe("interrupted");
  expect(Math.min(...left)).toBeGreaterThanOrEqual(1);
  expect(Math.min(...count("order"))).toBeGreaterThan(3);
  expect(Math.max(...count("grant"))).toBeGreaterThan(Math.max(...count("order")));
  expect(count("dismissal")).toEqual([1, 1, 1]);
});
