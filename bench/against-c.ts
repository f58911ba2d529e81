/** A compiled module's `evaluateBatch`, against the same program in C. */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { build } from "../compiler/driver/build.js";
import { emitModule } from "../compiler/driver/module.js";
import type { Objective } from "../compiler/graph/objective.js";
import { lowerProgram } from "../compiler/lower/program.js";
import type { KernelName } from "../compiler/tools/measure/engine.js";
import { samplesFor } from "../compiler/tools/measure/kernels.js";
import { ROUND_MS, race } from "../compiler/tools/measure/timing.js";
import type { Evaluators } from "../runtime/module/evaluators.js";
import { compileC } from "./c.js";

/** Nanoseconds a box. */
export type Comparison = Record<KernelName, { readonly c: number; readonly wasm: number }>;

/** The two take turns this often, so that a slow spell falls on both. */
const TURNS = 10;

/** Throws if the two differ in any bit, but for the sign of a zero, which `evaluateBatch` clears. */
export async function compareWithC(objective: Objective, seconds: number): Promise<Comparison> {
  const { boxes, count } = samplesFor(objective);
  const text = emitModule(objective).code;
  const { evaluateBatch }: Evaluators = await import(`data:text/javascript,${encodeURIComponent(text)}`);
  const folder = mkdtempSync(join(tmpdir(), "igoc-"));
  try {
    const program = lowerProgram(build(objective).plan.kernels);
    const runC = compileC(program, objective.variables.length, boxes, ROUND_MS, folder);
    const compare = (kernel: KernelName): Comparison[KernelName] => {
      const [values, gradients] = [new Float64Array(2 * count), new Float64Array(boxes.length)];
      const run = (): void => evaluateBatch(boxes, values, kernel === "gradient" ? gradients : undefined);
      const best = { c: Infinity, wasm: Infinity };
      for (let turn = 0; turn < TURNS; turn++) {
        const c = runC(kernel, seconds / TURNS);
        best.c = Math.min(best.c, c.ns);
        best.wasm = Math.min(best.wasm, race([{ run, outputs: values }], count, seconds / TURNS)[0]);
        const isSame = (ours: Float64Array, its: Float64Array): boolean => ours.every((x, k) => x === its[k]);
        if (!isSame(values, c.values) || !isSame(gradients, c.gradients)) {
          throw new Error(`C and WebAssembly differ on the ${kernel} of ${objective.name}.`);
        }
      }
      return best;
    };
    return { value: compare("value"), gradient: compare("gradient") };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
