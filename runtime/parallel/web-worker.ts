/**
 * dist/igoc-worker.js: what a page seldom needs. A long search imports it, and its Web Workers run it. It also has the
 * second proof, and the contractors of search/extras.ts.
 */

import type { ContradictionError } from "../contradiction.js";
import type { Result } from "../result.js";
import type { Run } from "../run.js";
import type { Strategy } from "../search/auto.js";
import { WITH_EXTRAS } from "../search/extras.js";
import { type SecondProof, Verification } from "../search/verify/verification.js";
import { BUILD } from "./build.js";
import { lossOfWorker } from "./messages.js";
import { type Spawn, WorkerPool } from "./pool.js";
import { serve } from "./serve.js";

export { BUILD };

const NAME = "igoc-worker";

const spawn: Spawn = (onMessage, onEnd) => {
  const worker = new Worker(import.meta.url, { type: "module", name: NAME });
  worker.onmessage = ({ data }) => onMessage(data);
  worker.onerror = (event) => {
    event.preventDefault();
    console.warn(lossOfWorker(event));
    onEnd();
  };
  return { post: (message) => worker.postMessage(message), stop: () => worker.terminate() };
};

/** A page may forbid workers. A main file of another build, which passes its own, gets none. */
export default function spawnPool(run: Run, build = BUILD): WorkerPool | undefined {
  try {
    return build === BUILD ? new WorkerPool(run, navigator.hardwareConcurrency, spawn) : undefined;
  } catch {
    return undefined;
  }
}

/** The `Extras` of a host. The main file has a class of its own for a contradiction, which is the one to throw. */
export function extras(Contradiction: typeof ContradictionError): {
  strategy: Strategy;
  startVerification(run: Run, result: Result): SecondProof;
} {
  function withOwnErrors<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      const { code, finding } = error as ContradictionError;
      throw code === "IGOC_CONTRADICTION" ? new Contradiction(finding) : error;
    }
  }
  const startVerification = (run: Run, result: Result): SecondProof => {
    const verification = withOwnErrors(() => new Verification(run, result));
    return {
      advance: (seconds) => withOwnErrors(() => verification.advance(seconds)),
      progress: () => verification.progress(),
      result: () => withOwnErrors(() => verification.result()),
    };
  };
  return { strategy: WITH_EXTRAS, startVerification };
}

if (globalThis.self?.name === NAME) {
  const handle = serve((answer, transfer) => self.postMessage(answer, { transfer }));
  self.onmessage = ({ data }) => handle(data);
}
