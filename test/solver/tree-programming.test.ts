import { expect, test } from "vitest";
import { buildProblem } from "../../compiler/driver/build.js";
import { instantiate } from "../../runtime/module/machine.js";
import { resolveOptions } from "../../runtime/options.js";
import { Auto } from "../../runtime/search/auto.js";
import { TreeProgramming } from "../../runtime/search/bounds/tree-programming.js";
import { Domain } from "../../runtime/search/domain.js";
import { Random } from "../functions/doubles.js";
import { ensure } from "../functions/enclose.js";
import { randomPoint } from "../kernels/checks.js";
import { wildCase } from "../kernels/objectives.js";
import { objectiveOf, SEED, scaled, valueOfTerm } from "../kernels/terms.js";
import { isValue } from "../oracle/mpfr.js";

test("tree dynamic programming keeps each point that is as low as the incumbent, in cells whose floors are below it", () => {
  const random = new Random(SEED + 5);
  let [programmes, useful] = [0, 0];
  for (let round = 0; round < scaled(40); round++) {
    const { f, bounds, maximize } = wildCase(random, "chain");
    const objective = objectiveOf(f, bounds);
    const problem = objective && buildProblem(objective, { method: "auto" });
    if (!problem?.structure?.models[0].links || problem.structure.parts[0].variables.length < bounds.length) continue;
    const settings = resolveOptions({ maximize });
    const [{ context }] = new Auto(problem, Domain.of(problem, settings), settings).solvers;
    if ("outer" in instantiate(problem, 1).kernels) continue;

    const points = Array.from({ length: 12 }, () => randomPoint(random, problem.bounds));
    const samples = points.flatMap((point) => {
      const value = valueOfTerm(f, point);
      return isValue(value) ? [{ point, height: maximize ? -value.lo : value.hi }] : [];
    });
    const lowest = samples.sort((a, b) => a.height - b.height).slice(0, 3);
    if (lowest.length < 3) continue;
    context.incumbent.value = lowest[2].height;
    const programme = new TreeProgramming(context, 2000);
    programme.advance(4000);
    for (const { point, height } of lowest) {
      const isKept = programme.cells.every(({ ends, floor }, i) =>
        floor.some((least, c) => ends[2 * c] <= point[i] && point[i] <= ends[2 * c + 1] && !(least > height)),
      );
      ensure(isKept, "tree dynamic programming keeps the point", { f: f.text, bounds, maximize, point, height });
    }
    programmes++;
    if (programme.useful) useful++;
  }
  expect(programmes).toBeGreaterThan(scaled(4));
  expect(useful).toBeGreaterThan(programmes / 3);
});
