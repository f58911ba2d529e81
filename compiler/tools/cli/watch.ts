import { statSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

const POLL_MS = 100;

function stamp(path: string): string {
  try {
    const { ino, size, mtimeNs, ctimeNs } = statSync(path, { bigint: true });
    return `${ino} ${size} ${mtimeNs} ${ctimeNs}`;
  } catch {
    return "missing";
  }
}

/**
 * Runs `build` for ever, again whenever one of the paths that it returned changes. It polls by name: an editor that
 * saves by renaming leaves the system's watchers looking at the old file, and a missing file cannot have one.
 */
export async function watch(first: readonly string[], build: () => Promise<readonly string[]>): Promise<never> {
  for (let paths = first; ; ) {
    // Stamps from before the build, so that a save during it is not missed.
    const before = new Map(paths.map((path) => [path, stamp(path)]));
    paths = await build();
    const stamps = paths.map((path) => before.get(path) ?? stamp(path));
    while (paths.every((path, k) => stamp(path) === stamps[k])) await sleep(POLL_MS);
    // Let the editor finish writing.
    await sleep(POLL_MS / 2);
  }
}
