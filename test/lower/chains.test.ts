/** Random chains of the basic operations, with their slack carried along, against exact fractions. */
import { expect, test } from "vitest";
import { difference, integerPower, negate, product, quotient, sum } from "../../compiler/interval/arithmetic.js";
import { type Interval, settle, thin } from "../../compiler/interval/rounding.js";
import { Rational } from "../../runtime/numeric/rational.js";
import { EXTREMES, HUGE, Random, stepped, withNegatives } from "../functions/doubles.js";
import { ensure, isProper, ROUNDS } from "../functions/enclose.js";
import { operand, runner } from "./run.js";

/** Top and positive bottom, never reduced: that is far quicker for numbers of thousands of bits. */
type Fraction = readonly [bigint, bigint];

function exactly(x: number): Fraction {
  const { numerator, denominator } = Rational.fromDouble(x);
  return [numerator, denominator];
}

const plus = ([a, b]: Fraction, [c, d]: Fraction): Fraction => [a * d + c * b, b * d];
const times = ([a, b]: Fraction, [c, d]: Fraction): Fraction => [a * c, b * d];
const minus = ([a, b]: Fraction): Fraction => [-a, b];
const over = (x: Fraction, [c, d]: Fraction) => (c === 0n ? undefined : times(x, c < 0n ? [-d, -c] : [d, c]));
const isOrdered = (x: Fraction, y: Fraction): boolean => plus(y, minus(x))[0] >= 0n;

const encloses = ([lo, hi]: number[], value: Fraction): boolean =>
  (lo === -Infinity || isOrdered(exactly(lo), value)) && (hi === Infinity || isOrdered(value, exactly(hi)));

interface Step {
  rule(x: Interval, y: Interval): Interval;
  exact(x: Fraction, y: Fraction): Fraction | undefined;
  /** The result's degree as a rational function, which bounds the length of its fraction. */
  degree(x: number, y: number): number;
}

const binary = (rule: Step["rule"], exact: Step["exact"]): Step => ({ rule, exact, degree: (x, y) => x + y });
const raising = (n: number): Step => ({
  rule: (x) => integerPower(x, n),
  exact: ([a, b]) => [a ** BigInt(n), b ** BigInt(n)],
  degree: (x) => x * n,
});
const SUMS = [binary(sum, plus), binary(difference, (x, y) => plus(x, minus(y)))];
const PRODUCTS = [binary(product, times), binary(quotient, over)];
const STEPS = [...SUMS, ...SUMS, ...PRODUCTS, ...PRODUCTS, binary(negate, minus), ...[2, 3, 5, 18].map(raising)];

const PLACES = [...EXTREMES, ...withNegatives([2, 3, 8, 0.1, 1e-100, 1e-154, 1e-280, 2 ** -537, 2 ** 512])];

/** Bounds of everyday size, for which slack is carried furthest, or of any size. */
function bounds(random: Random, isTame: boolean): number[] {
  if (!isTame) return random.interval(PLACES);
  return random.pick([
    [-4, 4],
    [0, 4],
    [-4, 0],
    [0.5, 2],
    [-2, -0.5],
  ]);
}

function within(random: Random, range: number[], isPoint: boolean): number[] {
  const [a, b] = [random.inside(range, PLACES), random.inside(range, PLACES)];
  if (isPoint || random.below(2)) return [a, a];
  return random.pick([range, [range[0], a], [a, range[1]], [Math.min(a, b), Math.max(a, b)]]);
}

test.each([
  ["recorded, for everyday bounds", true, true],
  ["recorded, for extreme bounds", true, false],
  ["on everyday numbers", false, true],
  ["on extreme numbers", false, false],
])("a chain encloses its exact value: %s", (_, isRecorded, isTame) => {
  const random = new Random(4);
  const widths: number[] = [];
  for (let round = 0; round < 3 * ROUNDS; round++) {
    const ranges = [0, 1, 2].map(() => bounds(random, isTame));
    const isPoint = random.below(4) === 0;
    const box = ranges.map((range) => within(random, range, isPoint));
    const point = box.map((side) => Math.min(Math.max(random.pick([...side, random.inside(side)]), -HUGE), HUGE));
    const terms = box.map(([lo, hi], i) => ({
      x: isRecorded ? operand(i, ranges[i], isPoint) : ({ lo, hi } as Interval),
      value: exactly(point[i]) as Fraction | undefined,
      degree: 1,
    }));
    const c = isTame ? random.pick([1, 2, 3, -8, 0.1, 0]) : random.double(PLACES);
    const ends = [c, stepped(c, random.pick([0, 0, 1, 9]))];
    terms.push({ x: { lo: ends[0], hi: ends[1] }, value: exactly(random.pick(ends)), degree: 1 });

    const run = runner(box);
    for (let length = 0; length < 12; length++) {
      const step = random.pick(STEPS);
      const [a, b] = [random.pick(terms.slice(-3)), random.pick(terms)];
      const degree = step.degree(a.degree, b.degree);
      if (degree > 24) continue;
      const term = { x: step.rule(a.x, b.x), value: a.value && b.value && step.exact(a.value, b.value), degree };
      terms.push(term);
      const result = run(settle(term.x));
      ensure(isProper(result), "the result is proper", { round, length, box, result });
      ensure(!term.value || encloses(result, term.value), "the value is enclosed", { round, length, box, result });
      const isOrdinary = point.every((x) => Math.abs(x) > 1e-5 && Math.abs(x) < 1e5);
      if (isOrdinary && box.every(([lo, hi]) => lo === hi)) widths.push((result[1] - result[0]) / Math.abs(result[0]));
    }
  }
  const median = widths
    .filter(Number.isFinite)
    .sort((a, b) => b - a)
    .at(widths.length >> 1);
  expect(median).toBeLessThan(1e-14);
});

test("a long sum of cancelling products stays enclosed, and thin", () => {
  const random = new Random(5);
  for (let round = 0; round < ROUNDS / 20; round++) {
    const point = Array.from({ length: 200 }, () => random.between(-1, 1));
    const xs = point.map((_, i) => operand(i, [-1, 1]));
    const total = xs.map((x, i) => product(x, xs.at(i - 1))).reduce(sum);
    const value = point.map((x, i) => times(exactly(x), exactly(point.at(i - 1)))).reduce(plus);
    const result = runner(point.map((x) => [x, x]))(settle(total));
    expect(encloses(result, value)).toBe(true);
    expect(result[1] - result[0]).toBeLessThan(1e-12);
  }
});

test("what an underflow lost is still counted once it is magnified", () => {
  const [a, b, gain] = [1.234e-200, 5.678e-123, 2 ** 80];
  const [x, y] = [operand(0, [0, 1]), operand(1, [0, 1])];
  const value = times(times(exactly(a), exactly(b)), exactly(gain));
  const run = runner([a, b].map((end) => [end, end]));
  for (const magnified of [product(product(x, y), thin(gain)), quotient(product(x, y), thin(1 / gain))]) {
    const result = run(settle(magnified));
    expect(encloses(result, value)).toBe(true);
    expect(result[1]).toBeLessThan(1e-280);
  }
});
