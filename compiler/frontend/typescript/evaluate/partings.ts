/**
 * Where a constant's real value and the double that JavaScript computes part ways. Set-up code is full of residuals
 * that are all rounding and do no harm, so a warning waits until such a constant meets a variable or becomes a bound.
 */
import type { Node } from "../../../graph/node.js";
import { diagnose, type Place, quote } from "../../diagnostic.js";
import type { Context } from "./context.js";
import { Parted } from "./special.js";
import { type Numeric, Real } from "./values.js";

/** Rounding moves a number by less than this share of itself, or of 1: that allows for millions of operations. */
const ROUNDING = 1e-9;

/** A small number is held to this share of itself. Zero is not, since sin(π) and 0.3 - 3 * 0.1 are ordinary. */
const ROUNDING_OF_SMALL = 1e-6;

export const ROUNDING_DECIDES = "Rounding decides";

const FIX = "The real value is the one used. If JavaScript's is meant, write that number out.";

/** For messages: a constant's real value. */
export function spell({ exact, range: { lo, hi } }: Node): string {
  if (exact && exact.bits < 64) return exact.toString();
  return hi - lo < Infinity ? `about ${lo / 2 + hi / 2}` : "a finite number";
}

function haveParted({ range: { lo, hi }, exact }: Node, double: number): boolean {
  if (!Number.isFinite(double)) return true;
  const gap = Math.max(lo - double, double - hi);
  if (gap <= 0) return false;
  // Whole numbers that doubles can tell apart are counts, and must be equal.
  if (exact?.isInteger && Number.isSafeInteger(lo) && Number.isSafeInteger(double)) return true;
  const size = Math.max(lo, -hi, 0);
  return gap > ROUNDING * Math.max(size, 1) || (size > 0 && gap > ROUNDING_OF_SMALL * size);
}

export function warnOfParting(c: Context, real: string, double: string | number, place: Place = c.at): void {
  if (c.warnings.has(place)) return;
  const message = `${ROUNDING_DECIDES} ${quote(place)}: it is ${real} in real arithmetic, but ${double} in JavaScript.`;
  c.warnings.set(place, diagnose(place, message, FIX));
}

/** A constant, which takes over the warning of an operand that had parted already. */
export function constant(c: Context, node: Node, double: number, operands: readonly Numeric[]): Real {
  // One that is undefined in real arithmetic has a warning of its own.
  if (!haveParted(node, double) || !c.g.isTotal(node)) return new Real(node, double);
  const { at } = c;
  const cause = operands.find((operand) => operand instanceof Parted);
  return new Parted(node, double, cause?.warn ?? (() => warnOfParting(c, spell(node), double, at)));
}

/** Warns now, of a choice between constants that has gone another way in JavaScript. */
export function warnOfChoice(c: Context, operands: readonly Numeric[], real: string, double: string | number): void {
  const cause = operands.find((operand) => operand instanceof Parted);
  if (cause) cause.warn();
  else warnOfParting(c, real, double);
}
