import { spawnSync } from "node:child_process";
import { existsSync, lstatSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { compile } from "igoc";
import { minimize, minimizeAsync, type Problem } from "igoc/runtime";
import { describe, expect, test, vi } from "vitest";
import { igoc, ROOT, scratch, solveJson, start } from "../cli/harness.js";
import { covers, expectSame, expectValid, RING_BOUNDS, ring } from "./support.js";

const problem = await compile(ring(5), { bounds: RING_BOUNDS });
const unbroken = minimize(problem);

function saved(options = {}, of: Problem = problem) {
  const folder = scratch();
  const file = join(folder, "run.checkpoint");
  return { folder, file, result: minimize(of, { maxBoxes: 1500, checkpoint: file, ...options }) };
}

describe("resuming", () => {
  test("goes on in stages, with the counts, in one file", () => {
    let { folder, file, result } = saved();
    let stages = 1;
    for (; result.status === "stopped"; stages++) {
      const before = result;
      expectValid(before, unbroken);
      result = minimize(problem, { maxBoxes: 1500, resume: file, checkpoint: file });
      expect(result.optimum[0]).toBeGreaterThanOrEqual(before.optimum[0]);
      expect(result.optimum[1]).toBeLessThanOrEqual(before.optimum[1]);
      expect(result.stats.boxes).toBeGreaterThan(before.stats.boxes);
    }
    expect(stages).toBeGreaterThan(2);
    expectSame(minimize(problem, { resume: file }), unbroken);
    expect(readdirSync(folder)).toEqual(["run.checkpoint"]);
  });

  test("starts from just what was saved", () => {
    const { file, result } = saved();
    const { optimum, point, stats } = minimize(problem, { resume: file, maxBoxes: 0 });
    expect({ optimum, point }).toEqual({ optimum: result.optimum, point: result.point });
    expect({ ...stats, seconds: 0 }).toEqual({ ...result.stats, seconds: 0 });
  });

  test("tightens a loose result, on the other target", async () => {
    const { file, result } = saved({ tolerance: 0.5, valueOnly: true, maxBoxes: Infinity });
    expect(result.status).toBe("solved");
    expectSame(minimize(await compile(ring(5), { bounds: RING_BOUNDS, target: "js" }), { resume: file }), unbroken);
  });

  test("keeps the parts of a maximum apart, and an empty problem empty", async () => {
    const parts = await compile(`exp(${ring(4)} + sin(u) + sin(v) + w)`, { bounds: RING_BOUNDS });
    const { file } = saved({ maximize: true, maxBoxes: 300 }, parts);
    expectSame(minimize(parts, { maximize: true, resume: file }), minimize(parts, { maximize: true }));
    const nowhere = await compile("sqrt(x * x - 2 * x - 9)", { bounds: "0..1" });
    expect(minimize(nowhere, { resume: saved({}, nowhere).file }).status).toBe("empty");
  });

  test("knows the same source under a compiler that simplifies it otherwise", () => {
    const later = { ...problem, fingerprint: "another" };
    expectSame(minimize(later, { resume: saved().file }), unbroken);
    expect(() => minimize({ ...later, sourceDigest: "another" }, { resume: saved().file })).toThrow(/another/);
  });

  // A later compiler is played by giving one problem the fingerprint of another with the same minimizers.
  test("drops the values of a part whose function has changed, and keeps its boxes", async () => {
    const { file } = saved({ maxBoxes: unbroken.stats.boxes - 2000 });
    for (const constant of [-100, 100]) {
      const shifted = await compile(`${ring(5)} + ${constant}`, { bounds: RING_BOUNDS });
      const later = { ...shifted, fingerprint: problem.fingerprint };
      expectSame(minimize(later, { resume: file }), minimize(later));
      const untouched = minimize(later, { resume: file, maxBoxes: 0 });
      expect(untouched).toMatchObject({ optimum: [-Infinity, Infinity], point: null });
      expect(untouched.optimizers?.length).toBeGreaterThan(1);
    }
  });

  test("starts afresh a part that the file does not have", async () => {
    const parts = await compile(`${ring(4)} + sin(3 * u) + u`, { bounds: RING_BOUNDS });
    const whole = { ...parts, structure: undefined };
    expectSame(minimize(whole, { resume: saved({ maxBoxes: 200 }, parts).file }), minimize(whole));
    expectSame(minimize(parts, { resume: saved({ maxBoxes: 200 }, whole).file }), minimize(parts));
  });

  // Users keep such files. Never make this one again: if it fails to open, the change that caused that is at fault.
  test("opens a file of version 1", () => {
    const fixture = (name: string) => join(ROOT, "test/fixtures", name);
    const args = [fixture("version-1.js"), "--resume", fixture("version-1.checkpoint")];
    expect(solveJson([...args, "--max-boxes", "0"])).toMatchObject({ status: "stopped", stats: { boxes: 14 } });
    const result = solveJson(args);
    // The six-hump camel's minimum, and that of z * log(z), which is -1 / e.
    const minimum = -1.0316284534898774 - Math.exp(-1);
    expect(result.status).toBe("solved");
    for (const end of result.optimum) expect(end).toBeCloseTo(minimum, 7);
    expect(result.optimizers).toHaveLength(2);
    for (const sign of [1, -1]) {
      expect(covers(result, [sign * 0.0898420131, sign * -0.712656403, Math.exp(-1)], 1e-9)).toBe(true);
    }
  });
});

describe("a run that is ended", () => {
  const SIX = ["-e", ring(6), "--bounds", RING_BOUNDS];

  test("by SIGKILL goes on from its last save, to the right answer", () => {
    const file = join(scratch(), "run.checkpoint");
    const program = `
      import { existsSync } from "node:fs";
      import { compile } from "igoc";
      import { minimizeAsync } from "igoc/runtime";
      const checkpoint = process.argv[1];
      await minimizeAsync(await compile("${ring(6)}", { bounds: "${RING_BOUNDS}" }), { checkpoint, threads: 2, onProgress() {
        if (existsSync(checkpoint)) process.kill(process.pid, "SIGKILL");
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 400);
      } });`;
    const { signal } = spawnSync(process.execPath, ["--input-type=module", "-e", program, file], { cwd: ROOT });
    expect(signal).toBe("SIGKILL");
    const atDeath = solveJson([...SIX, "--resume", file, "--max-boxes", "0"]);
    expect(atDeath.status).toBe("stopped");
    expect(atDeath.stats.boxes).toBeGreaterThan(0);
    expectSame(solveJson([...SIX, "--resume", file]), solveJson([...SIX, "--threads", "1"]));
  });

  test("by Ctrl-C, with workers busy, saves all that it reports", async () => {
    const folder = scratch();
    const args = ["-e", ring(12), "--bounds", RING_BOUNDS];
    const run = start(["solve", ...args, "--threads", "2", "--checkpoint", "c", "--json"], folder);
    await vi.waitUntil(() => existsSync(join(folder, "c")), 60_000);
    run.child.kill("SIGINT");
    expect((await run.closed)[0]).toBe(2);
    const { reason, optimum, stats } = JSON.parse(run.stdout);
    expect(reason).toBe("interrupted");
    const resumed = solveJson([...args, "--resume", "c", "--max-boxes", "0"], folder);
    expect(resumed).toMatchObject({ optimum, stats: { boxes: stats.boxes } });
  });
});

describe("resuming refuses", () => {
  const flipped = (bytes: Buffer, at: number) => bytes.map((byte, k) => (k === at ? byte ^ 4 : byte));

  test.each<[string, (bytes: Buffer) => Uint8Array | string]>([
    ["it is empty", () => ""],
    ["it is not a checkpoint", () => "some notes"],
    ["it is truncated", (bytes) => bytes.subarray(0, 10)],
    ["it is truncated", (bytes) => bytes.subarray(0, bytes.length >> 1)],
    ["it is truncated", (bytes) => bytes.subarray(0, -1)],
    ["it is damaged", (bytes) => flipped(bytes, 13)],
    ["it is damaged", (bytes) => flipped(bytes, bytes.length >> 1)],
    ["it has version 5, which needs a newer igoc", (bytes) => flipped(bytes, 8)],
  ])("a file because %s", (cause, spoil) => {
    const { file } = saved({ maxBoxes: 100 });
    writeFileSync(file, spoil(readFileSync(file)));
    expect(() => minimize(problem, { resume: file })).toThrow(`Cannot resume from ${file}: ${cause}`);
  });

  test("the file of another search, and leaves it as it is", async () => {
    const { file } = saved({ assumeInterior: true });
    const bytes = readFileSync(file);
    const options = { resume: file, checkpoint: file, assumeInterior: true };
    const other = await compile(`${ring(5)} + 1e-30`, { bounds: RING_BOUNDS });
    expect(() => minimize(other, options)).toThrow("another objective");
    expect(() => minimize(problem, { ...options, bounds: { x2: [0, 1] } })).toThrow("other bounds (x2 in [-3, 3])");
    expect(() => minimize(problem, { ...options, maximize: true })).toThrow("a search for the minimum");
    expect(() => minimize(problem, { ...options, assumeInterior: false })).toThrow("it assumes");
    expect(readFileSync(file)).toEqual(bytes);
  });

  test.each([
    [["--resume", "missing"], "Cannot resume from missing: no such file or directory."],
    [["--resume", "."], "Cannot resume from .: it is not a regular file."],
    [["--checkpoint", "no/folder"], "Cannot write the checkpoint no/folder: no such file or directory."],
    [["--checkpoint", "notes"], "Cannot write the checkpoint notes: it exists, and is not a checkpoint."],
    [["--checkpoint", "c", "--method", "prune"], "Only the method auto has checkpoints, and prune does not."],
  ])("%j, on the command line", (flags, message) => {
    const folder = scratch({ notes: "mine" });
    const run = igoc(["solve", "-e", "x", "--bounds", "0..1", ...flags], folder);
    expect(run).toMatchObject({ status: 1, stdout: "", stderr: `error: ${message}\n` });
    expect(readdirSync(folder)).toEqual(["notes"]);
    expect(readFileSync(join(folder, "notes"), "utf8")).toBe("mine");
  });
});

describe("saving", () => {
  test("follows a link, and clears away the draft of a killed run", () => {
    const { folder, file } = saved();
    symlinkSync(file, join(folder, "link"));
    writeFileSync(join(folder, `.run.checkpoint.${spawnSync(process.execPath, ["-v"]).pid}.tmp`), "half");
    const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
    minimize(problem, { checkpoint: join(folder, "link"), maxBoxes: 0 });
    warn.mockRestore();
    expect(lstatSync(join(folder, "link")).isSymbolicLink()).toBe(true);
    expect(readdirSync(folder).sort()).toEqual(["link", "link.1", "run.checkpoint"]);
    expect(minimize(problem, { resume: file, maxBoxes: 0 }).stats.boxes).toBe(0);
  });

  test("warns if it fails, and the result is kept", async () => {
    const folder = scratch();
    const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
    const onProgress = () => rmSync(folder, { recursive: true, force: true });
    const six = await compile(ring(6), { bounds: RING_BOUNDS });
    const result = await minimizeAsync(six, { checkpoint: join(folder, "c"), onProgress, threads: 1 });
    expect(result.status).toBe("solved");
    expect(warn.mock.calls).toEqual([[expect.stringContaining("Cannot write the checkpoint")]]);
    warn.mockRestore();
  });
});
