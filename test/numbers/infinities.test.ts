import { expect, test } from "vitest";
import { readFunction } from "../../compiler/frontend/typescript/index.js";
import { refusalOf } from "../frontend/support.js";
import { expectAgreement } from "../tables/support.js";

const SIDES: [string, number[][]][] = [
  ["-3..3", [[-2], [-0.5], [0], [0.5], [2]]],
  ["0.25..3", [[0.5], [2]]],
  ["-3..-0.25", [[-2], [-0.5]]],
  ["0..3", [[0], [2]]],
];

test.each([
  "x > 0 ? -Math.min(x * Infinity, 5) : x * x",
  "Math.max(-4, Math.min(x * Infinity, 5))",
  "Math.tanh(-Infinity * (x - 1))",
  "x === 0 ? 0 : Math.exp(-Math.abs(Infinity / x))",
  "x / Infinity + Math.min(Infinity + x, 1) + Math.max(x - Infinity, 2)",
  "Math.min(x * Infinity + Infinity, 1)",
  "Math.min(Math.sqrt(x) + Infinity, 1)",
  "Math.min((x > 0 ? Infinity : x) * (x - 1), 3) + 1",
  "x + Math.sign(Infinity / -0) + 2 * Math.sign(-Infinity * -0.5) + 0.5 ** Infinity + Math.exp(-Infinity)",
  "x + Math.sign(Infinity / (0 * -1)) + 2 * Math.sign(Infinity / Math.round(-0.2)) + 4 * Math.sign(Infinity / (-4 % 2))",
  "[7, 8][-0] * x + [7, 8][Math.ceil(-0.5)] + String(-0).length",
  "(x > 0 ? NaN : x) || 5",
  "(x > 0 ? NaN : x) * 2 + 1.5 ? 3 : 4",
  "([1, 0][Math.floor(x)] + 0) || 5",
])("%s is Node's, whatever the bounds", (body) => {
  for (const [bounds, points] of SIDES) expectAgreement(`(x) => ${body}`, bounds, points);
});

test.each([
  "x % Infinity",
  "x ** Infinity",
  "1e23 % Infinity",
  "Math.atan(Infinity)",
  "Math.hypot(x, Infinity)",
  "1.00000000000000000001 ** Infinity",
])("%s is refused", async (body) => {
  expect((await refusalOf(() => readFunction(`(x) => x + ${body}`, { bounds: "0..1" }))).message).toMatch(
    /is given Infinity/,
  );
});
