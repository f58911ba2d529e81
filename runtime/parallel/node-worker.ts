/** The program of a worker thread: dist/igoc-thread.js. */
import { parentPort, workerData } from "node:worker_threads";
import { UNTRUSTED } from "./messages.js";
import { serve } from "./serve.js";

parentPort?.on(
  "message",
  serve((answer, moved) => parentPort?.postMessage(answer, moved), workerData !== UNTRUSTED),
);
