/** Workers that die, stall or talk nonsense, and a Redis that fails. None may cost a minimizer. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { Socket } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Queue, Worker } from "bullmq";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { decode, encode, pack, unpack } from "../../runtime/cluster/wire.js";
import { serve } from "../../runtime/parallel/serve.js";
import { ROOT, scratch } from "../cli/harness.js";
import { ENDLESS, expectLattice, lattice, PERIODIC, redis, search, until, worker } from "./support.js";

/** Short enough to wait for, and long enough for a busy machine. */
const timeout = 1.5;

/** A program of the library's, in a process that ends with the test. */
function program(code: string) {
  const child = spawn(process.execPath, ["--input-type=module", "-e", code], { cwd: ROOT, stdio: "ignore" });
  onTestFinished(() => void child.kill("SIGKILL"));
  return child;
}

/** Speaks as a worker of this name. It performs each job honestly, and then sends what `replies` makes of the answer. */
async function impostor({ client, searchId, server }, name: string, replies?: (answer) => unknown[]) {
  const id = await searchId();
  const [version, setup] = await client.hmget(`igoc:${id}:search`, "version", "setup");
  const send = (report) =>
    client.rpush(
      `igoc:${id}:inbox`,
      typeof report === "string" ? report : encode({ worker: name, version, ...report }),
    );
  if (replies) {
    const sent = [];
    const handle = serve((answer) => answer && sent.push(...replies({ kind: "answer", ...answer }).map(send)));
    handle(decode(setup));
    const perform = async ({ data }) => {
      handle(unpack(data));
      await Promise.all(sent.splice(0));
    };
    const connection = { host: "127.0.0.1", port: server.port };
    const consumer = new Worker(id, perform, { connection, prefix: "igoc" }).on("error", () => {});
    onTestFinished(() => consumer.close(true));
  }
  await send({ kind: "presence", threads: 1 });
  return { id, send };
}

describe("a worker that", () => {
  test("stalls, and then is killed, loses nothing", async () => {
    const { url, jobs, keys } = await redis();
    const child = program(`(await import("igoc/cluster")).work("${url}", { threads: 1, timeout: ${timeout} })`);
    // A worker takes a job before it starts a thread for it, so each signal finds one in its hands.
    const stalled = search(url, lattice, { timeout });
    await until(async () => (await jobs("active")) > 0 || stalled.run.stats.remoteBoxes > 0);
    child.kill("SIGSTOP");
    await stalled.heard(/has fallen silent/);
    expect(stalled.lent()).toBe(0);
    // Its answer now comes late, and it joins again.
    child.kill("SIGCONT");
    await until(() => stalled.run.stats.remoteBoxes > 0);
    expectLattice(await stalled.finish());

    const bereft = search(url, lattice, { timeout });
    await until(async () => (await jobs("active")) > 0 || bereft.run.stats.remoteBoxes > 0);
    child.kill("SIGKILL");
    // Another is there all along, so it is the job's own deadline that brings it back.
    worker(url, { timeout });
    const result = await bereft.finish();
    expectLattice(result);
    expect(result.stats.remoteBoxes).toBeGreaterThan(0);
    expect(await keys()).toEqual([]);
  });

  test("repeats its answers is counted once", async () => {
    const place = await redis();
    const { finish, heard, notices } = search(place.url, lattice);
    const answers = [];
    // Each answer comes again with no boxes, and so do all earlier ones.
    const emptied = (answer) => ({ ...answer, unit: { ...answer.unit, records: new Float64Array() } });
    await impostor(place, "parrot", (answer) => answers.push(answer) && [answer, ...answers.map(emptied)]);
    await heard(/parrot has joined/);
    const result = await finish();
    expectLattice(result);
    expect(result.stats.remoteBoxes).toBeGreaterThan(0);
    expect(result.stats.remoteBoxes).toBeLessThanOrEqual(answers.reduce((sum, { stats }) => sum + stats.boxes, 0));
    expect(notices.join()).not.toMatch(/turned away/);
  });

  test.each([
    ["a best value that its point does not have", (unit) => ({ ...unit, best: -1, records: new Float64Array() })],
    ["a box whose ends are crossed or NaN", (unit) => ({ ...unit, records: new Float64Array(unit.width).fill(NaN) })],
    ["a malformed message", () => null],
  ])("sends %s is turned away", async (fault, spoil) => {
    const place = await redis();
    const { finish, heard } = search(place.url, lattice);
    const { id } = await impostor(place, "liar", (answer) => [
      ...['{"kind":"answer","id":', "null", "7", '{"@":["doubles","AAAA"]}'],
      { ...answer, unit: spoil(answer.unit) },
    ]);
    await heard(/cannot be read/);
    expect(await heard(/turned away/)).toBe(`Worker liar is turned away: it has sent ${fault}.`);
    await until(() => place.client.hget(`igoc:${id}:search`, "refused:liar"));
    const result = await finish();
    expectLattice(result);
    expect(result.stats.remoteBoxes).toBe(0);
  });

  test("is of another version is turned away by name, on both sides", async () => {
    const place = await redis();
    const { url, client } = place;
    const { heard, finish, lent } = search(url, lattice);
    const { id, send } = await impostor(place, "twin");
    await send({ worker: "elder", version: "0.0.9 (build 123)", kind: "presence", threads: 8 });
    expect(await heard(/turned away/)).toMatch(/^Worker elder .* igoc 0\.0\.9 \(build 123\), and the search runs \d/);
    await send({ kind: "presence", threads: 0 });
    await heard(/twin has left/);
    expect(lent()).toBe(0);

    await client.hset("igoc:later:search", { name: "f", version: "9.0.0 (build 456)" });
    await client.multi().pexpire("igoc:later:search", 100_000).sadd("igoc:searches", "later").exec();
    await client.srem("igoc:searches", id);
    const visitor = worker(url);
    expect(await visitor.heard(/no part/)).toMatch(/later \(f\): it runs igoc 9\.0\.0 \(build 456\), and this worker/);
    const { worker: name, version } = JSON.parse(await client.lindex("igoc:later:inbox", 0));
    expect(visitor.notices[0]).toContain(`Worker ${name} `);
    expect(visitor.notices[0]).toContain(version);
    expectLattice(await finish());
  });

  test("is sent JavaScript does not run it", async () => {
    const { url, client, server, searchId } = await redis();
    const trace = join(scratch(), "ran");
    const code = `(process.getBuiltinModule("fs").writeFileSync(${JSON.stringify(trace)}, ""), () => ({}))`;
    const { heard, finish } = search(url, lattice);
    const id = await searchId();
    const setup = decode(await client.hget(`igoc:${id}:search`, "setup"));
    expect(Object.keys(setup.problem.code).sort()).toEqual(["reserved", "wasm"]);
    const forged = { ...setup, problem: { ...setup.problem, code } };
    await client.hset(`igoc:${id}:search`, "setup", encode(forged));
    // A job that would pass for a setup comes first.
    const queue = new Queue(id, { connection: { host: "127.0.0.1", port: server.port }, prefix: "igoc" });
    await queue.add("search", pack({ ...forged, unit: {} }));
    await queue.close();
    const visitor = worker(url);
    expect(await heard(/turned away/)).toContain("A worker runs only WebAssembly");
    await visitor.heard(/no part.*only WebAssembly/);
    expectLattice(await finish());
    expect(existsSync(trace)).toBe(false);
  });
});

describe("Redis", () => {
  test.each([
    ["with nothing", false],
    ["from an old snapshot", true],
  ])("may restart %s", async (_, persists) => {
    const place = await redis();
    const { url, server, client, jobs, keys } = place;
    const { run, heard, lent, finish } = search(url, lattice, { timeout });
    // Jobs wait in the queue when it fails.
    await impostor(place, "idler");
    await until(async () => (await jobs("wait")) > 0);
    if (persists) await client.save();
    await server.kill();
    await heard(/has failed.*goes on alone/);
    expect(lent()).toBe(0);
    await server.revive();
    await heard(/is back/);

    // And again, under a worker.
    const visitor = worker(url, { timeout });
    await until(async () => (await jobs("active")) > 0 || run.stats.remoteBoxes > 0);
    await server.kill();
    await visitor.heard(/has failed/);
    await server.revive();
    await visitor.heard(/is back/);
    await until(() => run.stats.remoteBoxes > 0);
    expectLattice(await finish());
    expect(await keys()).toEqual([]);
  });

  test("may stop answering for good", async () => {
    const place = await redis();
    const { finish, heard } = search(place.url, lattice, { timeout: 1 });
    await impostor(place, "idler");
    await heard(/has joined/);
    place.server.signal("SIGSTOP");
    expectLattice(await finish());
    await heard(/has failed/);
  });

  test("keeps nothing for long of a coordinator that is killed", async () => {
    const place = await redis();
    const { url, client, keys, jobs } = place;
    const child = program(`
      const [{ compile }, { clusterAt }, { minimizeAsync }] = await Promise.all(
        ["igoc", "igoc/cluster", "igoc/runtime"].map((name) => import(name)));
      const problem = await compile("${PERIODIC}", { bounds: "${ENDLESS}" });
      const onProgress = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 30);
      await minimizeAsync(problem, { threads: 1, onProgress, cluster: clusterAt("${url}") });`);
    const { id } = await impostor(place, "idler");
    const lives = async () => Promise.all((await keys()).map((key) => client.pttl(key)));
    await until(async () => (await jobs("wait")) === 2 && (await lives()).every((life) => life > 0));
    child.kill("SIGKILL");
    await once(child, "exit");
    expect((await lives()).filter((life) => life > 0 && life <= 60_000)).toHaveLength((await keys()).length);
    expect(await keys()).toContain(`igoc:${id}:job-1`);

    // A worker does its jobs for nobody, and the keys that it makes go with the others.
    const visitor = worker(url);
    await until(async () => (await jobs("wait")) + (await jobs("active")) === 0);
    await until(async () => (await lives()).every((life) => life > 0 && life <= 60_000));
    await client.pexpire(`igoc:${id}:search`, 1);
    await visitor.heard(/has ended/);
    await until(async () => (await keys()).length === 0);
  });
});

test("a worker that is stopped while BullMQ mends a connection leaves no client behind", async () => {
  const { url, client } = await redis();
  const { heard, stop } = worker(url, { timeout: 1 });
  const [, version] = /runs igoc (.*)\.$/.exec(await heard(/serves/));
  await client.multi().hset("igoc:a:search", { name: "f", version, setup: "{}" }).sadd("igoc:searches", "a").exec();
  const [, blocked] = await until(async () => /^id=(\d+).*cmd=bzpopmin/m.exec(await client.client("LIST")));
  // Redis takes no more connections, and drops that one. BullMQ gives up on its command after two seconds.
  await client.config("SET", "port", "0");
  await client.client("KILL", "ID", blocked);
  await sleep(2300);
  await stop();

  const connect = vi.spyOn(Socket.prototype, "connect");
  onTestFinished(() => connect.mockRestore());
  await sleep(300);
  expect(connect).not.toHaveBeenCalled();
});
