import fs from "node:fs";

/** The pauses between tries double from 1 ms up to this, and so add up to two seconds. */
const LONGEST_PAUSE = 1024;

/** Renames, replacing any old file. Windows refuses that for as long as a virus scanner or an indexer has one open. */
export function renameOver(from: string, to: string, platform = process.platform): void {
  for (let pause = 1; ; pause *= 2) {
    try {
      fs.renameSync(from, to);
      return;
    } catch (error) {
      const isBusy = ["EPERM", "EACCES", "EBUSY"].includes((error as NodeJS.ErrnoException).code ?? "");
      if (platform !== "win32" || !isBusy || pause > LONGEST_PAUSE) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    }
  }
}
