/** Decimal text for intervals. All of it is exact arithmetic on fractions, so a printed bound is still a bound. */

import type { Interval } from "../../../runtime/module/problem.js";
import { parseDecimal } from "../../../runtime/numeric/decimal.js";
import { Rational } from "../../../runtime/numeric/rational.js";

/** Seventeen digits tell any two doubles apart. */
const MOST_DIGITS = 17;
const LEAST_DIGITS = 6;
/** Fewer digits than this would make a wide interval look like a round number. */
const WORTH_HAVING = 100n;
const HALF = Rational.of(1n, 2n);

const powerOfTen = (exponent: number): Rational => parseDecimal(`1e${exponent}`);

/** The place of the leading digit. It only chooses how much to print, so it may be off by one. */
const leadingPlace = (x: number): number => Math.floor(Math.log10(Math.abs(x)));

/** How many units of 10^place x holds, exactly. */
const inUnits = (x: number, place: number): Rational => Rational.fromDouble(x).div(powerOfTen(place));

/** units · 10^place, with every digit of `units`. */
function spell(units: bigint, place: number): string {
  if (units < 0n) return `-${spell(-units, place)}`;
  const digits = `${units}`;
  const leading = place + digits.length - 1;
  if (place > 0 || (leading < -5 && units !== 0n)) {
    return `${digits[0]}${digits.length > 1 ? "." : ""}${digits.slice(1)}e${leading}`;
  }
  const padded = digits.padStart(1 - place, "0");
  return place === 0 ? digits : `${padded.slice(0, place)}.${padded.slice(place)}`;
}

/** One end of an interval, with enough digits to show two of the width. */
function roundEnd(x: number, width: number, direction: "down" | "up"): string {
  if (x === 0 || !Number.isFinite(x)) return `${x}`;
  const leading = leadingPlace(x);
  const digits = Math.min(Math.max(leading - leadingPlace(width) + 2, LEAST_DIGITS), MOST_DIGITS);
  let place = leading + 1 - digits;
  if (leading < MOST_DIGITS) place = Math.min(place, 0);
  let units = direction === "down" ? inUnits(x, place).floor().numerator : -inUnits(-x, place).floor().numerator;
  for (; place !== 0 && units % 10n === 0n; place++) units /= 10n;
  return spell(units, place);
}

/** Whether a finite double is that decimal, and does not merely print as it. */
export const isExactly = (x: number, decimal: string): boolean =>
  Rational.fromDouble(Math.abs(x)).compare(parseDecimal(decimal.replace(/^-/, ""))) === 0;

/** Decimals that enclose the interval. */
export function formatInterval([lo, hi]: Interval): string {
  const width = lo === hi ? 0 : hi - lo;
  return `[${roundEnd(lo, width, "down")}, ${roundEnd(hi, width, "up")}]`;
}

/** For an interval that holds 0: a number of two digits that no member exceeds in magnitude. */
export function distanceFromZero([lo, hi]: Interval): string {
  const size = Math.max(-lo, hi);
  const place = leadingPlace(size) - 1;
  return spell(-inUnits(-size, place).floor().numerator, place);
}

/**
 * The longest decimal to which every number in the interval rounds, if it has three digits or more. Cutting off
 * the common digits would not do: 2.9999999 and 3.0000001 have none.
 */
export function certainDigits([lo, hi]: Interval, most = 15): string | undefined {
  if (!Number.isFinite(lo) || !Number.isFinite(hi)) return undefined;
  if (lo === hi && Number.isSafeInteger(lo)) return `${lo}`;
  const leading = leadingPlace(Math.max(-lo, hi));
  const nearest = (x: number, place: number): bigint => inUnits(x, place).add(HALF).floor().numerator;
  for (let place = leading + 1 - most; place < leading; place++) {
    const units = nearest(lo, place);
    if (units !== nearest(hi, place)) continue;
    return -WORTH_HAVING < units && units < WORTH_HAVING ? undefined : spell(units, place);
  }
  return undefined;
}
