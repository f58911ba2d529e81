/** Runs the built command, as a user would. `npm test` builds it first. */
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const CLI = join(ROOT, "dist/cli.cjs");
export const PLAIN = { ...process.env, NO_COLOR: "", FORCE_COLOR: undefined };

export function write(folder: string, files: Record<string, string>) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
}

/** A folder with these files, which lasts as long as the test. */
export function scratch(files: Record<string, string> = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "igoc-")));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  write(folder, files);
  return folder;
}

export function igoc(args: string[], cwd = ROOT, env = {}) {
  const options = { cwd, env: { ...PLAIN, ...env }, encoding: "utf8", maxBuffer: 2 ** 28, timeout: 100_000 } as const;
  return spawnSync(process.execPath, [CLI, ...args], options);
}

export const solveJson = (args: string[], cwd = ROOT) => JSON.parse(igoc(["solve", ...args, "--json"], cwd).stdout);

/** Starts the command and collects what it prints. It is ended with the test. */
export function start(args: string[], cwd = ROOT, nodeArgs: string[] = []) {
  const child = spawn(process.execPath, [...nodeArgs, CLI, ...args], { cwd, env: PLAIN });
  const run = { child, stdout: "", stderr: "", closed: once(child, "close") };
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream].on("data", (chunk) => {
      run[stream] += chunk;
    });
  }
  onTestFinished(() => void child.kill("SIGKILL"));
  return run;
}

/** An objective of one variable. */
export const objective = (body: string, head = "") =>
  `${head}export const bounds = [[0, 1]];\nexport default function f(x) {\n  return ${body};\n}\n`;
