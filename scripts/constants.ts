/** Makes compiler/interval/elementary/constants.ts, in exact fractions: `npm run constants`. */
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { Rational } from "../runtime/numeric/rational.js";
import {
  alternating,
  bernoulli,
  factorial,
  fraction,
  inverseE,
  ln,
  nearestDouble,
  pi,
  sqrt,
  zeta,
} from "./constants/numbers.js";
import { derivative, economise, type Fit, inDoubles, plus, type Terms, tau, times } from "./constants/polynomials.js";

const { ZERO, ONE } = Rational;
const ln2 = ln(fraction(2));
const halfPi = pi.div(fraction(2));
const twoOverRootPi = fraction(2).div(sqrt(pi));

/** x as a sum of doubles: a multiple of 2^-place for each of the places, and the rest. */
function parts(x: Rational, places: number[]): number[] {
  if (places.length === 0) return [nearestDouble(x)];
  const scale = fraction(2).pow(places[0]);
  const head = x.mul(scale).add(fraction(1, 2)).floor().div(scale);
  return [nearestDouble(head), ...parts(x.sub(head), places.slice(1))];
}

/** erf x = (2/√π)·Σ (-1)^i·x^(2i + 1) / (i!·(2i + 1)). */
function erfTerm(i: number): Rational {
  const term = twoOverRootPi.mul(alternating(i)).div(factorial(i).mul(fraction(2 * i + 1)));
  return i === 0 ? term.sub(ONE) : term;
}

/**
 * M = e^(x²)·∫ e^(-s²) ds, from x to ∞, solves 2x·M - M' = 1. If a bounded m gives 1 + d in place of 1, then
 * m - M = e^(x²)·∫ d·e^(-s²) ds, so the relative error of m is at most the largest |d| from x on.
 *
 * Let m = p(t) / (x + 1/2), where x = (9 + 7t) / (2 - 2t), so m = q / D with q = (1 - t)·p and D = 5 + 3t. Times D²,
 * the equation is (9 + 7t)·D·p - (1 - t)²·(q'·D - 3q) / 8 = D². Here D² ≥ 4, and the function wanted is below 1.
 */
function erfcFit(length: number): Fit {
  const line = (a: number, b: number): Terms => [fraction(a), fraction(b)];
  const [D, rest] = [line(5, 3), line(1, -1)];
  const left = (p: Terms): Terms => {
    const q = times(rest, p);
    const rate = plus(times(derivative(q), D), times(q, [fraction(-3)]));
    return plus(times(line(9, 7), D, p), times(rest, rest, rate, [fraction(-1, 8)]));
  };
  const { terms, defect } = tau(left, times(D, D), length);
  const shifted = plus(times(terms, [twoOverRootPi]), [fraction(-5, 8)]);
  return { terms: shifted, loss: defect.div(fraction(4)), from: "-1", to: "1" };
}

/** At |t| = 3/4 this series shrinks by only 3/8 a term, so it takes more terms than the others. */
const LGAMMA_TERMS = 42;

/**
 * lgamma(2 + t) = (1 - γ)·t + Σ (ζ(k) - 1)·(-t)^k / k, over k ≥ 2. That is 0 at t = -1, so the coefficients of its
 * quotient by t·(1 + t) are the tails of that sum, and at least halve as its terms do.
 */
function lgammaFit(length: number): Fit {
  const terms: Rational[] = [];
  for (let k = 1; k <= LGAMMA_TERMS + 1; k++) {
    const own = zeta(k).sub(ONE).mul(alternating(k)).div(fraction(k));
    terms.push(own.sub(terms.at(-1) ?? ZERO));
  }
  terms[0] = terms[0].sub(fraction(7, 16));
  return economise((i) => terms[i], "-0.7501", "0.2501", length, LGAMMA_TERMS);
}

/** Stirling's series and its derivatives diverge. From x = 6.25 on, their terms shrink until about this one. */
const STIRLING_TERMS = 19;

/** Σ B(j)·t^i / divisor(j), with j = 2i + 2. Its partial sums lie on alternate sides of the function. */
const stirling = (divisor: (j: number) => number, to: string, length: number): Fit =>
  economise((i) => bernoulli(2 * i + 2).div(fraction(divisor(2 * i + 2))), "0", to, length, STIRLING_TERMS);

const declare = (name: string, comment: string, value: string): string =>
  `/** ${comment} */\nexport const ${name}${value};\n`;
const constant = (name: string, comment: string, x: Rational): string =>
  declare(name, comment, ` = ${nearestDouble(x)}`);
const sum = (name: string, comment: string, xs: number[]): string =>
  declare(name, comment, `: readonly number[] = [${xs.join(", ")}]`);

function polynomial(name: string, formula: string, fit: Fit): string {
  const { coefficients, error } = inDoubles(fit);
  const rows = coefficients.map((c) => `    ${c},\n`).join("");
  const comment = `${formula}, for t from ${fit.from} to ${fit.to}.`;
  return declare(name, comment, `: Polynomial = {\n  coefficients: [\n${rows}  ],\n  error: ${error},\n}`);
}

export function constantsSource(): string {
  return [
    '// Made by scripts/constants.ts. Change that, and run `npm run constants`.\n// biome-ignore-all format: a test compares this with the output of the script\nimport type { Polynomial } from "./polynomial.js";\n',
    constant("PI", "π. Each of these is the nearest double.", pi),
    constant("TWO_OVER_PI", "2 / π", ONE.div(halfPi)),
    constant("LN2", "ln 2", ln2),
    constant("LOG2_E", "1 / ln 2", ONE.div(ln2)),
    constant("LOG10_E", "1 / ln 10", ONE.div(ln(fraction(10)))),
    constant("INVERSE_E", "1 / e", inverseE),
    constant("SQRT2", "√2", sqrt(fraction(2))),
    constant("STIRLING_CONSTANT", "(ln 2π - 1) / 2", ln(pi).add(ln2).sub(ONE).div(fraction(2))),
    sum("LN2_PARTS", "ln 2, as 32 bits and the rest.", parts(ln2, [32])),
    sum("HALF_PI_LONG", "π/2, as four times 23 bits and the rest.", parts(halfPi, [22, 45, 68, 91])),
    sum("HALF_PI_PARTS", "π/2, as 23 bits, 23 more and the rest.", parts(halfPi, [22, 45])),
    polynomial(
      "EXP_SERIES",
      "(e^t - 1 - t) / t²",
      economise((i) => ONE.div(factorial(i + 2)), "-0.3466", "0.3466", 10),
    ),
    polynomial(
      "LOG_SERIES",
      "2·(atanh x - x) / x³ with t = x²",
      economise((i) => fraction(2, 2 * i + 3), "0", "0.02944", 7),
    ),
    polynomial(
      "SIN_SERIES",
      "(sin x - x) / x³ with t = x²",
      economise((i) => alternating(i + 1).div(factorial(2 * i + 3)), "0", "0.617", 6),
    ),
    polynomial(
      "ATAN_SERIES",
      "(atan x - x) / x³ with t = x²",
      economise((i) => alternating(i + 1).div(fraction(2 * i + 3)), "0", "0.1717", 11),
    ),
    polynomial("ERF_SERIES", "(erf x - x) / x with t = x²", economise(erfTerm, "0", "0.25", 9)),
    polynomial("ERFC_SERIES", "(x + 1/2)·e^(x²)·erfc x - 5/8 with t = (x - 4.5) / (x + 3.5)", erfcFit(24)),
    polynomial("LGAMMA_SERIES", "lgamma(2 + t) / (t·(1 + t)) - 7/16", lgammaFit(19)),
    polynomial(
      "STIRLING_SERIES",
      "x·(lgamma x - (x - 1/2)·ln x + x - ln √(2π)) with t = 1 / x²",
      stirling((j) => j * (j - 1), "0.0257", 6),
    ),
    polynomial(
      "DIGAMMA_SERIES",
      "x²·(ln x - ψ(x)) - x/2 with t = 1 / x²",
      stirling((j) => j, "0.0205", 6),
    ),
    polynomial(
      "TRIGAMMA_SERIES",
      "x³·ψ'(x) - x² - x/2 with t = 1 / x²",
      stirling(() => 1, "0.0205", 7),
    ),
  ].join("\n");
}

export const CONSTANTS_FILE = fileURLToPath(new URL("../compiler/interval/elementary/constants.ts", import.meta.url));

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(CONSTANTS_FILE, constantsSource());
