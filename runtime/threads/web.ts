/** dist/igoc-worker.js: threads for a browser. A long search imports it, and its Web Workers run it. */
import { BUILD } from "../host.js";
import type { Run } from "../run.js";
import { Crew, type Spawn } from "./crew.js";
import { serve } from "./serve.js";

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

export default (run: Run, build: string): Crew | undefined =>
  build === BUILD ? new Crew(run, navigator.hardwareConcurrency, spawn) : undefined;

if (self.name === NAME) {
  const handle = serve((answer, transfer) => self.postMessage(answer, { transfer }));
  self.onmessage = ({ data }) => handle(data);
}
