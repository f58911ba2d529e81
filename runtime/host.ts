import type { Run } from "./run.js";
import type { Crew } from "./threads/crew.js";

declare const IGOC_BUILD: string | undefined;

/** Names this build. Threads run a file of their own, and a stale copy of that would misread what it is given. */
export const BUILD = typeof IGOC_BUILD === "string" ? IGOC_BUILD : "";

/** Keeps a run's checkpoint. */
export interface Keeper {
  /** When the next save is due, in the run's own seconds. */
  readonly due: number;
  save(): void;
}

/** What the runtime needs of its surroundings. */
export interface Host {
  /** Workers for a run of the method `auto`, where they can be had. */
  hire(run: Run): Promise<Crew | undefined>;
  /** Restores the run from `resume`, and returns the keeper of its `checkpoint`. */
  openCheckpoints(run: Run): Keeper | undefined;
}

/** A browser's. The entry for Node, node/index.ts, puts its own in their place. */
export const host: Host = {
  async hire(run) {
    try {
      // Only a long search fetches this. Vite and webpack know the form of the URL, and copy the file.
      const { href } = new URL("./igoc-worker.js", import.meta.url);
      const web: typeof import("./threads/web.js") = await import(/* @vite-ignore */ /* webpackIgnore: true */ href);
      return web.default(run, BUILD);
    } catch {
      return undefined;
    }
  },

  openCheckpoints() {
    throw new RangeError("Checkpoints need Node.");
  },
};
