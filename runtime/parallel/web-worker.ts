/**
 * dist/igoc-worker.js: what a page seldom needs. A long search imports it, and its Web Workers run it. It also has the
 * second proof.
 */

import type { Run } from "../run.js";
import { BUILD } from "./build.js";
import { type Spawn, WorkerPool } from "./pool.js";
import { serve } from "./serve.js";

export { Verification } from "../search/verify/verification.js";
export { BUILD };

const NAME = "igoc-worker";

const spawn: Spawn = (onMessage, onEnd) => {
  const worker = new Worker(import.meta.url, { type: "module", name: NAME });
  worker.onmessage = ({ data }) => onMessage(data);
  worker.onerror = (event) => {
    event.preventDefault();
    onEnd();
  };
  return { post: (message) => worker.postMessage(message), stop: () => worker.terminate() };
};

export default (run: Run, build: string): WorkerPool | undefined =>
  build === BUILD ? new WorkerPool(run, navigator.hardwareConcurrency, spawn) : undefined;

if (self.name === NAME) {
  const handle = serve((answer, transfer) => self.postMessage(answer, { transfer }));
  self.onmessage = ({ data }) => handle(data);
}
