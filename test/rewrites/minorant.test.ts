/** The convex quadratic below a sum of functions of quantities: its kernel against MPFR, and what it saves. */
import { expect, test } from "vitest";
import { build } from "../../compiler/driver/build.js";
import { compile } from "../../compiler/index.js";
import { Grade } from "../../runtime/module/problem.js";
import { Rational } from "../../runtime/numeric/rational.js";
import { resolveOptions } from "../../runtime/options.js";
import { Run } from "../../runtime/run.js";
import { minorant } from "../../runtime/search/bounds/minorant.js";
import { WITH_EXTRAS } from "../../runtime/search/extras.js";
import { Random } from "../functions/doubles.js";
import { caller } from "../kernels/checks.js";
import { objectiveOf, op, powi, SEED, scaled, substituted, sum, valueOfTerm, variables } from "../kernels/terms.js";
import { isValue } from "../oracle/mpfr.js";
import { Grammar } from "./generator.js";

const N = 7;
const exact = Rational.fromDouble;

/** The least that the quadratic can be at the step s, for coefficients within their enclosures. */
function leastAt([constant, , ...coefficients], pattern, s) {
  const factors = [...s];
  for (let e = 0; e < pattern.length; e += 2)
    factors.push(s[pattern[e]].mul(s[pattern[e + 1]]).mul(exact(pattern[e] === pattern[e + 1] ? 0.5 : 1)));
  return factors.reduce(
    (total, factor, k) => total.add(factor.mul(exact(coefficients[k][factor.sign < 0 ? 1 : 0]))),
    exact(constant[0]),
  );
}

test("for f and -f, the quadratic is below MPFR's value, and on a small box close to it", () => {
  const random = new Random(SEED + 15);
  const grammar = new Grammar(random);
  const x = variables(N);
  let [tried, close] = [0, 0];
  for (let round = 0; round < scaled(14); round++) {
    const outer = op("add", grammar.any([x[0]], 2), powi(x[0], random.pick([2, -1, 4])));
    const inner = random.pick([
      (a, b, c) => op("add", powi(op("sub", a, b), 2), powi(c, 2)),
      (a, b, c) => op("sub", op("mul", a, b), op("sin", c)),
      (a, b, c) => op("div", op("add", a, b), c),
    ]);
    const f = sum([x[0], ...x.map((_, i) => substituted(outer, [inner(x[i], x[(i + 1) % N], x[(i + 3) % N])]))]);
    const objective = objectiveOf(f, Array(N).fill([-1, 2]));
    const { problem, warnings } = objective ? build(objective, { method: "auto" }) : {};
    const index = problem?.structure.models.findIndex(({ costs }) => costs.minorant) ?? -1;
    if (index < 0 || problem.structure.parts[0].variables.length < N) continue;
    expect(warnings).toEqual([]);
    const [call, { hessian }] = [caller(problem), problem.structure.models[index]];
    for (let k = 0; k < 30; k++) {
      const [radius, sign] = [random.pick([1e-7, 1e-3, 0.03, 0.2]), k % 2 ? 1 : -1];
      const centre = x.map(() => random.between(-0.7, 1.7));
      const box = centre.map((c) => [c - radius, c + radius]);
      const point = box.map(([lo, hi]) => random.pick([lo, hi, random.between(lo, hi)]));
      const outputs = call(
        `minorant${index}`,
        [...box, ...centre.map((c) => [c, c]), [sign, sign]],
        2 + N + hessian.length / 2,
      );
      if (outputs[1][0] < Grade.SMOOTH || !outputs.flat().every(Number.isFinite)) continue;
      const value = valueOfTerm(f, point);
      expect(isValue(value), `${f.text} at ${point}`).toBe(true);
      const most = sign > 0 ? value.hi : -value.lo;
      const least = leastAt(
        outputs,
        hessian,
        point.map((p, i) => exact(p).sub(exact(centre[i]))),
      );
      expect(least.compare(exact(most)), `${sign} · (${f.text}) at ${point}, from ${centre}`).toBeLessThanOrEqual(0);
      tried++;
      if (least.compare(exact(most - 1e-9 * (1 + Math.abs(most)))) > 0) close++;
    }
  }
  expect(tried).toBeGreaterThan(scaled(80));
  expect(close).toBeGreaterThan(tried / 6);
});

test("beside a seam at which the curvature leaps, the quadratic is below f", async () => {
  const names = [..."abcdghk"];
  const terms = names.map((x, i) => {
    const u = `(${x} + ${names[(i + 1) % N]} + ${names[(i + 3) % N]})`;
    const [v, bump] = [`(${u} + 0.6)`, `exp(-100 * (${u} + 0.9) ** 2)`];
    return `(${v} < 2 * ${v} ? 1e20 * (2 * ${v}) ** 2 - 1e20 * ${v} ** 2 + ${bump} : ${bump})`;
  });
  const bounds = Object.fromEntries(names.map((x) => [x, [-Infinity, Infinity]]));
  const problem = await compile(terms.join(" + "), { bounds });
  const [{ hessian }] = problem.structure.models;
  const inputs = [...Array(N).fill([-0.32, -0.28]), ...Array(N).fill([-0.3, -0.3]), [1, 1]];
  const outputs = caller(problem)("minorant0", inputs, 2 + N + hessian.length / 2);
  expect(outputs[1][0]).toBe(Grade.SMOOTH);
  for (const x of [-0.32, -0.31, -0.3, -0.29, -0.28]) {
    const value = N * Math.exp(-100 * (3 * x + 0.9) ** 2);
    const least = leastAt(outputs, hessian, Array(N).fill(exact(x).sub(exact(-0.3))));
    expect(least.compare(exact(value + 1e-12)), `at ${x}`).toBeLessThan(0);
    expect(least.compare(exact(value - 12)), `at ${x}`).toBeGreaterThan(0);
  }
});

const ATOMS = [
  [0, 0, 0],
  ["a", 0, 0],
  ["b", "c", 0],
  ["d", "e", "f"],
  ["g", "h", "k"],
];
const LENNARD_JONES = ATOMS.flatMap((p, i) =>
  ATOMS.slice(i + 1).map((q) => {
    const d = `(${p.map((_, k) => `(${p[k]} - ${q[k]}) ** 2`).join(" + ")})`;
    return `4 * (1 / ${d} ** 6 - 1 / ${d} ** 3)`;
  }),
).join(" + ");

test.each([1, -1])("it settles the well of five atoms in a fraction of the boxes, with the sign %d", async (sign) => {
  const best = { a: 1.826, b: 0.913, c: 0.649, d: 0.913, e: -0.324, f: 0.562, g: 0.913, h: -0.324, k: -0.562 };
  const bounds = Object.fromEntries(Object.entries(best).map(([name, x]) => [name, [x - 0.02, x + 0.03]]));
  const problem = await compile(`${sign} * (${LENNARD_JONES})`, { bounds });
  const [result, without] = [undefined, minorant].map((left) => {
    const contractors = WITH_EXTRAS.contractors.filter((each) => each !== left);
    const run = new Run(problem, resolveOptions({ maximize: sign < 0, maxBoxes: 20_000 }), undefined, { contractors });
    run.advance(Infinity);
    return run.result();
  });
  expect([result.status, without.status]).toEqual(["solved", "stopped"]);
  expect(result.stats.boxes).toBeLessThan(5000);
  expect(sign * result.optimum[0]).toBeCloseTo(-9.103852415707555, 6);
  expect(result.optimizers).toHaveLength(1);
});
