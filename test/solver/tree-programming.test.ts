import { expect, test } from "vitest";
import { buildProblem } from "../../compiler/driver/build.js";
import { instantiate } from "../../runtime/module/machine.js";
import { resolveOptions } from "../../runtime/options.js";
import { Auto } from "../../runtime/search/auto.js";
import { Sieve } from "../../runtime/search/bounds/tree-programming.js";
import { Domain } from "../../runtime/search/domain.js";
import { Random } from "../functions/doubles.js";
import { ensure } from "../functions/enclose.js";
import { randomPoint } from "../kernels/checks.js";
import { wildCase } from "../kernels/objectives.js";
import { objectiveOf, SEED, scaled, valueOfTerm } from "../kernels/terms.js";
import { isValue } from "../oracle/mpfr.js";

test("the sieve keeps each point that is as low as the best value, in cells whose floors are below it", () => {
  const random = new Random(SEED + 5);
  let [sieves, useful] = [0, 0];
  for (let round = 0; round < scaled(40); round++) {
    const { f, bounds, maximize } = wildCase(random, "chain");
    const objective = objectiveOf(f, bounds);
    const problem = objective && buildProblem(objective, { method: "auto" });
    if (!problem?.structure?.models[0].links || problem.structure.parts[0].variables.length < bounds.length) continue;
    const settings = resolveOptions({ maximize });
    const [{ landscape }] = new Auto(problem, Domain.of(problem, settings), settings).solvers;
    if ("outer" in instantiate(problem, 1).kernels) continue;

    const points = Array.from({ length: 12 }, () => randomPoint(random, problem.bounds));
    const samples = points.flatMap((point) => {
      const value = valueOfTerm(f, point);
      return isValue(value) ? [{ point, height: maximize ? -value.lo : value.hi }] : [];
    });
    const lowest = samples.sort((a, b) => a.height - b.height).slice(0, 3);
    if (lowest.length < 3) continue;
    landscape.best = lowest[2].height;
    const sieve = new Sieve(landscape, 2000);
    sieve.advance(4000);
    for (const { point, height } of lowest) {
      const isKept = sieve.cells.every(({ ends, floor }, i) =>
        floor.some((least, c) => ends[2 * c] <= point[i] && point[i] <= ends[2 * c + 1] && !(least > height)),
      );
      ensure(isKept, "the sieve keeps the point", { f: f.text, bounds, maximize, point, height });
    }
    sieves++;
    if (sieve.useful) useful++;
  }
  expect(sieves).toBeGreaterThan(scaled(4));
  expect(useful).toBeGreaterThan(sieves / 3);
});
