/** Checkpoints as files: where they may be written, how, and when. */

import {
  closeSync,
  constants,
  copyFileSync,
  fsyncSync,
  linkSync,
  openSync,
  readdirSync,
  realpathSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { getSystemErrorMap } from "node:util";
import type { Checkpointer, Run } from "../run.js";
import type { Auto } from "../search/auto.js";
import { CHECKPOINTS } from "../tuning.js";
import { hasMagic, Unusable } from "./blocks.js";
import { renameOver } from "./rename.js";
import { readSnapshot, writeSnapshot } from "./snapshot.js";

/** Turns a refusal, by the system or of the contents, into an error that says what could not be done. */
function attempt<T>(deed: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const { errno = 0, message } = error as NodeJS.ErrnoException;
    const cause = error instanceof Unusable ? message : getSystemErrorMap().get(errno)?.[1];
    throw cause === undefined ? error : new RangeError(`Cannot ${deed}: ${cause}.`, { cause: error });
  }
}

function withFile<T>(path: string, flags: string, use: (file: number) => T): T {
  const file = openSync(path, flags);
  try {
    return use(file);
  } finally {
    closeSync(file);
  }
}

function read<T>(path: string, use: (file: number) => T): T {
  // Opening a pipe would wait for ever.
  if (!statSync(path).isFile()) throw new Unusable("it is not a regular file");
  return withFile(path, "r", use);
}

/** The file that a save is to replace. Renaming onto a symbolic link would replace the link. */
function targetOf(path: string): string {
  if (!statSync(path, { throwIfNoEntry: false })) return path;
  if (!read(path, hasMagic)) throw new Unusable("it exists, and is not a checkpoint");
  return realpathSync(path);
}

const draftOf = (target: string, pid: number): string => join(dirname(target), `.${basename(target)}.${pid}.tmp`);

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== "ESRCH";
  }
}

/** Tries the folder, and removes the drafts of runs that were killed while saving, which may be large. */
function prepare(target: string): void {
  writeFileSync(draftOf(target, process.pid), "");
  for (const name of readdirSync(dirname(target))) {
    const pid = Number(name.split(".").at(-2));
    const draft = draftOf(target, pid);
    if (name === basename(draft) && (pid === process.pid || !isRunning(pid))) rmSync(draft, { force: true });
  }
}

/** At every moment, and after a crash, the target is a whole checkpoint: the old one or the new. */
function replace(target: string, write: (file: number) => void): void {
  const draft = draftOf(target, process.pid);
  try {
    withFile(draft, "wx", (file) => {
      write(file);
      fsyncSync(file);
    });
    renameOver(draft, target);
  } finally {
    rmSync(draft, { force: true });
  }
}

/** Gives the file a second name, or fails if that is taken. Some file systems have no links. */
function duplicate(from: string, to: string): void {
  try {
    linkSync(from, to);
  } catch {
    copyFileSync(from, to, constants.COPYFILE_EXCL);
  }
}

/** A run that this one does not go on from must outlast it. It is kept under the first free name of FILE.1, FILE.2, … */
function keepOld(checkpoint: string, resume: string | undefined): void {
  if (!statSync(checkpoint, { throwIfNoEntry: false })?.size) return;
  const old = realpathSync.native(checkpoint);
  if (resume && realpathSync.native(resume) === old) return;
  for (let k = 1; ; k++) {
    const kept = `${checkpoint}.${k}`;
    try {
      duplicate(old, kept);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "EEXIST") continue;
      throw error;
    }
    process.emitWarning(`${checkpoint} held another run, which is kept as ${kept}. To go on with that one, resume it.`);
    return;
  }
}

function checkpointerOf(checkpoint: string, run: Run, auto: Auto): Checkpointer {
  const deed = `write the checkpoint ${checkpoint}`;
  // The program may change its folder while the search runs.
  const path = resolve(checkpoint);
  attempt(deed, () => prepare(targetOf(path)));
  let warned = false;
  const { ageShare, shortestPeriod, longestPeriod, timeShare } = CHECKPOINTS;
  const checkpointer = {
    due: shortestPeriod as number,
    save(): void {
      const started = run.seconds;
      try {
        attempt(deed, () => replace(targetOf(path), (file) => writeSnapshot(file, run, auto)));
        warned = false;
      } catch (error) {
        // A full disk is no reason to lose the search too.
        if (!warned) process.emitWarning((error as Error).message);
        warned = true;
      }
      const now = run.seconds;
      checkpointer.due =
        now + Math.max(shortestPeriod, Math.min(ageShare * now, longestPeriod), (now - started) / timeShare);
    },
  };
  return checkpointer;
}

export function openCheckpoints(run: Run): Checkpointer | undefined {
  const { auto } = run;
  const { checkpoint, resume, method } = run.settings;
  if (auto === undefined) throw new RangeError(`Only the method auto has checkpoints, and ${method} does not.`);
  const checkpointer = checkpoint ? checkpointerOf(checkpoint, run, auto) : undefined;
  if (resume) attempt(`resume from ${resume}`, () => read(resume, (file) => readSnapshot(file, run, auto)));
  if (checkpoint) attempt(`keep the old checkpoint ${checkpoint}`, () => keepOld(checkpoint, resume));
  return checkpointer;
}
