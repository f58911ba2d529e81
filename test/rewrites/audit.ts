/** Solves an objective on its bounds and on parts of them, and looks for a point that refutes a result. */

import { validate } from "../../compiler/analysis/validate/validate.js";
import { build } from "../../compiler/driver/build.js";
import { wasmCode } from "../../compiler/driver/targets.js";
import { minimize } from "../../runtime/index.js";
import type { Box } from "../../runtime/module/problem.js";
import type { Random } from "../functions/doubles.js";
import { randomPoint } from "../kernels/checks.js";
import { boundsText, objectiveOf, type Term, valueOfTerm } from "../kernels/terms.js";
import { isValue } from "../oracle/mpfr.js";

export interface Audit {
  /** The searches that used the rewrites, and how many of them finished. */
  solves: number;
  solved: number;
  /** What the searches got wrong, and what the check at compile time says. */
  wrong?: string;
  mismatch?: string;
}

const BOXES = 4;
const MOST_BOXES = 300;

const holds = (box: Box, point: readonly number[]) => point.every((x, i) => box[i][0] <= x && x <= box[i][1]);
const meet = (a: Box, b: Box) => a.every(([lo, hi], i) => lo <= b[i][1] && b[i][0] <= hi);

/** Each side is whole, or cut at one end or both. */
function partOf(random: Random, bounds: Box): number[][] {
  const [p, q] = [randomPoint(random, bounds), randomPoint(random, bounds)];
  return bounds.map(([lo, hi], i) => {
    const [a, b] = [Math.min(p[i], q[i]), Math.max(p[i], q[i])];
    return random.below(bounds.length) > 2
      ? [lo, hi]
      : random.pick([
          [lo, b],
          [a, hi],
          [a, b],
        ]);
  });
}

/** The searches run on the kernels as the passes made them, whatever the check says. It is given `trials` trials. */
export function audit(random: Random, f: Term, declared: number[][], trials?: number): Audit {
  const objective = objectiveOf(f, declared);
  if (objective === undefined) return { solves: 0, solved: 0 };
  const { problem } = build(objective, { method: "auto", trials: 0 });
  // A module for the papers' methods has no structure, so a search in it has only F and its gradient.
  const bare = build(objective, { method: "csendes-ratz", trials: 0 }).problem;
  const where = `${f.text} on ${boundsText(declared)}`;
  const mismatch = validate(problem, objective, wasmCode, trials);
  const found: Audit = { solves: 0, solved: 0, mismatch: mismatch && `${mismatch}, for ${where}` };
  const inner = problem.innerBounds;
  if (inner.some(([lo, hi]) => lo > hi)) return found;

  try {
    const boxes = [inner, ...Array.from({ length: BOXES - 1 }, () => partOf(random, inner))];
    const runs = boxes.flatMap((box) =>
      [false, true].map((maximize) => {
        const options = { maximize, bounds: box === inner ? undefined : box, maxBoxes: MOST_BOXES };
        found.solves++;
        const plain = minimize(bare, { ...options, maxBoxes: MOST_BOXES / 3 });
        return { box, maximize, plain, result: minimize(problem, options) };
      }),
    );
    // Every search's best point is a sharp sample for all the others. MPFR reads f from the term, not from the graph.
    const points = [
      ...runs.flatMap(({ plain, result }) => [plain.point, result.point]).filter((point) => point !== null),
      ...Array.from({ length: 4 }, () => randomPoint(random, inner)),
    ];
    const distinct = new Map(points.map((point) => [point.join(), point]));
    const samples = [...distinct.values()].map((point) => ({ point, value: valueOfTerm(f, point) }));

    for (const { box, maximize, plain, result } of runs) {
      const [lo, hi] = result.optimum;
      const refute = (claim: string) => {
        found.wrong ??= `${claim}: ${maximize ? "max" : "min"} [${lo}, ${hi}] on ${JSON.stringify(box)} of ${where}`;
      };
      if (result.status !== "stopped") found.solved++;
      // The point meets an equation only to rounding, and the result then says so by a box that is more than a point.
      const isBeside = /[!=]==/.test(f.text) && result.feasibleBox?.some(([a, b]) => a < b);
      for (const { point, value } of samples.filter((sample) => holds(box, sample.point))) {
        const isBest = !isBeside && point.join() === result.point?.join();
        if (value === "undefined" && (isBest || result.definedEverywhere)) refute(`f is undefined at ${point}`);
        if (!isValue(value)) continue;
        const [isAbove, isBelow] = [value.lo > hi, value.hi < lo];
        if (isBest ? isAbove || isBelow : maximize ? isAbove : isBelow) refute(`f is ${value.near} at ${point}`);
      }
      if (lo > plain.optimum[1] || hi < plain.optimum[0]) refute(`the plain search has [${plain.optimum}]`);
      const covers = [plain, result].map(({ optimizers }) => optimizers ?? []);
      const shared = covers[0].some((a) => covers[1].some((b) => meet(a.box, b.box)));
      if (!shared && plain.point !== null) refute("the plain search has other optimizers");
    }
  } catch (error) {
    found.wrong ??= `${error} for ${where}`;
  }
  return found;
}
