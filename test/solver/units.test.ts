/** Under default options, the units of f make no difference. */
import { describe, expect, test } from "vitest";
import { buildProblem } from "../../compiler/driver/build.js";
import { readExpression } from "../../compiler/frontend/typescript/index.js";
import { minimize } from "../../runtime/node.js";

const problemOf = (text: string, bounds: string, subjectTo?: string) =>
  buildProblem(readExpression(text, { bounds, subjectTo }).objective, { method: "auto" });

const DOSES = "[1e-10, 1e-9, 1e-8, 1e-7, 1e-6, 1e-5]";
const RESPONSES = "[3.1, 2.4, 8.3, 44.6, 91.4, 97.1]";

// The name, f, the bounds, the true minimum to 15 digits, and any constraint.
const PROBLEMS: [string, string, string, number?, string?][] = [
  ["two minimizers", "(4 - 2.1*x**2 + x**4/3)*x**2 + x*y + (4*y**2 - 4)*y**2", "-3..3", -1.03162845348988],
  ["a sum of squares that is 0", "100*(y - x*x)**2 + (1 - x)**2", "-5..6", 0],
  ["0 by cancellation", "1 + (x*x + y*y)/40 - cos(x)*cos(y/sqrt(2))", "-20..23", 0],
  ["parts that add up to 0", "20 + x*x + y*y - 10*cos(2*PI*x) - 10*cos(2*PI*y)", "-5..5.12", 0],
  ["0 at a kink", "abs(x - 0.3) + abs(x + y - 0.7)", "-2..3", 0],
  ["a well in a plain", "1 - exp(-((x - 3)**2 + (y - x)**2))", "-100..100", 0],
  ["a fit", `${DOSES}.reduce((s, d, i) => s + (a / (1 + e / d) - ${RESPONSES}[i])**2, 0)`, "a=50..150,e=1e-12..1e-3"],
  ["0 beside a bound", "x + y + z", "0..2", 0, "x !== y + z"],
  ["an equation", "x + 2*y", "-2..2", -Math.sqrt(5), "x*x + y*y === 1"],
  ["0 on a constraint", "x + y + sqrt(2)", "-2..2", 0, "x*x + y*y <= 1"],
];

describe.each(PROBLEMS)("%s", (_, text, bounds, minimum, subjectTo) => {
  const plain = () => minimize(problemOf(text, bounds, subjectTo));

  test.each([1e-15, 1e15, ...(minimum === undefined ? [1e-60] : [])])(
    "times %s has the same boxes, and as many digits",
    (factor) => {
      const { optimum, optimizers = [], stats } = plain();
      const scaled = minimize(problemOf(`${factor} * (${text})`, bounds, subjectTo), { verify: minimum !== undefined });
      expect(scaled).toMatchObject({ status: "solved", ...(minimum !== undefined && { verified: true }) });
      const [lo, hi] = scaled.optimum.map((end) => end / factor);
      const truth = minimum ?? optimum[0];
      const size = Math.max(1, Math.abs(truth));
      expect(hi - lo).toBeLessThan(Math.max(100 * (optimum[1] - optimum[0]), 1e-13 * size));
      expect(Math.max(lo - truth, truth - hi)).toBeLessThanOrEqual(1e-11 * Math.abs(truth));
      expect(scaled.optimizers).toHaveLength(optimizers.length);
      for (const [k, { box, narrowed, unique }] of (scaled.optimizers ?? []).entries()) {
        expect({ narrowed, unique }).toEqual({ narrowed: true, unique: optimizers[k].unique });
        for (const [i, [a, b]] of box.entries())
          expect(a <= optimizers[k].box[i][1] && optimizers[k].box[i][0] <= b).toBe(true);
      }
      if (minimum === undefined) expect(scaled.stats.boxes).toBeLessThan(2 * stats.boxes + 100);
    },
  );
});

test("a tolerance that is given is absolute", () => {
  const [, text, bounds] = PROBLEMS[0];
  const small = minimize(problemOf(`1e-15 * (${text})`, bounds), { tolerance: 1e-8, valueOnly: true });
  expect(small).toMatchObject({ status: "solved", stats: { boxes: 1 } });
  const large = minimize(problemOf("1e15 * (1 + x*x - cos(x) + x*y/9 + y*y)", "-1..2"), { tolerance: 1e-8 });
  expect(large).toMatchObject({ status: "stopped", reason: "precision" });
});

test.each([
  ["a steep penalty", "1e12*(x + y - 1)**2 + (x - y)**2 + 0.5 + 0.4*sin(20*x)", "-2..3"],
  ["a vast range", "exp(x) - 2*x + (y - x)**2 * exp(y)", "0..100"],
])("%s does not loosen the tolerance", (_, text, bounds) => {
  const { status, optimum } = minimize(problemOf(text, bounds), { valueOnly: true });
  expect(status).toBe("solved");
  expect(optimum[1] - optimum[0]).toBeLessThanOrEqual(1e-8);
});

test.each([1e-15, 1, 1e15])("what rounding hides is not solved in any units: %s", (factor) => {
  expect(minimize(problemOf(`${factor} * floor(x - 0.1)`, "x=0.1..2")).reason).toBe("precision");
});

test.each([
  ["a width of 1 at 0", "1e15*x*x + floor(y - 0.1)"],
  ["a width of 1 at 5", "1e12*x*x + floor(y - 0.1) + 5"],
])("one steep term does not excuse %s", (_, text) => {
  expect(minimize(problemOf(text, "x=-1..1,y=0.1..2")).reason).toBe("precision");
});

test("nor does it make a best value of -2 count as 0", () => {
  const problem = problemOf("1e16*(x - y)**2 + sin(3*y*z) + cos(5*y + w)*sin(4*z*w) + (y*y + z*z + w*w)/100", "-5..5");
  const { status, optimum } = minimize(problem, { valueOnly: true, maxBoxes: 4000, threads: 1 });
  expect(status === "solved").toBe(optimum[1] - optimum[0] <= 2e-8);
});

test("a continuum of zeros in small units does not take a hundred thousand boxes", () => {
  const problem = problemOf("x*x - 2*x*y + y*y", "-0.01..0.02");
  expect(minimize(problem, { valueOnly: true, maxBoxes: 10_000, threads: 1 }).status).toBe("solved");
});

test("minimizers that are close only in absolute terms stay apart", () => {
  const { optimizers } = minimize(problemOf("1 + (x*1e9 - 3)**2 * (x*1e9 - 5)**2 + (y*1e9 - x*1e9)**2", "0..1e-8"));
  expect(optimizers?.map(({ box, unique }) => [(1e9 * box[0][0]).toFixed(5), unique])).toEqual([
    ["3.00000", true],
    ["5.00000", true],
  ]);
});
