import { describe, expect, test } from "vitest";
import { buildProblem } from "../../compiler/driver/build.js";
import { compile } from "../../compiler/index.js";
import { minimize as minimizeInBrowser } from "../../runtime/index.js";
import { instantiate } from "../../runtime/module/machine.js";
import { minimize } from "../../runtime/node.js";
import { resolveOptions } from "../../runtime/options.js";
import { Auto } from "../../runtime/search/auto.js";
import { Domain } from "../../runtime/search/domain.js";
import { WITH_EXTRAS } from "../../runtime/search/extras.js";
import { pairProgramming } from "../../runtime/search/tree/pairs.js";
import { treeProgramming } from "../../runtime/search/tree/programming.js";
import { stepsOf } from "../../runtime/search/tree/shape.js";
import { Random } from "../functions/doubles.js";
import { ensure } from "../functions/enclose.js";
import { randomPoint } from "../kernels/checks.js";
import { wildCase } from "../kernels/objectives.js";
import { objectiveOf, SEED, scaled, valueOfTerm } from "../kernels/terms.js";
import { isValue } from "../oracle/mpfr.js";
import { indices, problemOf, SHAPES } from "./trees.js";

/** Runs a form of the programming for so much work, with an incumbent that stays as it is given. */
function findingsOf(programming, problem, maximize: boolean, incumbent: number, work: number) {
  const settings = resolveOptions({ maximize });
  const [{ context }] = new Auto(problem, Domain.of(problem, settings), settings).solvers;
  context.incumbent.value = incumbent;
  context.incumbent.update = () => {};
  const findings = { cells: [], bytes: 0 };
  let left = work;
  for (const done of programming(context, context.kernels.decomposition, findings)) {
    left -= done;
    if (left < 0) break;
  }
  const keeps = (point: number[], height: number) =>
    !(context.floor > height) &&
    findings.cells.every(({ ends, floors }, i) =>
      floors.some((least, c) => ends[2 * c] <= point[i] && point[i] <= ends[2 * c + 1] && !(least > height)),
    );
  const widths = findings.cells.map(({ ends, floors }) =>
    floors.reduce((sum, _, c) => sum + ends[2 * c + 1] - ends[2 * c], 0),
  );
  return { keeps, isUseful: widths.some((width, i) => width < 0.99 * (problem.bounds[i][1] - problem.bounds[i][0])) };
}

test("tree dynamic programming keeps each point that is as low as the incumbent, in cells whose floors are below it", () => {
  const random = new Random(SEED + 5);
  const useful: boolean[] = [];
  for (let round = 0; round < scaled(40); round++) {
    const { f, bounds, maximize } = wildCase(random, "chain");
    const objective = objectiveOf(f, bounds);
    const problem = objective && buildProblem(objective, { method: "auto" });
    if (!problem?.structure?.models[0].links || problem.structure.parts[0].variables.length < bounds.length) continue;
    if ("outer" in instantiate(problem, 1).kernels) continue;

    const points = Array.from({ length: 12 }, () => randomPoint(random, problem.bounds));
    const samples = points.flatMap((point) => {
      const value = valueOfTerm(f, point);
      return isValue(value) ? [{ point, height: maximize ? -value.lo : value.hi }] : [];
    });
    const lowest = samples.sort((a, b) => a.height - b.height).slice(0, 3);
    if (lowest.length < 3) continue;
    for (const programming of [pairProgramming, treeProgramming]) {
      const { keeps, isUseful } = findingsOf(programming, problem, maximize, lowest[2].height, 2000);
      for (const { point, height } of lowest) {
        ensure(keeps(point, height), `${programming.name} keeps the point`, {
          f: f.text,
          bounds,
          maximize,
          point,
          height,
        });
      }
      useful.push(isUseful);
    }
  }
  expect(useful.length).toBeGreaterThan(scaled(8));
  expect(useful.filter(Boolean).length).toBeGreaterThan(useful.length / 3);
});

test("the tree that is rooted at its middle is a decomposition, with no larger bags and no branch over half its size", () => {
  const random = new Random(SEED + 6);
  for (let round = 0; round < scaled(200); round++) {
    // Each variable joins some of an earlier bag.
    const [n, sides] = [3 + random.below(30), 2 + random.below(4)];
    const bags = [[0]];
    for (let i = 1; i < n; i++) {
      const earlier = bags[random.below(2) ? i - 1 : random.below(i)];
      bags.push([...earlier.filter((_, k) => k === earlier.length - 1 || random.below(4) > 0).slice(1 - sides), i]);
    }
    const terms = bags.slice(1).map((bag) => ({
      variables: bag.filter((_, k) => k >= bag.length - 2 || random.below(2) > 0),
    }));
    const steps = stepsOf({ order: indices(n), terms } as never);
    const eliminated = steps.map(({ variables }) => variables.at(-1));
    expect(eliminated.toSorted((i, j) => i - j)).toEqual(indices(n));
    expect(steps.flatMap((step) => step.terms).sort((j, k) => j - k)).toEqual(indices(n - 1));
    expect(steps.flatMap((step) => step.below).sort((j, k) => j - k)).toEqual(indices(n - 1));
    const sizes = [];
    for (const [place, { variables, below, terms: own }] of steps.entries()) {
      const inputs = [
        ...own.map((k) => terms[k].variables),
        ...below.map((from) => steps[from].variables.slice(0, -1)),
      ];
      expect(new Set(inputs.flat())).toEqual(new Set(variables));
      expect(variables.length).toBeLessThanOrEqual(sides);
      expect(variables.every((i) => eliminated.indexOf(i) >= place)).toBe(true);
      expect(below.every((from) => from < place && steps[from].above === place)).toBe(true);
      sizes.push(below.reduce((sum, from) => sum + sizes[from], 1));
    }
    expect(Math.max(0, ...sizes.slice(0, -sides))).toBeLessThanOrEqual(n / 2);
  }
});

describe("on any decomposition", () => {
  test.each([
    ["star", 5, "partial", false],
    ["ring", 7, "smooth", false],
    ["ring", 8, "jumping", false],
    ["ladder", 8, "kinked", false],
    ["band", 7, "partial", true],
    ["ring of triples", 15, "smooth", false],
  ])(
    "a %s of %i with %s terms keeps the local minimizers that are below the incumbent",
    async (shape, n, kind, maximize) => {
      const { f, problem } = await problemOf(shape, n, kind);
      const random = new Random(SEED + n);
      const order = problem.structure.parts[0].variables.map((i) => Number(problem.variables[i].slice(1)));
      const heightAt = (x) => (maximize ? -f(x) : f(x));
      const samples = indices(30).map(() => {
        let point = indices(n).map(() => random.below(1000) / 1000);
        for (let step = 0; step < 2000; step++) {
          const i = random.below(n);
          const next = point.with(
            i,
            Math.min(2, Math.max(-2, point[i] + (random.below(2) ? 1 : -1) * Math.abs(random.scaled(-8, 1)))),
          );
          if (heightAt(next) < heightAt(point)) point = next;
        }
        return { point: order.map((i) => point[i]), height: heightAt(point) + 1e-12 };
      });
      const lowest = samples.sort((a, b) => a.height - b.height).slice(0, 2);
      const { keeps, isUseful } = findingsOf(
        treeProgramming,
        problem,
        maximize,
        lowest[1].height,
        n < 9 ? 400_000 : 100_000,
      );
      for (const { point, height } of lowest) expect(keeps(point, height)).toBe(true);
      if (n < 9) expect(isUseful).toBe(true);
    },
  );

  test("a chain of three times the length takes at most as many times the boxes, and its minimizer is found", async () => {
    const results = [];
    for (const n of [12, 36])
      results.push(minimize((await problemOf("chain", n, "smooth")).problem, { maxBoxes: 50_000 }));
    expect(results.map(({ status, optimizers }) => [status, optimizers.every(({ unique }) => unique)])).toEqual([
      ["solved", true],
      ["solved", true],
    ]);
    expect(results[1].stats.boxes).toBeLessThan(3 * results[0].stats.boxes);
  });

  test("a ring has the minimum that bisection alone finds", async () => {
    const { problem } = await problemOf("ring", 7, "smooth");
    const [[lo, hi], plain] = [minimize, minimizeInBrowser].map((solve) => solve(problem, { valueOnly: true }).optimum);
    expect(Math.max(lo, plain[0])).toBeLessThanOrEqual(Math.min(hi, plain[1]));
    expect(hi - lo).toBeLessThan(1e-6);
  });

  test("a term that a variable has cancelled out of does not share the kernel of a shorter one", async () => {
    const links = SHAPES.chain(8).map(([a, b]) => `sin(2 * x${a} * x${b} + x${b})`);
    const text = `${links.join(" + ")} + cos(x8 * x9) + x6 * x7 * x8 + x0 * x1 - x6 * x7 * x8`;
    const { structure, warnings } = await compile(text, { bounds: "-2..2" });
    expect(warnings).toEqual([]);
    const { terms } = structure.models[0].decomposition;
    for (const term of terms) expect(terms.find((other) => other.at(-1) === term.at(-1))).toHaveLength(term.length);
  });

  test.each([
    ["a hinge", "50 * max(0, a - b)", "-2..2", true],
    ["a jump", "(a > b ? 1000 : 0)", "-2..2", true],
    ["an equation", "(a + 2 * b == 0.5 ? 0 : 1000)", "-2..2", true],
    ["a kink and no bounds", "abs(a - b)", "-Infinity..Infinity", true],
    ["a kink", "abs(a - b)", "-2..2", false],
  ])("a chain that is not convex, with %s, goes to the method that suits it", async (_, edge, bounds, isProgram) => {
    const link = ([a, b]) =>
      `${edge} + (a - ${a % 3}) ** 2 + cos(2 * b) / 3`.replace(/\b[ab]\b/g, (x) => `x${{ a, b }[x]}`);
    const { structure } = await compile(SHAPES.chain(8).map(link).join(" + "), { bounds });
    const { constraints, links } = structure.models[structure.parts[0].model];
    expect([constraints !== undefined, links !== undefined]).toEqual([isProgram, !isProgram]);
  });

  test("it stops within the memory limit, and gives back what it took", async () => {
    const { problem } = await problemOf("ring of triples", 15, "smooth");
    const settings = resolveOptions({ maxMemory: 2 });
    const [solver] = new Auto(problem, Domain.of(problem, settings), settings, WITH_EXTRAS).solvers;
    const left = indices(80).map(() => {
      solver.step();
      return solver.queue.budget.bytes / 2 ** 20;
    });
    expect(Math.min(...left)).toBeGreaterThanOrEqual(0.7);
    expect(left.some((bytes, k) => bytes > left[k - 1] + 0.2)).toBe(true);
  });
});
