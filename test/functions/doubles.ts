/** Seeded doubles, of the kinds that break interval code. */

export const { MAX_VALUE: HUGE, MIN_VALUE: LEAST } = Number;

const view = new DataView(new ArrayBuffer(8));

/** The double that is `count` places above x. */
export function stepped(x: number, count: number): number {
  view.setFloat64(0, Math.abs(x));
  const place = (x < 0 ? -1n : 1n) * view.getBigInt64(0) + BigInt(count);
  view.setBigInt64(0, place < 0n ? -place : place);
  const size = Number.isFinite(view.getFloat64(0)) ? view.getFloat64(0) : HUGE;
  return place < 0n ? -size : size;
}

export const withNegatives = (xs: number[]): number[] => xs.flatMap((x) => [x, -x]);
export const EXTREMES = withNegatives([0, LEAST, 2 ** -1022, 1e-300, 1e-160, 1, 1e154, 1e300, HUGE]);

export class Random {
  constructor(private state: number) {}

  /** 32 bits: a Weyl sequence, mixed by multiplications. */
  private word(): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    let z = Math.imul(this.state ^ (this.state >>> 16), 0x85ebca6b);
    z = Math.imul(z ^ (z >>> 13), 0xc2b2ae35);
    return (z ^ (z >>> 16)) >>> 0;
  }

  between(lo: number, hi: number): number {
    const t = (this.word() + this.word() / 2 ** 32) / 2 ** 32;
    return Math.min(Math.max(lo * (1 - t) + hi * t, lo), hi);
  }

  below(count: number): number {
    return this.word() % count;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }

  /** Of either sign, with a binary exponent between these. */
  scaled(least: number, most: number): number {
    return this.pick([-1, 1]) * this.between(1, 2) * 2 ** Math.floor(this.between(least, most));
  }

  /** At, beside or near one of the places; or of an everyday size; or of any size at all. */
  double(places: readonly number[] = EXTREMES): number {
    const kind = this.below(8);
    const place = this.pick(places);
    if (kind < 2) return kind === 0 ? place : stepped(place, this.below(7) - 3);
    if (kind < 4) return stepped(place * (1 + this.scaled(-50, -3)), 0);
    return kind === 4 ? this.between(-2, 2) : kind < 7 ? this.scaled(-8, 10) : this.scaled(-1074, 1023);
  }

  /** Thin, narrow, wide or unbounded. */
  interval(places: readonly number[] = EXTREMES): [number, number] {
    const kind = this.below(10);
    const a = this.double(places);
    if (kind === 0)
      return this.pick<[number, number]>([
        [a, Infinity],
        [-Infinity, a],
        [-Infinity, Infinity],
      ]);
    const near = [a, a, stepped(a, 1), stepped(a * (1 + this.scaled(-40, -1)), 0), a + this.between(0, 7)];
    const b = near[kind - 1] ?? this.double(places);
    return a <= b ? [a, b] : [b, a];
  }

  /** A finite point of an interval, often an end. */
  inside([lo, hi]: readonly number[], places: readonly number[] = EXTREMES): number {
    const [low, high] = [Math.max(lo, -HUGE), Math.min(hi, HUGE)];
    return this.below(2) ? this.between(low, high) : Math.min(Math.max(this.double(places), low), high);
  }
}
