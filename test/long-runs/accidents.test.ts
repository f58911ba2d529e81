/** What befalls a long run on one machine: signals, a lost terminal or reader, a repeated command, a limit on addresses. */
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import fs, { existsSync, readdirSync, readFileSync } from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { join } from "node:path";
import { compile } from "igoc";
import { minimize } from "igoc/runtime";
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { checkOutput } from "../../compiler/tools/cli/files.js";
import { renameOver } from "../../runtime/checkpoint/rename.js";
import { CLI, igoc, PLAIN, ROOT, scratch, start } from "../cli/harness.js";
import { nlText } from "../nl/files.js";
import { RING_BOUNDS, ring } from "./support.js";

const ENDLESS = ["-e", ring(10), "--bounds", RING_BOUNDS, "--threads", "1"];
const IS_LINUX = process.platform === "linux";

afterEach(() => {
  vi.restoreAllMocks();
  syncBuiltinESMExports();
});

/** The boxes that a checkpoint has counted, from the text of its first block. */
const savedBoxes = (file: string) => Number(/"boxes":(\d+)/.exec(readFileSync(file, "latin1"))?.[1]);

/** Makes the file `ready` once the command handles signals. */
const ANNOUNCE = `data:text/javascript,import fs from "node:fs"; process.on("newListener", (name) => name === "SIGINT" && setImmediate(() => fs.writeFileSync("ready", "")))`;
const isReady = (folder: string) =>
  vi.waitUntil(() => existsSync(join(folder, "ready")), { timeout: 60_000, interval: 10 });

async function searching(args: string[], files = {}) {
  const folder = scratch(files);
  const run = start(args, folder, ["--import", ANNOUNCE]);
  await isReady(folder);
  return { run, checkpoint: join(folder, "c"), folder };
}

/** Signals until the first output, so that some come during the search, some during the save, and some after. */
async function pester(run: ReturnType<typeof start>, signals: NodeJS.Signals[]) {
  for (let k = 0; run.stdout === "" && run.child.kill(signals[k % signals.length]) && k < 100; k++)
    await new Promise((resolve) => setTimeout(resolve, 2));
  await run.closed;
}

describe.skipIf(process.platform === "win32")("the result and the checkpoint survive", () => {
  test.each<NodeJS.Signals[][]>([[["SIGINT"]], [["SIGHUP", "SIGTERM", "SIGXCPU", "SIGUSR2"]]])(
    "%j, many times over",
    async (signals) => {
      const { run, checkpoint } = await searching(["solve", ...ENDLESS, "--checkpoint", "c", "--json"]);
      await pester(run, signals);
      expect(JSON.parse(run.stdout)).toMatchObject({ reason: "interrupted", stats: { boxes: savedBoxes(checkpoint) } });
    },
  );

  test("signals to a fit", async () => {
    const rows = Array.from({ length: 30 }, (_, k) => `${k},${(k * k) % 7}`);
    const model = ["-e", "y = sin(a * x) + sin(b * x) + sin(c * x) + sin(d * x + e)", "--bounds", "0..99"];
    const args = ["fit", "d.csv", ...model, "--checkpoint", "c", "--json"];
    const { run, checkpoint } = await searching(args, { "d.csv": ["x,y", ...rows].join("\n") });
    await pester(run, ["SIGHUP", "SIGINT"]);
    const result = JSON.parse(run.stdout);
    expect(result).toMatchObject({
      reason: "interrupted",
      fit: { rows: 30 },
      stats: { boxes: savedBoxes(checkpoint) },
    });
  });

  test("signals under AMPL's protocol", async () => {
    const sines = Array.from(
      { length: 10 },
      (_, i) => `o41 o0 o2 n${3 + i} o2 v${i} v${(i + 1) % 10} v${(i + 2) % 10}`,
    );
    const model = nlText(`O0_0 o54 10 ${sines.join(" ")} b${" 0_-1_1.1".repeat(10)}`, { n: 10 });
    const { run, checkpoint, folder } = await searching(["m", "-AMPL", "checkpoint=c", "threads=1"], { "m.nl": model });
    await pester(run, ["SIGHUP", "SIGINT"]);
    expect(readFileSync(join(folder, "m.sol"), "utf8")).toMatch(/objno 0 4\d\d\n/);
    expect(savedBoxes(checkpoint)).toBeGreaterThan(0);
  });

  test("the end of their reader, as when Ctrl-C also ends tee", async () => {
    const { run, checkpoint } = await searching(["solve", ...ENDLESS, "--checkpoint", "c", "--json"]);
    run.child.stdout.destroy();
    await once(run.child.stdout, "close");
    run.child.kill("SIGINT");
    expect((await run.closed)[0]).toBe(2);
    expect(JSON.parse(run.stderr)).toMatchObject({ reason: "interrupted", stats: { boxes: savedBoxes(checkpoint) } });
  });

  // `script` holds the terminal, which hangs up when it is killed. The shell stays to write down the exit status.
  test.runIf(IS_LINUX)("a terminal that hangs up", async () => {
    const folder = scratch();
    const words = [
      process.execPath,
      "--import",
      ANNOUNCE,
      CLI,
      "solve",
      ...ENDLESS,
      "--checkpoint",
      "c",
      "--report",
      "r.html",
    ];
    const command = `${words.map((word) => `'${word}'`).join(" ")} & trap 'kill -HUP $!' HUP; wait $!; wait $!; echo $? > s; mv s status`;
    const env = { ...PLAIN, SHELL: "/bin/bash", TERM: "xterm" };
    const terminal = spawn("script", ["-qc", command, "/dev/null"], { cwd: folder, env });
    onTestFinished(() => void terminal.kill("SIGKILL"));
    await isReady(folder);
    terminal.kill("SIGKILL");
    await vi.waitUntil(() => existsSync(join(folder, "status")), 60_000);
    expect(readFileSync(join(folder, "status"), "utf8")).toBe("2\n");
    expect(savedBoxes(join(folder, "c"))).toBeGreaterThan(0);
    expect(readFileSync(join(folder, "r.html"), "utf8")).toContain("</html>");
  });
});

describe("a checkpoint that is not resumed", () => {
  test("is kept beside the new one, and never in place of one kept before", async () => {
    const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
    const problem = await compile(ring(5), { bounds: RING_BOUNDS });
    const folder = scratch({ "c.2": "mine", c: "" });
    const checkpoint = join(folder, "c");
    const counts = [100, 200, 300].map((maxBoxes) => minimize(problem, { checkpoint, maxBoxes }).stats.boxes);
    // A file system without links, and a run that goes on from another file.
    vi.spyOn(fs, "linkSync").mockImplementation(() => expect.unreachable());
    syncBuiltinESMExports();
    minimize(problem, { checkpoint, resume: `${checkpoint}.1`, maxBoxes: 0 });
    minimize(problem, { checkpoint, resume: `${folder}/./c`, maxBoxes: 0 });
    expect(readdirSync(folder).sort()).toEqual(["c", "c.1", "c.2", "c.3", "c.4"]);
    expect([1, 3, 4].map((k) => minimize(problem, { resume: `${checkpoint}.${k}`, maxBoxes: 0 }).stats.boxes)).toEqual(
      counts,
    );
    expect(readFileSync(`${checkpoint}.2`, "utf8")).toBe("mine");
    expect(warn.mock.calls).toEqual([1, 3, 4].map((k) => [expect.stringContaining(`kept as ${checkpoint}.${k}.`)]));

    const run = igoc(["solve", "-e", "x", "--bounds", "0..1", "--checkpoint", "c"], folder);
    expect(run).toMatchObject({ status: 0, stderr: expect.stringMatching(/^warning: c held .* kept as c\.5\..*\n$/) });
  });
});

describe.runIf(IS_LINUX)("under ulimit -v", () => {
  const limited = (kB: number, args: string[], cwd = ROOT) =>
    spawnSync("bash", ["-c", `ulimit -v ${kB}; exec "$@"`, "-", process.execPath, ...args], {
      cwd,
      env: PLAIN,
      encoding: "utf8",
    });
  /** It has critical points to find and rewrites to check, each of which runs code while it compiles. */
  const EXPRESSION = "x * sin(x) + exp(y) - y * x";

  test("the command and the library give the same bits as without it, and a stored module names the fix", async () => {
    const { stats: _, ...expected } = minimize(await compile(EXPRESSION, { bounds: "0..9" }), { verify: true });
    const problem = ["-e", EXPRESSION, "--bounds", "0..9"];
    expect(JSON.parse(limited(8e6, [CLI, "solve", ...problem, "--verify", "--json"]).stdout)).toMatchObject(expected);

    const folder = scratch({ "f.js": `export default (x, y) => x * Math.sin(x) + Math.exp(y) - y * x;` });
    const program = `import { compile } from "igoc"; import { compileFile } from "igoc/node"; import { minimize } from "igoc/runtime";
      const problems = [await compile("${EXPRESSION}", { bounds: "0..9" }), await compileFile(process.argv[1], { bounds: "0..9" })];
      console.log(JSON.stringify(problems.map((problem) => minimize(problem, { verify: true }))));`;
    // The second limit has room for one memory, which is not enough.
    for (const kB of [8e6, 16e6]) {
      const { stdout } = limited(kB, ["--input-type=module", "-e", program, join(folder, "f.js")]);
      expect(JSON.parse(stdout)).toMatchObject([expected, expected]);
    }

    expect(limited(8e6, [CLI, "compile", "f.js", "--bounds", "0..9"], folder).status).toBe(0);
    expect(limited(8e6, [CLI, "solve", "f.igoc.mjs"], folder)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^error: Cannot run WebAssembly here .*--target js\.\n$/),
    });
  });

  test("no more threads start than fit", () => {
    const args = [CLI, "solve", ...ENDLESS, "--threads", "8", "--time-limit", "0.5", "--json"];
    const { stdout, stderr } = limited(2.5e6, args);
    expect(JSON.parse(stdout).reason).toBe("time");
    expect(stderr).toMatch(/^warning: .*ulimit -v.*\n$/);
  });
});

describe("as on Windows", () => {
  test("inodes that differ only past 2⁵³ are different files", () => {
    const stat = (path, options) => {
      const ino = 2n ** 60n + BigInt(path.length);
      return { isFile: () => true, dev: 1, ino: options?.bigint ? ino : Number(ino) };
    };
    vi.spyOn(fs, "statSync").mockImplementation(stat as never);
    syncBuiltinESMExports();
    expect(() => checkOutput("a", ["bb"])).not.toThrow();
    expect(() => checkOutput("a", ["b"])).toThrow("it is an input");
  });

  test("a rename is tried again while the file is busy", () => {
    const folder = scratch({ new: "new", old: "old" });
    const rename = vi.spyOn(fs, "renameSync");
    const refuse = (code: string) =>
      rename.mockImplementationOnce(() => {
        throw Object.assign(new Error(code), { code });
      });
    const paths = [join(folder, "new"), join(folder, "old")] as const;
    refuse("EPERM");
    expect(() => renameOver(...paths, "linux")).toThrow("EPERM");
    for (const code of ["EPERM", "EBUSY", "EACCES"]) refuse(code);
    renameOver(...paths, "win32");
    expect(readFileSync(paths[1], "utf8")).toBe("new");
    expect(() => renameOver(...paths, "win32")).toThrow("ENOENT");
  });
});
