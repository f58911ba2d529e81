import { expect, test } from "vitest";
import {
  down,
  errorUp,
  intervalProductDown,
  intervalProductUp,
  magnitudeUp,
  sumDown,
  sumUp,
  up,
} from "../../../runtime/numeric/rounding.js";
import { HUGE, stepped } from "../../functions/doubles.js";
import { dot, exact, greatest, least } from "./fractions.js";
import { list, ordered, property } from "./rig.js";

property("down and up bound a product and a quotient, within two doubles", 1000, 1, (draw) => {
  const [a, b] = [draw.double(), draw.double() || 1];
  const [c, truth] = draw.below(2) ? [a * b, exact(a).times(b)] : [a / b, exact(a).over(b)];
  ordered(down(c), truth);
  ordered(truth, up(c));
  return Math.abs(c) >= stepped(HUGE, -2) || (down(c) >= stepped(c, -2) && up(c) <= stepped(c, 2));
});

property("sumDown and sumUp give the doubles on either side of a sum", 2000, 0.98, (draw) => {
  const [a, b] = [draw.double(), draw.double()];
  const truth = exact(a).plus(b);
  ordered(sumDown(a, b), truth);
  ordered(truth, sumUp(a, b));
  return sumUp(a, b) === truth.ceiling() && -sumDown(a, b) === truth.negated().ceiling();
});

test("a sum that overflows is finite on its inner side, and an infinite operand stays", () => {
  expect([sumDown(HUGE, HUGE), sumUp(HUGE, HUGE), sumUp(-HUGE, -HUGE)]).toEqual([HUGE, Infinity, -HUGE]);
  expect([sumDown(Infinity, 1), sumDown(1, -Infinity)]).toEqual([Infinity, -Infinity]);
  expect(sumDown(Infinity, -Infinity)).toBeNaN();
});

property("errorUp and magnitudeUp bound a sum of products", 500, 0.8, (draw) => {
  const n = 1 + draw.below(12);
  const [a, b] = [draw.exponent(), draw.exponent()].map((exponent) => list(n, () => draw.number(exponent)));
  const sum = a.reduce((s, x, i) => s + x * b[i], 0);
  const size = a.reduce((s, x, i) => s + Math.abs(x * b[i]), 0);
  if (Number.isFinite(sum)) ordered(dot(a, b).minus(sum).abs(), errorUp(size, n));
  else expect(errorUp(size, n)).toBe(Infinity);
  return ordered(dot(a.map(Math.abs), b.map(Math.abs)), magnitudeUp(size, n));
});

test.each([2, 10, 1000])("the margin holds where each of %i additions loses all that it can", (count) => {
  const terms = [1, ...list(count, () => 2 ** -53)];
  const sum = terms.reduce((a, b) => a + b);
  expect(sum).toBe(1);
  expect(errorUp(sum, count) / (count * 2 ** -53)).toBe(2);
  expect(magnitudeUp(sum, count)).toBeGreaterThanOrEqual(1 + count * 2 ** -53);
});

property("the product of two intervals is enclosed", 200, 1, (draw) => {
  const [[a, b], [c, d]] = list(2, () => draw.around(draw.number()));
  const corners = [a, b].flatMap((x) => [exact(x).times(c), exact(x).times(d)]);
  return (
    ordered(intervalProductDown(a, b, c, d), least(corners)) &&
    ordered(greatest(corners), intervalProductUp(a, b, c, d))
  );
});
