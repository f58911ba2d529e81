import { expect, test } from "vitest";
import { buildProblem } from "../../compiler/driver/build.js";
import { readExpression, readFunction } from "../../compiler/frontend/typescript/index.js";
import { minimize } from "../../runtime/index.js";
import { compiled } from "../frontend/support.js";
import { expectAgreement, grid } from "../tables/support.js";

const POINTS = grid([-1.5, -1, -0.25, 0, 0.75, 1.25], [-3.75, -1.25, -0.25, 0.25, 0.75, 1.25, 2.25, 3.25]);

/** Wherever these are integers at the points above, they are so by construction. */
const EXPONENTS = [
  "y > 0 ? 3 : 5",
  "y > 0 ? 2 : 0.5",
  "y > 1 ? -3 : y",
  "y > 3 ? 1 : y > 2 ? 2.5 : y > 1 ? 3 : y > 0 ? y : y > -1 ? 0 : -2",
  "Math.round(y)",
  "Math.floor(9 * y)",
  "Math.ceil(y) * Math.sign(y) + 1",
  "Math.floor(Math.abs(y)) / 2 + 1",
  "(y > 0 ? 1.5 : 0.25) * 2",
  "Math.max(y, 2)",
  "Math.min(y, -1) + 3",
  "(y > 0) * y + 2",
  "[2, 0.5, -1, 3][Math.floor(Math.abs(y))]",
  "Math.abs(Math.trunc(y)) % 3",
];

test.each(EXPONENTS)("x ** (%s) is Node's, whatever the bounds", (exponent) => {
  expectAgreement(`(x, y) => x ** (${exponent})`, "-4..4", POINTS);
  expectAgreement(`(x, y) => Math.pow(x, ${exponent})`, "-Infinity..Infinity", POINTS);
  for (const y of [-1.25, 0.25, 2.25]) {
    expectAgreement(`(x, y) => x ** (${exponent})`, `x=-2..2,y=${y - 0.01}..${y + 0.01}`, grid([-1.5, 0, 0.75], [y]));
  }
});

test("an exponent that merely passes through an integer takes no negative base, even if it is fixed there", () => {
  for (const y of ["1..3", "2..2"]) {
    const { F } = compiled(readFunction("(x, y) => x ** y", { bounds: `x=-2..2,y=${y}` }));
    expect(
      F([
        [-1, -1],
        [2, 2],
      ]),
    ).toEqual([Infinity, -Infinity]);
  }
});

test.each([
  ["x ** (y > 0 ? 3 : 5)", "-2..2", -32],
  ["x ** round(y)", "x=-2..2,y=0..40", -(2 ** 39)],
  ["x ** floor(y) + (x + 1.5) ** 2", "x=-1.5..-1,y=-30..3.5", -3.375],
])("%s is solved with no warning", (text, bounds, minimum) => {
  const { objective, warnings } = readExpression(text, { bounds });
  const { status, optimum } = minimize(buildProblem(objective), { valueOnly: true, maxBoxes: 50_000 });
  expect([warnings, status, optimum[0] <= minimum, optimum[1] >= minimum]).toEqual([[], "solved", true, true]);
});
