/** What the contractors declare, and how a search selects them by that. */
import { describe, expect, test } from "vitest";
import { buildProblem } from "../../compiler/driver/build.js";
import { readExpression } from "../../compiler/frontend/typescript/index.js";
import { instantiate } from "../../runtime/module/machine.js";
import type { Problem } from "../../runtime/module/problem.js";
import { resolveOptions } from "../../runtime/options.js";
import { Auto } from "../../runtime/search/auto.js";
import { Domain } from "../../runtime/search/domain.js";
import { Random } from "../functions/doubles.js";
import { randomPoint } from "../kernels/checks.js";
import { SHAPE_NAMES, wildCase } from "../kernels/objectives.js";
import { objectiveOf, SEED, scaled, valueOfTerm } from "../kernels/terms.js";
import { isValue } from "../oracle/mpfr.js";
import { CONTRACTORS } from "./contractors.js";

const SETTINGS = resolveOptions();
const problemOf = (text: string, more = {}) =>
  buildProblem(readExpression(text, { bounds: "-2..3", ...more }).objective);

/** Without `boundsOnly`, it has only the contractors that declare no need of that. */
function searchOf(problem: Problem, boundsOnly = true) {
  const contractors = Object.values(CONTRACTORS).filter(({ needs }) => boundsOnly || !needs.boundsOnly);
  return new Auto(problem, Domain.of(problem, SETTINGS), SETTINGS, { contractors });
}

function selected(problem: Problem) {
  const [{ stages }] = searchOf(problem).solvers;
  return Object.keys(CONTRACTORS).filter((name) => stages.some(({ contractor }) => contractor === CONTRACTORS[name]));
}

describe("a search", () => {
  const tree = problemOf("sin(w * x) + sin(x * y) + sin(y * z)");

  test("has only the contractors whose kernels the module has", () => {
    const plain = ["naturalExtension", "monotonicity", "upperBound", "meanValue", "pruning"];
    expect(selected({ ...tree, structure: undefined })).toEqual(plain);
    expect(selected(tree)).not.toContain("leastSquares");
    expect(selected(problemOf("(x * y - 1) ** 2 + (x + y) ** 2"))).toContain("leastSquares");
  });

  test("leaves out those that assume bounds alone, where that is not so", () => {
    const kept = selected(problemOf("sin(w * x) + sin(x * y) + sin(y * z)", { subjectTo: "w + z === 1" }));
    const dropped = selected(tree).filter((name) => !kept.includes(name));
    expect(dropped).toEqual(["treeBound", "belowIncumbent", "monotonicity", "concavity", "newton", "stationarity"]);
  });

  test.each([
    ["x <= 2", 2, true],
    ["x + y <= 2", 1, true],
    ["x + y <= 1", 1, false],
  ])("subject to %s has %d parts, and proves uniqueness: %s", (subjectTo, parts, unique) => {
    const search = searchOf(problemOf("exp((x - 1) ** 2 + cosh(y))", { subjectTo }));
    while (search.step());
    const [lo, hi] = search.optimum();
    expect(search.solvers).toHaveLength(parts);
    expect(lo <= Math.E && Math.E < hi && hi - lo < 1e-7).toBe(true);
    expect(search.finish().optimizers.map((optimizer) => optimizer.unique)).toEqual([unique]);
  });
});

/** Whether a search keeps a point that is its incumbent for good, as if a constraint forbade every lower one. */
function keeps(problem: Problem, point: number[], value: number, boundsOnly: boolean): boolean {
  const [solver] = searchOf(problem, boundsOnly).solvers;
  const { queue, context, variables } = solver;
  context.incumbent.value = value;
  context.incumbent.update = () => {};
  while (solver.work < 300 && queue.hasWork(solver.threshold)) solver.step();
  let isKept = false;
  queue.each((from, at) => {
    const holds = variables.every((i, k) => from[at + 2 * k] <= point[i] && point[i] <= from[at + 2 * k + 1]);
    isKept ||= holds && queue.lowerOf(from, at) <= value;
  });
  return isKept;
}

test("a contractor that does not assume bounds alone keeps every point that is as low as the incumbent", () => {
  const random = new Random(SEED + 11);
  let [tried, lost] = [0, 0];
  for (let round = 0; round < scaled(80); round++) {
    const { f, bounds } = wildCase(random, random.pick(SHAPE_NAMES));
    const objective = objectiveOf(f, bounds);
    const problem = objective && buildProblem(objective, { method: "auto" });
    // The incumbent is a value of f only if the model is all of f.
    if (problem?.structure?.parts[0]?.variables.length !== bounds.length) continue;
    if (problem.format > 1) continue;
    if ("outer" in instantiate(problem, 1).kernels || problem.innerBounds.some(([lo, hi]) => lo > hi)) continue;
    const point = randomPoint(random, problem.innerBounds);
    const value = valueOfTerm(f, point);
    if (!isValue(value)) continue;
    expect(keeps(problem, point, value.hi, false), `${f.text} at ${point}`).toBe(true);
    tried++;
    if (!keeps(problem, point, value.hi, true)) lost++;
  }
  // The others do lose such points, so a false declaration would show.
  expect(tried).toBeGreaterThan(scaled(10));
  expect(lost).toBeGreaterThan(tried / 3);
});
