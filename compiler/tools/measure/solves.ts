import { minimize } from "../../../runtime/index.js";
import type { Problem } from "../../../runtime/module/problem.js";
import type { Options } from "../../../runtime/options.js";
import type { Result } from "../../../runtime/result.js";

/** A search is repeated until it has had this many seconds, so that short ones are timed warm. */
const ENOUGH = 0.3;

/** The quickest run of each search. They take turns. Throws if two enclose different optima. */
export function measureSolves(searches: readonly (readonly [Problem, Options])[]): Result[] {
  const best: Result[] = [];
  const spent = searches.map(() => 0);
  while (spent.some((seconds) => seconds < ENOUGH)) {
    searches.forEach(([problem, options], k) => {
      if (spent[k] >= ENOUGH) return;
      const start = performance.now();
      const result = minimize(problem, options);
      spent[k] += (performance.now() - start) / 1000;
      if (best[k] === undefined || result.stats.seconds < best[k].stats.seconds) best[k] = result;
    });
  }
  const optima = best.filter(({ status, assumptions }) => status !== "empty" && !assumptions).map((r) => r.optimum);
  if (optima.some(([lo]) => optima.some(([, hi]) => lo > hi))) {
    throw new Error(`The searches disagree on the optimum: ${optima.map((x) => `[${x.join(", ")}]`).join(", ")}.`);
  }
  return best;
}
