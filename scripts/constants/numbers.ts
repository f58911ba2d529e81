/** Irrational numbers as fractions, each within 2^-150. That is far below anything that a bound here can feel. */
import { Rational } from "../../runtime/numeric/rational.js";

const { ZERO, ONE } = Rational;

export const fraction = (top: number, bottom = 1): Rational => Rational.of(BigInt(top), BigInt(bottom));
export const factorial = (n: number): Rational => (n === 0 ? ONE : fraction(n).mul(factorial(n - 1)));
export const alternating = (n: number): Rational => fraction(n % 2 === 0 ? 1 : -1);
export const list = <T>(length: number, item: (i: number) => T): T[] => Array.from({ length }, (_, i) => item(i));
export const total = (terms: readonly Rational[]): Rational => terms.reduce((a, b) => a.add(b), ZERO);

/** Cuts a fraction to 200 binary places, so that long sums stay quick. */
const shortened = ({ numerator, denominator }: Rational): Rational =>
  Rational.of((numerator << 200n) / denominator, 1n << 200n);

const sum = (count: number, term: (i: number) => Rational): Rational => total(list(count, (i) => shortened(term(i))));

export function nearestDouble(x: Rational): number {
  const [lo, hi] = x.enclosure();
  return x.sub(Rational.fromDouble(lo)).compare(Rational.fromDouble(hi).sub(x)) <= 0 ? lo : hi;
}

/** atanh x, or atan x for the sign -1. For |x| ≤ 1/3 the terms left out add up to less than 2^-190. */
function inverseTangent(x: Rational, sign: number): Rational {
  const step = x.mul(x).mul(fraction(sign));
  const powers = [x];
  while (powers.length < 60) powers.push(shortened(step.mul(powers[powers.length - 1])));
  return sum(60, (i) => powers[i].div(fraction(2 * i + 1)));
}

/** For x ≥ 1. */
export function ln(x: Rational): Rational {
  const two = fraction(2);
  return x.compare(two) > 0 ? ln(x.div(two)).add(ln(two)) : two.mul(inverseTangent(x.sub(ONE).div(x.add(ONE)), 1));
}

/** By Newton's iteration, for x from 1 to 4. */
export const sqrt = (x: Rational): Rational =>
  list(8, () => 0).reduce((y) => shortened(y.add(x.div(y)).div(fraction(2))), ONE);

export const pi = fraction(16)
  .mul(inverseTangent(fraction(1, 5), -1))
  .sub(fraction(4).mul(inverseTangent(fraction(1, 239), -1)));

export const inverseE = sum(50, (i) => alternating(i).div(factorial(i)));

/** The coefficients of t / (e^t - 1), from its product with the series of (e^t - 1) / t. */
const generating = [ONE];

/** Bernoulli's numbers, exactly: 1, -1/2, 1/6, 0, -1/30 and so on. */
export function bernoulli(n: number): Rational {
  for (let m = generating.length; m <= n; m++) {
    generating.push(total(generating.map((c, i) => c.div(factorial(m + 1 - i)))).neg());
  }
  return generating[n].mul(factorial(n));
}

/**
 * Σ n^-s over n ≥ 1, by Euler and Maclaurin from n = 64 on. For s = 1 the sum's growth, log n, is taken off, which
 * leaves Euler's constant. The error is below the first correction that is left out, and so below 2^-170.
 */
export function zeta(s: number): Rational {
  const n = fraction(64);
  const integral = s === 1 ? ln(n).neg() : ONE.div(n.pow(s - 1).mul(fraction(s - 1)));
  const corrections = sum(18, (i) => {
    const j = 2 * i + 2;
    const derivative = factorial(s + j - 2).div(factorial(s - 1).mul(n.pow(s + j - 1)));
    return bernoulli(j).div(factorial(j)).mul(derivative);
  });
  const head = sum(63, (i) => ONE.div(fraction(i + 1).pow(s)));
  return shortened(total([head, integral, fraction(1, 2).div(n.pow(s)), corrections]));
}
