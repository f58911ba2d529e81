/**
 * Correctly directed +, × and ÷ on single doubles, for range analysis. Unlike the kernels, these keep exact results
 * exact, which is what proves that 1 - x² ≥ 0 on [-1, 1].
 */

import { down } from "./rounding.js";

const HUGE = Number.MAX_VALUE;

/** Knuth's two-sum finds the rounding error exactly. Unlike the runtime's sum, this is never +∞, as no lower end may be. */
export function sumDown(a: number, b: number): number {
  const c = a + b;
  if (!Number.isFinite(c)) return Math.min(c, HUGE);
  const part = c - a;
  return a - (c - part) + (b - part) >= 0 ? c : down(c);
}

/** a·b - fl(a·b), exactly, by Dekker's product; NaN outside the range in which that is exact. */
function productError(a: number, b: number): number {
  const isModerate = (x: number): boolean => Math.abs(x) > 1e-120 && Math.abs(x) < 1e120;
  if (!isModerate(a) || !isModerate(b)) return Number.NaN;
  const head = (x: number): number => 134217729 * x - (134217729 * x - x);
  const [ah, bh] = [head(a), head(b)];
  return ah * bh - a * b + ah * (b - bh) + (a - ah) * bh + (a - ah) * (b - bh);
}

/** `c`, or the double below it, but never across 0 from the true result's side. */
function lowered(c: number, errorIsUpward: boolean, isPositive: boolean): number {
  return errorIsUpward ? c : Math.max(down(c), isPositive ? 0 : -Infinity);
}

export function productDown(a: number, b: number): number {
  if (a === 0 || b === 0) return 0;
  return lowered(a * b, productError(a, b) >= 0, a > 0 === b > 0);
}

/** For b > 0, with a and b not both infinite. */
export function quotientDown(a: number, b: number): number {
  if (a === 0 || b === Infinity) return 0;
  const c = a / b;
  return lowered(c, a - c * b - productError(c, b) >= 0, a > 0);
}

export const sumUp = (a: number, b: number): number => 0 - sumDown(-a, -b);
export const productUp = (a: number, b: number): number => 0 - productDown(-a, b);
export const quotientUp = (a: number, b: number): number => 0 - quotientDown(-a, b);

/** Whether the square root of x ≥ 0 is a double. */
export function isSquare(x: number): boolean {
  const root = Math.sqrt(x);
  return x === 0 || (root * root === x && productError(root, root) === 0);
}
