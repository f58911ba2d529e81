/** The speed and the tightness of F and its gradient, on each engine. */

import type { ParameterValues } from "../../../runtime/module/parameters.js";
import { Grade, type Problem } from "../../../runtime/module/problem.js";
import type { Method } from "../../../runtime/options.js";
import { buildProblem } from "../../driver/build.js";
import type { Objective } from "../../graph/objective.js";
import { assertIdentical, deviation } from "./agreement.js";
import { type Engine, type KernelName, kernelEngine, kernelOutputSize } from "./engine.js";
import { type Samples, sampleBoxes } from "./samples.js";
import { geometricMean, race } from "./timing.js";

export const TARGETS = ["interpreter", "js", "wasm"] as const;
export type Problems = Record<(typeof TARGETS)[number], Problem>;

export interface KernelFigures {
  /** Nanoseconds a box. */
  readonly valueNs: number;
  readonly gradientNs: number;
  /** The geometric mean of the finite, positive widths of F on the boxes. Absent if there are none. */
  readonly boxWidth?: number;
  /** The same on points, where all width is rounding. */
  readonly pointWidth?: number;
}

export interface KernelReport {
  readonly boxes: number;
  /** How far the interpreter's enclosures are from the targets', which are identical. */
  readonly deviation: number;
  readonly engines: Record<keyof Problems, KernelFigures> & { peer?: KernelFigures };
}

export function buildProblems(objective: Objective, method?: Method, parameters?: ParameterValues): Problems {
  const entries = TARGETS.map((target) => {
    const problem = buildProblem(objective, { method, target });
    return [target, problem.bind?.(parameters) ?? problem];
  });
  return Object.fromEntries(entries);
}

/** Enough boxes to defeat branch prediction, and for a large graph few enough that a pass is short. */
export function samplesFor({ graph, variables }: Objective): Samples {
  const pairs = Math.min(Math.max(Math.floor(100_000 / graph.size), 2), 128);
  return sampleBoxes(
    variables.map(({ node: { range } }) => [range.lo, range.hi]),
    2 * pairs,
  );
}

function evaluate(engine: Engine, kernel: KernelName, boxes: Float64Array, count: number): Float64Array {
  const batch = engine(kernel, boxes, count);
  batch.run(count);
  return batch.outputs;
}

function meanWidth(engine: Engine, boxes: Float64Array, count: number): number | undefined {
  const outputs = evaluate(engine, "value", boxes, count);
  const widths = Array.from({ length: count }, (_, k) => {
    const [lo, hi, , grade] = outputs.subarray(4 * k);
    return grade === Grade.UNDEFINED ? 0 : hi - lo;
  }).filter((width) => width > 0 && width < Infinity);
  return widths.length > 0 ? geometricMean(widths) : undefined;
}

/** Throws if the engines disagree. `seconds` is for each kernel of each engine. */
export function measureKernels(problems: Problems, samples: Samples, seconds: number, peer?: Engine): KernelReport {
  const { boxes, points, count } = samples;
  const ours = TARGETS.map((target) => kernelEngine(problems[target]));
  const kernels = ["value", "gradient"] as const;

  const deviations = kernels.map((kernel) => {
    const [interpreter, js, wasm] = ours.map((engine) => evaluate(engine, kernel, boxes, count));
    const size = kernelOutputSize(kernel, problems.wasm.variables.length);
    assertIdentical(js, wasm, size);
    return deviation(interpreter, wasm, size);
  });

  const engines = peer ? [...ours, peer] : ours;
  const batches = engines.flatMap((engine) => kernels.map((kernel) => engine(kernel, boxes, count)));
  const times = race(batches, count, seconds);
  const [interpreter, js, wasm, other] = engines.map((engine, k) => ({
    valueNs: times[2 * k],
    gradientNs: times[2 * k + 1],
    boxWidth: meanWidth(engine, boxes, count),
    pointWidth: meanWidth(engine, points, count),
  }));
  return { boxes: count, deviation: Math.max(...deviations), engines: { interpreter, js, wasm, peer: other } };
}
