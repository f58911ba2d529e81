/** Searches on the functions of `igoc/math`, against minima that MPFR finds from the derivative's sign. */
import { expect, test } from "vitest";
import { compile } from "../../compiler/index.js";
import { minimize } from "../../runtime/node.js";
import { op, powi, slopeOfTerm, sum, type Term, valueOfTerm, variables } from "../kernels/terms.js";
import type { Value } from "../oracle/mpfr.js";

const [x] = variables(1);
const lgamma = (u: Term) => op("lgamma", u);
const logTail = (u: Term) => op("log", op("erfc", u));

/** Of a function that is unimodal on the bracket: its minimizer, to a part in 10^10, or the end where it is least. */
function minimizerIn(f: Term, [lo, hi]: number[]): number {
  if (lo === hi) return lo;
  const middle = (lo + hi) / 2;
  if (hi - lo < 1e-10 * Math.abs(middle)) return middle;
  return minimizerIn(f, (slopeOfTerm(f, [middle], [0], 1) as Value).near > 0 ? [lo, middle] : [middle, hi]);
}

const probit = sum(
  [-2, -1, 1, 2].flatMap((dose, i) => [
    op("mul", -[1, 4, 15, 19][i], logTail(op("mul", -dose, x))),
    op("mul", [1, 4, 15, 19][i] - 20, logTail(op("mul", dose, x))),
  ]),
);

test.each([
  ["lgamma", lgamma(x), "-Infinity..Infinity", [1, 2]],
  ["lgamma, near 0", op("add", lgamma(x), op("mul", 1e12, x)), "0..1", [1e-13, 1e-11]],
  ["lgamma, among subnormals", op("neg", lgamma(x)), "2 ** -1060..1", [2 ** -1060, 2 ** -1060]],
  ["lgamma, at a large argument", op("sub", lgamma(x), op("mul", 20, x)), "1..Infinity", [1e8, 1e9]],
  ["lgamma, where it may overflow", lgamma(x), "2 ** 1000..Infinity", [2 ** 1000, 2 ** 1000]],
  ["a beta function", op("add", lgamma(x), lgamma(op("sub", 7, op("mul", 2, x)))), "0..3.5", [1, 3]],
  ["a probit likelihood", probit, "-Infinity..Infinity", [0, 2]],
  ["the far tail of erfc", op("add", powi(op("add", logTail(x), 600), 2), x), "0..Infinity", [20, 26]],
  ["the near tail of erfc", op("add", op("erfc", x), op("div", x, 1e6)), "0..Infinity", [1, 6]],
  ["erf", op("add", op("erf", x), op("div", powi(x, 2), 10)), "-Infinity..Infinity", [-3, 0]],
])("%s is solved, on each target and by the second proof", async (_, f, bounds, bracket) => {
  const at = minimizerIn(f, bracket);
  const least = (valueOfTerm(f, [at]) as Value).near;
  for (const target of ["wasm", "js"] as const) {
    const problem = await compile(f.text, { bounds, target });
    expect(problem.warnings.filter(({ file }) => file === "<compiler>")).toEqual([]);
    const { status, optimum, optimizers, verified } = minimize(problem, { verify: true, maxBoxes: 20_000 });
    expect([status, verified]).toEqual(["solved", true]);
    // The value at that point is above the minimum by far less than an ulp.
    expect([optimum[0] <= least, least <= optimum[1]], `${optimum} has ${least}`).toEqual([true, true]);
    const doubt = 1e-10 * Math.abs(at);
    expect(optimizers.some(({ box: [[lo, hi]] }) => lo <= at + doubt && at - doubt <= hi)).toBe(true);
  }
});

test("a minimum that underflows is enclosed all the same", async () => {
  // log erfc 30 = -903.97…
  const { optimum } = minimize(await compile("log(erfc(x))", { bounds: "1..30" }));
  expect([optimum[0] <= -904, -903.9 <= optimum[1] && optimum[1] < -700]).toEqual([true, true]);
});

test("lgamma is defined nowhere at or below 0", async () => {
  expect(minimize(await compile("lgamma(x)", { bounds: "-3..0" })).status).toBe("empty");
});
