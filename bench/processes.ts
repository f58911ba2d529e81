/** Whole processes, timed. `igoc` is the built command, so run `npm run build` first. */
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Result } from "../runtime/result.js";

export const scratch: string = mkdtempSync(join(tmpdir(), "igoc-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

export interface Timed {
  readonly stdout: string;
  readonly stderr: string;
  readonly seconds: number;
}

/** Undefined if the command is not installed. `variables` are added to its environment. */
export function timed(command: string, args: readonly string[], variables: NodeJS.ProcessEnv = {}): Timed | undefined {
  const env = { ...process.env, ...variables };
  const start = performance.now();
  const { error, stdout, stderr } = spawnSync(command, args, { env, encoding: "utf8", maxBuffer: 2 ** 28 });
  if (error && "code" in error && error.code === "ENOENT") return undefined;
  if (error) throw error;
  return { stdout, stderr, seconds: (performance.now() - start) / 1000 };
}

export function igoc(args: readonly string[], nodeOptions: readonly string[] = []): Timed {
  const cli = fileURLToPath(new URL("../dist/cli.cjs", import.meta.url));
  return timed(process.execPath, [...nodeOptions, cli, ...args]) as Timed;
}

/** JSON has no infinite numbers, so the command prints them as strings. */
const infinities = (_: string, value: unknown): unknown =>
  value === "Infinity" || value === "-Infinity" ? Number(value) : value;

/** `igoc solve` on one thread. */
export function solve(args: readonly string[]): { result: Result; seconds: number } {
  const { stdout, stderr, seconds } = igoc(["solve", ...args, "--json", "--threads", "1"]);
  if (stdout === "") throw new Error(stderr);
  return { result: JSON.parse(stdout, infinities), seconds };
}
