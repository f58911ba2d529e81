/**
 * Makes compiler/interval/elementary/constants.ts, in exact fractions: `npm run constants`.
 *
 * Each polynomial is a Taylor series, shortened by Chebyshev economisation. That is nearly as good as the best
 * polynomial of its degree, and its error has a bound that takes no search to prove.
 */
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { estrin, type Polynomial, type Ring } from "../compiler/interval/elementary/polynomial.js";
import { Rational } from "../compiler/interval/rational.js";
import { UNIT } from "../compiler/interval/rounding.js";

const { ZERO, ONE } = Rational;
const fraction = (top: number, bottom = 1): Rational => Rational.of(BigInt(top), BigInt(bottom));
const factorial = (n: number): Rational => (n === 0 ? ONE : fraction(n).mul(factorial(n - 1)));
const alternating = (n: number): Rational => fraction(n % 2 === 0 ? 1 : -1);
const list = <T>(length: number, item: (i: number) => T): T[] => Array.from({ length }, (_, i) => item(i));
const total = (terms: Rational[]): Rational => terms.reduce((a, b) => a.add(b), ZERO);

function nearestDouble(x: Rational): number {
  const [lo, hi] = x.enclosure();
  return x.sub(Rational.fromDouble(lo)).compare(Rational.fromDouble(hi).sub(x)) <= 0 ? lo : hi;
}

/** atanh(1/n), or atan(1/n) for the sign -1. For n ≥ 3 the terms left out add up to less than 2^-190. */
const inverseTangent = (n: number, sign: number): Rational =>
  total(
    list(60, (i) =>
      fraction(sign)
        .pow(i)
        .div(
          fraction(n)
            .pow(2 * i + 1)
            .mul(fraction(2 * i + 1)),
        ),
    ),
  );

const pi = fraction(16)
  .mul(inverseTangent(5, -1))
  .sub(fraction(4).mul(inverseTangent(239, -1)));
const ln2 = fraction(2).mul(inverseTangent(3, 1));
const ln10 = fraction(3)
  .mul(ln2)
  .add(fraction(2).mul(inverseTangent(9, 1)));
const inverseE = total(list(50, (i) => alternating(i).div(factorial(i))));
const sqrt2 = list(7, () => 0).reduce((x) => x.div(fraction(2)).add(ONE.div(x)), ONE);

/** x as a sum of doubles: a multiple of 2^-place for each of the places, and the rest. */
function parts(x: Rational, places: number[]): number[] {
  if (places.length === 0) return [nearestDouble(x)];
  const scale = fraction(2).pow(places[0]);
  const head = x.mul(scale).add(fraction(1, 2)).floor().div(scale);
  return [nearestDouble(head), ...parts(x.sub(head), places.slice(1))];
}

/** Chebyshev's polynomials for [lo, hi], scaled to lead with 1. That of degree n is within 2·((hi - lo)/4)^n of 0. */
function chebyshev(lo: Rational, hi: Rational, count: number): Rational[][] {
  const middle = lo.add(hi).div(fraction(2));
  const step = hi.sub(lo).div(fraction(4)).pow(2);
  const table = [[ONE], [middle.neg(), ONE]];
  for (let n = 2; n < count; n++) {
    const [last, before, weight] = [table[n - 1], table[n - 2], step.mul(fraction(n === 2 ? 2 : 1))];
    table.push(
      list(n + 1, (i) => (last[i - 1] ?? ZERO).sub(middle.mul(last[i] ?? ZERO)).sub(weight.mul(before[i] ?? ZERO))),
    );
  }
  return table;
}

/** Running error analysis: bounds on a computed value's magnitude, and on its error in units of u. */
const errors: Ring<{ size: number; error: number }> = {
  add: (a, b) => ({ size: a.size + b.size, error: a.error + b.error + a.size + b.size }),
  mul: (a, b) => ({ size: a.size * b.size, error: a.error * b.size + b.error * a.size + a.size * b.size }),
};

const TERMS = 30;

/** For a series whose terms, from number TERMS on, at least halve at each step on [from, to], where |from| ≤ to. */
function economise(series: (i: number) => Rational, from: string, to: string, length: number): Polynomial {
  const [lo, hi] = [Rational.fromDecimal(from), Rational.fromDecimal(to)];
  const table = chebyshev(lo, hi, TERMS);
  let terms = list(TERMS, series);
  const losses = [fraction(2).mul(series(TERMS)).mul(hi.pow(TERMS))];
  for (let n = TERMS - 1; n >= length; n--) {
    const leading = terms[n];
    losses.push(
      fraction(2)
        .mul(leading)
        .mul(hi.sub(lo).div(fraction(4)).pow(n)),
    );
    terms = terms.slice(0, n).map((term, i) => term.sub(leading.mul(table[n][i])));
  }
  const coefficients = terms.map(nearestDouble);
  losses.push(...terms.map((term, i) => term.sub(Rational.fromDouble(coefficients[i])).mul(hi.pow(i))));
  const exactly = (x: number): { size: number; error: number } => ({ size: Math.abs(x), error: 0 });
  const [rounding] = estrin(errors, exactly(Number(to)), [coefficients.map(exactly)]);
  const error = total(losses.map((loss) => loss.abs())).enclosure()[1] / UNIT + rounding.error;
  // The 0.001 covers the products of errors, and the roundings of this analysis itself.
  return { coefficients, error: Math.ceil(10 * (error + 0.001)) / 10 };
}

const declare = (name: string, comment: string, value: string): string =>
  `/** ${comment} */\nexport const ${name}${value};\n`;
const constant = (name: string, comment: string, x: Rational): string =>
  declare(name, comment, ` = ${nearestDouble(x)}`);
const sum = (name: string, comment: string, xs: number[]): string =>
  declare(name, comment, `: readonly number[] = [${xs.join(", ")}]`);

function polynomial(name: string, formula: string, ...plan: Parameters<typeof economise>): string {
  const { coefficients, error } = economise(...plan);
  const rows = coefficients.map((c) => `    ${c},\n`).join("");
  const comment = `${formula}, for t from ${plan[1]} to ${plan[2]}.`;
  return declare(name, comment, `: Polynomial = {\n  coefficients: [\n${rows}  ],\n  error: ${error},\n}`);
}

export function constantsSource(): string {
  const halfPi = pi.div(fraction(2));
  return [
    '// Made by scripts/constants.ts. Change that, and run `npm run constants`.\n// biome-ignore-all format: a test compares this with the output of the script\nimport type { Polynomial } from "./polynomial.js";\n',
    constant("PI", "π. Each of these is the nearest double.", pi),
    constant("TWO_OVER_PI", "2 / π", ONE.div(halfPi)),
    constant("LN2", "ln 2", ln2),
    constant("LOG2_E", "1 / ln 2", ONE.div(ln2)),
    constant("LOG10_E", "1 / ln 10", ONE.div(ln10)),
    constant("INVERSE_E", "1 / e", inverseE),
    constant("SQRT2", "√2", sqrt2),
    sum("LN2_PARTS", "ln 2, as 32 bits and the rest.", parts(ln2, [32])),
    sum("HALF_PI_LONG", "π/2, as four times 23 bits and the rest.", parts(halfPi, [22, 45, 68, 91])),
    sum("HALF_PI_PARTS", "π/2, as 23 bits, 23 more and the rest.", parts(halfPi, [22, 45])),
    polynomial("EXP_SERIES", "(e^t - 1 - t) / t²", (i) => ONE.div(factorial(i + 2)), "-0.3466", "0.3466", 10),
    polynomial("LOG_SERIES", "2·(atanh x - x) / x³ with t = x²", (i) => fraction(2, 2 * i + 3), "0", "0.02944", 7),
    polynomial(
      "SIN_SERIES",
      "(sin x - x) / x³ with t = x²",
      (i) => alternating(i + 1).div(factorial(2 * i + 3)),
      "0",
      "0.617",
      6,
    ),
    polynomial(
      "COS_SERIES",
      "(cos x - 1) / x² with t = x²",
      (i) => alternating(i + 1).div(factorial(2 * i + 2)),
      "0",
      "0.617",
      6,
    ),
    polynomial(
      "ATAN_SERIES",
      "(atan x - x) / x³ with t = x²",
      (i) => alternating(i + 1).div(fraction(2 * i + 3)),
      "0",
      "0.1717",
      11,
    ),
  ].join("\n");
}

export const CONSTANTS_FILE = fileURLToPath(new URL("../compiler/interval/elementary/constants.ts", import.meta.url));

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(CONSTANTS_FILE, constantsSource());
