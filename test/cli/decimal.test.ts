import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { certainDigits, formatInterval } from "../../compiler/tools/text/decimal.js";
import { parseDecimal } from "../../runtime/numeric/decimal.js";
import { Rational } from "../../runtime/numeric/rational.js";

const finite = fc.double({ noNaN: true, noDefaultInfinity: true });
const intervals = fc
  .oneof(
    fc.tuple(finite, finite),
    fc.tuple(finite, fc.integer({ min: 0, max: 60 })).map(([x, bits]) => [x, x * (1 - 2 ** -bits)]),
    fc
      .tuple(fc.integer({ min: -30, max: 30 }), fc.integer({ min: 1, max: 16 }))
      .map(([e, d]) => [10 ** e * (1 - 10 ** -d), 10 ** e]),
  )
  .map(([a, b]): [number, number] => [Math.min(a, b), Math.max(a, b)]);
const runs = { seed: 1, numRuns: 500 };
const gap = (text: string, x: number) => parseDecimal(text).sub(Rational.fromDouble(x));

describe("formatInterval", () => {
  test.each([
    [3, 3, "[3, 3]"],
    [-0, 0, "[0, 0]"],
    [0.1, 0.1, "[0.1, 0.10000000000000001]"],
    [1200, 3_000_000, "[1200, 3000000]"],
    [-1.03162845349, -1.03162845, "[-1.0316284535, -1.0316284499]"],
    [-Infinity, 2 / 3, "[-Infinity, 0.666667]"],
    [-5e-324, 1e-9, "[-4.94066e-324, 1.00001e-9]"],
    [Number.MAX_VALUE, Infinity, "[1.79769e308, Infinity]"],
  ])("%s, %s", (lo, hi, text) => expect(formatInterval([lo, hi])).toBe(text));

  test("encloses the interval, and adds little to it", () => {
    const property = fc.property(intervals, ([lo, hi]) => {
      const [below, above] = formatInterval([lo, hi]).slice(1, -1).split(", ");
      const width = Rational.fromDouble(hi).sub(Rational.fromDouble(lo));
      const size = Rational.fromDouble(Math.max(-lo, hi));
      const allowed = width.mul(parseDecimal("0.11")).add(size.mul(parseDecimal("2e-16")));
      for (const excess of [gap(below, lo).neg(), gap(above, hi)]) {
        expect(excess.sign).toBeGreaterThanOrEqual(0);
        expect(excess.compare(allowed)).toBeLessThanOrEqual(0);
      }
    });
    fc.assert(property, runs);
  });
});

describe("certainDigits", () => {
  test.each([
    [2.99999999, 3.00000001, "3.0000000"],
    [-1.0316284541, -1.0316284533, "-1.03162845"],
    [-1e-9, 2e-9, undefined],
    [-9e-9, -1e-9, undefined],
    [2.5, 3, undefined],
    [9_060_099, 10_555_039, undefined],
    [0.9996, 1.0004, "1.000"],
    [0, 1e-300, undefined],
    [3e-16, 9e-16, undefined],
    [1.234e-20, 1.2341e-20, "1.234e-20"],
    [123_400, 123_420, "1.234e5"],
    [7, 7, "7"],
    [1, 9, undefined],
    [-3, 3, undefined],
    [-Infinity, 0, undefined],
  ])("%s, %s", (lo, hi, text) => expect(certainDigits([lo, hi])).toBe(text));

  test("is within half a unit in its last place of both ends", () => {
    const property = fc.property(intervals, (ends) => {
      const text = certainDigits(ends);
      fc.pre(text !== undefined);
      const unit = parseDecimal(text.replace(/^-?([\d.]*)\d/, (_, head) => `${head.replace(/\d/g, "0")}1`));
      for (const x of ends) expect(gap(text, x).abs().mul(Rational.of(2n)).compare(unit)).toBeLessThanOrEqual(0);
    });
    fc.assert(property, runs);
  });
});
