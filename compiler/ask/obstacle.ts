/** What keeps a search that has stopped from its goal, as far as its hardest box shows. It is a guess, and proves nothing. */
import { Grade, type Interval, type Problem } from "../../runtime/module/problem.js";
import type { Result } from "../../runtime/result.js";
import { UNBOUNDED_FROM } from "../../runtime/tuning.js";
import { outputsOf } from "./evaluate.js";

export type Obstacle = { readonly box: readonly Interval[] } & (
  | {
      /** These variables go without limit there, each in the direction of its `ends`. */
      readonly cause: "no bound";
      readonly variables: readonly number[];
      readonly ends: readonly (1 | -1)[];
    }
  /** f has no finite bound there, may jump, or may be undefined. Its partials by these variables are unbounded. */
  | { readonly cause: "pole" | "jump" | "edge"; readonly variables: readonly number[] }
  /** It is open whether these constraints hold there. */
  | { readonly cause: "constraints"; readonly constraints: readonly string[] }
  | { readonly cause: "rounding" | "work" }
);

const indicesWhere = <T>(items: readonly T[], test: (item: T, i: number) => boolean): number[] =>
  [...items.keys()].filter((i) => test(items[i], i));

/** `problem` has the values of its parameters. */
export function obstacleOf(problem: Problem, result: Result, maximize: boolean): Obstacle | undefined {
  const { hardestBox, optimizers, reason, optimum } = result;
  // The papers' methods name no hardest box. If only one box is left, that is it.
  const box = hardestBox ?? (reason && optimizers?.length === 1 ? optimizers[0].box : undefined);
  if (box === undefined || reason === "feasibility" || reason === "assumption") return undefined;
  const isStuck = reason === "precision";
  const hasBound = Number.isFinite(optimum[maximize ? 1 : 0]);
  const far = indicesWhere(box, ([lo, hi]) => Math.max(-lo, hi) >= UNBOUNDED_FROM);
  const open = far.filter((i) => !problem.bounds[i].every(Number.isFinite));
  if (open.length > 0)
    return { box, cause: "no bound", variables: open, ends: open.map((i) => (box[i][1] >= -box[i][0] ? 1 : -1)) };

  const [value, [grade], ...partials] = outputsOf(problem, "gradient", box);
  const steep = indicesWhere(partials, ([lo, hi]) => !(hi - lo < Infinity));
  const variables = steep.length > 0 ? steep : indicesWhere(partials, ([lo, hi]) => lo !== 0 || hi !== 0);
  // A box that is still wide has poles and jumps that more work would deal with.
  if (!isStuck && hasBound) return { box, cause: "work" };
  if (!hasBound && !Number.isFinite(value[maximize ? 1 : 0])) return { box, cause: "pole", variables };
  if (!isStuck) return { box, cause: "work" };
  if (grade <= Grade.DEFINED) return { box, cause: grade === Grade.DEFINED ? "jump" : "edge", variables };
  const truths = outputsOf(problem, "constraints", box);
  const constraints = (problem.constraints ?? []).filter(
    (_, k) => truths[2 * k][0] === 0 || truths[2 * k + 1][0] === Grade.UNDEFINED,
  );
  if (constraints.length > 0) return { box, cause: "constraints", constraints };
  // A box can be at the limit of rounding while it is still wide.
  return { box: result.point?.map((x): Interval => [x, x]) ?? box, cause: "rounding" };
}
