import { type BigIntStats, mkdirSync, realpathSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { getSystemErrorMap } from "node:util";
import { renameOver } from "../../../runtime/checkpoint/rename.js";
import { UsageError } from "./errors.js";

/** Runs `action`, and turns a refusal by the system into a message that names the file. */
export function attempt<T>(verb: "read" | "write", path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const cause = getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0)?.[1];
    throw cause === undefined ? error : new UsageError(`Cannot ${verb} ${path}: ${cause}.`);
  }
}

/** An inode's number can pass 2⁵³, as it does on Windows, and two files would then seem one. */
const find = (path: string): BigIntStats | undefined => statSync(path, { bigint: true, throwIfNoEntry: false });

/** Node's own recursive `mkdir` never returns where the system answers "no such file", as it does under /proc. */
function makeFolder(path: string): void {
  if (find(path) || path === dirname(path)) return;
  makeFolder(dirname(path));
  try {
    mkdirSync(path);
  } catch (error) {
    // Another compilation may have made it meanwhile.
    if (!find(path)) throw error;
  }
}

/** Refuses a path that is not for writing. Files are compared by identity, since links give one many names. */
export function checkOutput(path: string, inputs: readonly string[]): void {
  const old = attempt("write", path, () => find(path));
  if (old === undefined) return;
  if (!old.isFile()) throw new UsageError(`Cannot write ${path}: it is not a regular file.`);
  if (inputs.map(find).some((input) => input?.ino === old.ino && input.dev === old.dev)) {
    throw new UsageError(`Cannot write ${path}: it is an input. Choose another name.`);
  }
}

/** Writes each text to its path. No file is replaced until all are written in full, and none of `inputs` ever is. */
export function writeFiles(texts: ReadonlyMap<string, string>, inputs: readonly string[]): void {
  for (const path of texts.keys()) checkOutput(path, inputs);
  const drafts: { path: string; target: string; draft: string }[] = [];
  try {
    for (const [path, text] of texts) {
      attempt("write", path, () => {
        // Renaming onto a symbolic link would replace the link.
        const target = find(path) ? realpathSync(path) : path;
        const draft = join(dirname(target), `.igoc-${process.pid}-${drafts.length}.tmp`);
        makeFolder(dirname(target));
        drafts.push({ path, target, draft });
        writeFileSync(draft, text, { flush: true });
      });
    }
    for (const { path, target, draft } of drafts) attempt("write", path, () => renameOver(draft, target));
  } finally {
    for (const { draft } of drafts) rmSync(draft, { force: true });
  }
}
