import { bitLength, Rational } from "./rational.js";

/** The root of that degree, where it is a fraction. An even root is the one ≥ 0. */
export function rationalRoot(x: Rational, degree: number): Rational | undefined {
  if (x.sign < 0) return degree % 2 === 1 ? rationalRoot(x.neg(), degree)?.neg() : undefined;
  const [top, bottom] = [exactRoot(x.numerator, degree), exactRoot(x.denominator, degree)];
  return top === undefined || bottom === undefined ? undefined : Rational.of(top, bottom);
}

/** Newton's iteration from above stops at the floor of the root. */
function exactRoot(n: bigint, degree: number): bigint | undefined {
  if (n < 2n) return n;
  if (degree >= bitLength(n)) return undefined;
  const k = BigInt(degree);
  let root = 1n << BigInt(Math.ceil(bitLength(n) / degree));
  for (;;) {
    const next = ((k - 1n) * root + n / root ** (k - 1n)) / k;
    if (next >= root) return root ** k === n ? root : undefined;
    root = next;
  }
}
