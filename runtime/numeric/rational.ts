/** Exact fractions: the values of constants, so that `0.1` is one tenth. */

export class Rational {
  static readonly ZERO = new Rational(0n, 1n);
  static readonly ONE = new Rational(1n, 1n);

  /** In lowest terms, with a positive denominator. */
  private constructor(
    readonly numerator: bigint,
    readonly denominator: bigint,
  ) {}

  static of(numerator: bigint, denominator = 1n): Rational {
    if (denominator === 1n) return new Rational(numerator, 1n);
    if (denominator === 0n) throw new RangeError("A fraction cannot have the denominator 0.");
    let [a, b] = [magnitude(numerator), magnitude(denominator)];
    while (b !== 0n) [a, b] = [b, a % b];
    if (denominator < 0n) a = -a;
    return new Rational(numerator / a, denominator / a);
  }

  /** The exact value of a finite double. */
  static fromDouble(x: number): Rational {
    if (!Number.isFinite(x)) throw new RangeError(`${x} is not a real number.`);
    let twos = 0n;
    let scaled = x;
    for (; !Number.isInteger(scaled); twos++) scaled *= 2;
    return new Rational(BigInt(scaled), 1n << twos);
  }

  /** The inverse of `toString`. */
  static fromFraction(text: string): Rational {
    const [numerator, denominator = "1"] = text.split("/");
    return Rational.of(BigInt(numerator), BigInt(denominator));
  }

  get isInteger(): boolean {
    return this.denominator === 1n;
  }

  get sign(): number {
    return this.numerator > 0n ? 1 : this.numerator < 0n ? -1 : 0;
  }

  /** The length in bits of the longer of numerator and denominator. */
  get bits(): number {
    return Math.max(bitLength(magnitude(this.numerator)), bitLength(this.denominator));
  }

  add(other: Rational): Rational {
    const numerator = this.numerator * other.denominator + other.numerator * this.denominator;
    return Rational.of(numerator, this.denominator * other.denominator);
  }

  sub(other: Rational): Rational {
    return this.add(other.neg());
  }

  mul(other: Rational): Rational {
    return Rational.of(this.numerator * other.numerator, this.denominator * other.denominator);
  }

  div(other: Rational): Rational {
    return Rational.of(this.numerator * other.denominator, this.denominator * other.numerator);
  }

  neg(): Rational {
    return new Rational(-this.numerator, this.denominator);
  }

  abs(): Rational {
    return this.sign < 0 ? this.neg() : this;
  }

  /** For a whole exponent ≥ 0. */
  pow(exponent: number): Rational {
    return new Rational(this.numerator ** BigInt(exponent), this.denominator ** BigInt(exponent));
  }

  floor(): Rational {
    const truncated = this.numerator / this.denominator;
    return Rational.of(this.sign < 0 && !this.isInteger ? truncated - 1n : truncated);
  }

  /** Negative, zero or positive, as this is below, at or above the other. */
  compare(other: Rational): number {
    const gap = this.numerator * other.denominator - other.numerator * this.denominator;
    return gap > 0n ? 1 : gap < 0n ? -1 : 0;
  }

  /** The nearest doubles at or below and at or above. */
  enclosure(): [number, number] {
    if (this.sign < 0) {
      const [lo, hi] = this.neg().enclosure();
      return [-hi, -lo];
    }
    if (this.isInteger && this.numerator <= SAFE) return [Number(this.numerator), Number(this.numerator)];
    // The value lies within a factor 2 of 2^size. Find the weight of its last bit as a double, and divide by that.
    const size = bitLength(this.numerator) - bitLength(this.denominator);
    if (size > 1025) return [Number.MAX_VALUE, Infinity];
    for (let last = Math.max(size - 53, -1074); ; last++) {
      const top = last < 0 ? this.numerator << BigInt(-last) : this.numerator;
      const bottom = last < 0 ? this.denominator : this.denominator << BigInt(last);
      const whole = top / bottom;
      if (whole > SAFE) continue;
      const lo = Math.min(scaled(Number(whole), last), Number.MAX_VALUE);
      return [lo, scaled(Number(whole * bottom === top ? whole : whole + 1n), last)];
    }
  }

  toString(): string {
    return this.isInteger ? `${this.numerator}` : `${this.numerator}/${this.denominator}`;
  }
}

const SAFE = BigInt(Number.MAX_SAFE_INTEGER);

const magnitude = (n: bigint): bigint => (n < 0n ? -n : n);

export function bitLength(n: bigint): number {
  if (n <= 0xffffffffn) return 32 - Math.clz32(Number(n));
  const hex = n.toString(16);
  return 4 * hex.length + 28 - Math.clz32(Number.parseInt(hex[0], 16));
}

/** x · 2^power, by steps that are each exact when the result is a double. */
function scaled(x: number, power: number): number {
  let result = x;
  for (let left = Math.abs(power); left > 0; left -= 30) {
    const step = 1 << Math.min(left, 30);
    result = power > 0 ? result * step : result / step;
  }
  return result;
}
