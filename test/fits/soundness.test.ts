/** Variable projection from the source to the cut box, on random models, against MPFR. */
import { expect, test } from "vitest";
import { build } from "../../compiler/driver/build.js";
import { resolveOptions } from "../../runtime/options.js";
import { Auto } from "../../runtime/search/auto.js";
import { Domain } from "../../runtime/search/domain.js";
import { projection } from "../../runtime/search/fits/projection.js";
import { Batch } from "../../runtime/search/node.js";
import { Random } from "../functions/doubles.js";
import { ensure } from "../functions/enclose.js";
import {
  boundsText,
  decimal,
  FAMILIES,
  objectiveOf,
  op,
  powi,
  randomTerm,
  SEED,
  scaled,
  substituted,
  sum,
  type Term,
  valueOfTerm,
  variables,
} from "../kernels/terms.js";
import { isValue } from "../oracle/mpfr.js";

const SIDES = [
  [-2, 2],
  [0, 3],
  [0.1, 4],
  [-3, -0.5],
  [-100, 100],
  [0.3, 0.3],
];

/** A model whose last variable is the datum, fitted to its own values at some point, with or without noise. */
function randomFit(random: Random) {
  const [q, p] = [1 + random.below(2), 1 + random.below(3)];
  const all = variables(q + p + 1);
  const [thetas, betas, x] = [all.slice(0, q), all.slice(q, -1), all[q + p]];
  const family = random.below(2) ? "smooth" : random.pick(FAMILIES);
  const leaves = thetas.flatMap((theta) => [op("mul", theta, x), op("sub", x, theta), theta]);
  const column = () => (random.below(5) ? randomTerm(random, leaves, 1 + random.below(2), [family]) : x);
  const below = sum([decimal(1), ...thetas.map((theta, i) => op("mul", theta, i === 0 ? x : powi(x, 2)))]);
  const top = sum([...betas.map((beta) => op("mul", beta, column())), ...(random.below(3) ? [] : [column()])]);
  const model = random.pick([top, top, op("div", top, below), op("sub", betas[0], op("div", top, below))]);

  const bounds = [...thetas.map(() => random.pick(SIDES.slice(0, 4))), ...betas.map(() => random.pick(SIDES))];
  const truth = bounds.map(([lo, hi]) => Number(random.between(lo, hi).toFixed(2)));
  const noise = random.pick([0, 1e-3, 0.3]);
  const squares = Array.from({ length: 12 }, (_, k): Term => {
    const row = substituted(model, all.with(q + p, decimal(Number((0.27 * k - 0.81).toFixed(2)))));
    const value = valueOfTerm(row, truth);
    const y = isValue(value) && Math.abs(value.near) < 1e6 ? value.near + noise * random.between(-1, 1) : 1;
    return powi(op("sub", row, Number(y.toFixed(5))), 2);
  });
  return { f: sum(squares), bounds, truth };
}

test("a box keeps each point that is as low as the incumbent, and its bound is below them", () => {
  const random = new Random(SEED + 13);
  let [boxes, cut, tight] = [0, 0, 0];
  for (let left = scaled(10); left > 0; left--) {
    const { f, bounds, truth } = randomFit(random);
    const objective = objectiveOf(f, bounds);
    if (objective === undefined) continue;
    const { problem, warnings } = build(objective, { method: "auto" });
    ensure(warnings.length === 0, "the kernels keep their contracts", { f: f.text, bounds, warnings });
    const settings = resolveOptions();
    const { solvers } = new Auto(problem, Domain.of(problem, settings), settings, { contractors: [projection] });
    const [{ context, stages, variables: own }] = solvers;
    if (solvers.length > 1 || stages.length === 0 || context.rows || problem.structure?.models.length !== 1) continue;

    const { memory, incumbent, domain } = context;
    const [node] = context.nodes;
    const batch = new Batch();
    batch.add(node);
    for (let trial = 0; trial < 10; trial++) {
      const [away, width] = [random.pick([0, 1e-3, 1]), random.pick([1e-9, 1e-3, 0.03, 0.3, 10])];
      const point = problem.innerBounds.map(([lo, hi], i) =>
        Math.min(Math.max(truth[i] + away * random.between(-1, 1), lo), hi),
      );
      const value = valueOfTerm(f, point);
      if (!isValue(value)) continue;
      const reach = () => random.pick([0, width, width * random.between(0, 1)]);
      const box = own.map((i, k) => [
        Math.max(point[i] - reach(), Math.min(domain.outer[2 * k], point[i])),
        Math.min(point[i] + reach(), Math.max(domain.outer[2 * k + 1], point[i])),
      ]);
      memory.set(box.flat(), node.box);
      node.reset(-Infinity, 0);
      incumbent.value = value.hi;
      stages[0].run(batch, { threshold: Infinity });
      const isKept = own.every(
        (i, k) => memory[node.box + 2 * k] <= point[i] && point[i] <= memory[node.box + 2 * k + 1],
      );
      const evidence = { f: f.text, bounds: boundsText(bounds), box, point, value, lower: node.lower };
      ensure(node.alive && isKept && node.lower <= value.lo, "the point is kept", evidence);
      boxes++;
      cut += Number(node.kept < 0.5);
      tight += Number(node.lower > 0.9 * value.lo);
    }
  }
  expect(boxes).toBeGreaterThan(scaled(40));
  expect(Math.min(cut, tight) / boxes).toBeGreaterThan(0.15);
});
