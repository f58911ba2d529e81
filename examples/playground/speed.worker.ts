/** The measurement of `igoc bench`. It takes a second or two, so it has a thread of its own. */
import { readExpression } from "../../compiler/frontend/typescript/index.js";
import { buildProblems, measureKernels, samplesFor } from "../../compiler/tools/measure/kernels.js";
import type { Source } from "./speed.js";

const SECONDS_EACH = 0.2;

self.onmessage = ({ data: { text, ...options } }: MessageEvent<Source>): void => {
  const { objective } = readExpression(text, options);
  postMessage(measureKernels(buildProblems(objective, "csendes-ratz"), samplesFor(objective), SECONDS_EACH));
};
