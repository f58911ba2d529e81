/** The option `start`. */
import { checkIndices, inOrder } from "./module/boxes.js";
import type { Problem } from "./module/problem.js";
import type { Settings } from "./options.js";
import type { Domain } from "./search/domain.js";

/** The point, checked. A variable that is fixed may be left out. */
export function startOf(problem: Problem, domain: Domain, start: Settings["start"] & {}): number[] {
  const { variables } = problem;
  const point = inOrder(variables, start, "The start").map((given, i) => {
    const [lo, hi] = domain.outer.subarray(2 * i);
    const x = given ?? (domain.isFixed(i) ? lo : undefined);
    if (Number.isFinite(x) && lo <= (x as number) && (x as number) <= hi) return x as number;
    throw new RangeError(
      `The start needs a number from ${lo} to ${hi} for ${variables[i]}${x === undefined ? "" : `, not ${x}`}.`,
    );
  });
  checkIndices(
    problem,
    point.flatMap((x) => [x, x]),
  );
  return point;
}
