/** `igoc worker` and `--cluster`, as a user meets them. */
import { spawn, spawnSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { clusterAt, work } from "igoc/cluster";
import { minimizeAsync } from "igoc/runtime";
import { expect, onTestFinished, test, vi } from "vitest";
import { CLI, igoc, ROOT, scratch, start } from "../cli/harness.js";
import { freePort } from "./server.js";
import { ENDLESS, expectLattice, lattice, PERIODIC, redis, search, until } from "./support.js";

const PASSWORD = "hunter2/@#%";
const SECRET = /hunter2/;

test("Ctrl-C of a worker and of a search leaves a result and no keys, and no password anywhere", async () => {
  const { url, server, client, keys, searchId } = await redis(PASSWORD);
  const folder = scratch();
  const worker = start(["worker", url, "--threads", "1"]);
  await until(() => worker.stderr.includes("serves"));
  const flags = ["--cluster", url, "--threads", "1", "--json", "--checkpoint", "c", "--report", "r.html"];
  const search = start(["solve", "-e", PERIODIC, "--bounds", ENDLESS, ...flags], folder);
  const id = await searchId();
  await until(async () => Number(await client.get(`igoc:${id}:id`)) > 2);
  expect(JSON.stringify(await client.hgetall(`igoc:${id}:search`))).not.toMatch(SECRET);

  worker.child.kill("SIGINT");
  await until(() => search.stderr.includes("goes on alone"));
  search.child.kill("SIGINT");
  expect([await worker.closed, await search.closed]).toEqual([
    [0, null],
    [2, null],
  ]);
  const { reason, stats } = JSON.parse(search.stdout);
  expect(reason).toBe("interrupted");
  expect(stats.remoteBoxes).toBeGreaterThan(0);
  expect(search.stderr).toMatch(/^Worker (\S+) has joined, with 1 thread\.\nWorker \1 has left\.\n/);
  expect(search.stderr).toContain(`igoc worker redis://127.0.0.1:${server.port}\n`);
  expect(await keys()).toEqual([]);
  const files = readdirSync(folder).map((name) => readFileSync(join(folder, name), "latin1"));
  expect(files).toHaveLength(2);
  for (const text of [...files, search.stdout, search.stderr, worker.stdout, worker.stderr])
    expect(text).not.toMatch(SECRET);
});

test("a server that cannot be reached is named, with the fix", async () => {
  const place = `127.0.0.1:${await freePort()}`;
  const { status, stderr } = igoc(["worker", `redis://me:hunter2@${place}`], ROOT, { NODE_DEBUG: "igoc" });
  expect(status).toBe(1);
  expect(stderr).toContain(`error: Cannot use Redis at redis://${place} (connect ECONNREFUSED ${place}). Check the`);
  expect(stderr).not.toMatch(/hunter2|fault in igoc/);
  const failure = minimizeAsync(lattice, { cluster: clusterAt(`redis://${place}`) });
  await expect(failure).rejects.toMatchObject({ code: "IGOC_CLUSTER" });
});

test("a password that is missing or wrong gets its fix, and is not in the error", async () => {
  const { server } = await redis(PASSWORD);
  const place = `127.0.0.1:${server.port}`;
  const errorOf = (url) => work(url).catch((error) => JSON.stringify(error, Object.getOwnPropertyNames(error)));
  expect(await errorOf(`redis://${place}`)).toMatch(/NOAUTH.*IGOC_REDIS_PASSWORD/);
  expect(await errorOf(`${server.url}/99`)).toMatch(/number of the database/);
  const wrong = await errorOf(`redis://:hunter2@${place}`);
  expect(wrong).toMatch(/WRONGPASS.*Check the user and the password/);
  expect(wrong).not.toMatch(SECRET);

  vi.stubEnv("IGOC_REDIS_PASSWORD", PASSWORD);
  onTestFinished(() => void vi.unstubAllEnvs());
  const cluster = clusterAt(`redis://${place}/3`, { onNotice() {} });
  expect((await minimizeAsync(lattice, { cluster, threads: 1 })).status).toBe("solved");
});

test("a URL in the wrong place is quoted without its password", async () => {
  const url = `redis://:hunter2=@127.0.0.1:${await freePort()}`;
  for (const args of [
    ["solve", url],
    ["solve", "-e", "x", "--set", url],
    ["solve", "-e", "x", `--clustr=${url}`],
  ]) {
    const { status, stderr } = igoc(args);
    expect(status).toBe(1);
    expect(stderr).toContain("redis://***@127.0.0.1");
    expect(stderr).not.toMatch(SECRET);
  }
});

test("the peers are looked for in the current folder too, and if they are missing the message has the fix", async () => {
  const global = scratch({ "old/node_modules/bullmq/package.json": '{ "version": "4.1.0" }' });
  cpSync(join(ROOT, "dist"), join(global, "dist"), { recursive: true });
  const url = `redis://127.0.0.1:${await freePort()}`;
  const env = { ...process.env, NODE_PATH: "", XDG_CACHE_HOME: join(global, "cache") };
  const runIn = (cwd) =>
    spawnSync(process.execPath, [join(global, "dist/cli.cjs"), "worker", url], { cwd, env, encoding: "utf8" }).stderr;
  expect(runIn(global)).toMatch(/bullmq is not installed\. In this folder, run: npm install bullmq@6 ioredis@6\n$/);
  expect(runIn(join(global, "old"))).toContain("bullmq has version 4.1.0");
  expect(runIn(ROOT)).toContain("Cannot use Redis");
});

test.runIf(process.platform === "linux")("under ulimit -v, a search is told to raise it, which helps", async () => {
  const { url } = await redis();
  const command = [process.execPath, CLI, "solve", "-e", "x * x", "--bounds", "1..2", "--cluster", url];
  const limited = (GiB: number) =>
    spawnSync("bash", ["-c", `ulimit -v ${GiB * 2 ** 20}; exec "$@"`, "-", ...command], { encoding: "utf8" });
  expect(limited(4)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^error: .* a cluster needs it\. Raise the limit of ulimit -v by 33 GiB/),
  });
  expect(limited(4 + 33)).toMatchObject({ status: 0, stdout: expect.stringMatching(/^Proved/) });
});

test.runIf(process.platform === "linux")(
  "under ulimit -v, a worker's searches share the threads that fit",
  async () => {
    const { url } = await redis();
    const limited = (kB: number) => ["-c", `ulimit -v ${kB}; exec "$@"`, "-", process.execPath, CLI, "worker", url];
    expect(spawnSync("bash", limited(8e6), { encoding: "utf8" })).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^error: The limit of ulimit -v has no room .* Raise it\.\n$/),
    });

    const child = spawn("bash", [...limited(16e6), "--threads", "3"], { stdio: "ignore" });
    onTestFinished(() => void child.kill("SIGKILL"));
    const searches = [search(url, lattice), search(url, lattice)];
    const isRefused = () => searches.some(({ notices }) => /turned away/.test(notices.join()));
    await until(() => isRefused() || searches.every(({ run }) => run.stats.remoteBoxes > 0));
    child.kill("SIGINT");
    for (const { finish, notices } of searches) {
      expectLattice(await finish());
      expect(notices.join()).toMatch(/has joined, with 1 thread\./);
    }
    expect(isRefused()).toBe(false);
  },
);
