import type { Run } from "./run.js";

/** Another thread, which runs `serve` (threads/serve.ts). */
export interface Thread {
  post(message: unknown): void;
  stop(): void;
}

/** Keeps a run's checkpoint. */
export interface Keeper {
  /** When the next save is due, in the run's own seconds. */
  readonly due: number;
  save(): void;
}

/** What the runtime needs of its surroundings. */
export interface Host {
  cores(): number;
  /** It may throw, or call `onEnd` later, where threads cannot be had. */
  spawn(onMessage: (message: never) => void, onEnd: () => void): Thread;
  /** Restores the run from `resume`, and returns the keeper of its `checkpoint`. */
  openCheckpoints(run: Run): Keeper | undefined;
}

/** A browser's. The entry for Node, node/index.ts, puts its own in their place. */
export const host: Host = {
  cores: () => globalThis.navigator?.hardwareConcurrency ?? 1,

  spawn(onMessage, onEnd) {
    // Bundlers that can emit a worker look for exactly this form.
    const worker = new Worker(new URL("./igoc-worker.js", import.meta.url), { type: "module" });
    worker.onmessage = ({ data }) => onMessage(data as never);
    worker.onerror = (event) => {
      event.preventDefault();
      onEnd();
    };
    return { post: (message) => worker.postMessage(message), stop: () => worker.terminate() };
  },

  openCheckpoints() {
    throw new RangeError("The options checkpoint and resume need Node, for its files.");
  },
};
