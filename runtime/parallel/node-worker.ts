/** The program of a worker thread: dist/igoc-thread.js. */
import { parentPort } from "node:worker_threads";
import { serve } from "./serve.js";

parentPort?.on(
  "message",
  serve((answer, moved) => parentPort?.postMessage(answer, moved)),
);
