import { Rational } from "./rational.js";

/** The exact value of a decimal such as `-1.5e-3`. The caller must limit the exponent. */
export function parseDecimal(text: string): Rational {
  const match = /^([-+]?)(?=\.?\d)(\d*)\.?(\d*)(?:e([-+]?\d+))?$/i.exec(text);
  if (match === null) throw new SyntaxError(`${text} is not a decimal number.`);
  const [, sign, whole, fraction, power = "0"] = match;
  const digits = BigInt(whole + fraction) * (sign === "-" ? -1n : 1n);
  const tens = BigInt(Number(power) - fraction.length);
  return tens >= 0n ? Rational.of(digits * 10n ** tens) : Rational.of(digits, 10n ** -tens);
}
