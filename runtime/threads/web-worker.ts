/** The program of a Web Worker: dist/igoc-worker.js. */
import { serve } from "./serve.js";

const handle = serve((answer, transfer) => postMessage(answer, { transfer }));
addEventListener("message", ({ data }) => handle(data));
