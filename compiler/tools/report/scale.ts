/** From numbers to places on an axis. Pictures prove nothing, so all of this rounds to nearest. */
import type { Interval } from "../../../runtime/module/problem.js";

export interface Tick {
  readonly at: number;
  readonly label: string;
}

export interface Scale {
  /** From 0 at one end of the axis to 1 at the other. Beyond them it stops a little way out of sight. */
  at(x: number): number;
  /** Round numbers, about as many as asked for. */
  ticks(count: number): Tick[];
}

export const clamp = (x: number, lo: number, hi: number): number => Math.min(Math.max(x, lo), hi);

export const finite = (x: number): number => clamp(x, -Number.MAX_VALUE, Number.MAX_VALUE);

/** The number at share t of the way, even where hi - lo overflows. */
export const between = ([lo, hi]: Interval, t: number): number => clamp((1 - t) * lo + t * hi, lo, hi);

export function label(x: number, digits = 15): string {
  const short = finite(Number(x.toPrecision(digits)));
  const [plain, scientific] = [`${short}`, short.toExponential()];
  return (plain.length > scientific.length + 1 ? scientific : plain).replace("+", "").replaceAll("-", "−");
}

/** The interval with some room at both ends. A single number gets room too. */
export function padded([lo, hi]: Interval, share = 0.06): Interval {
  const room = Math.max(share * hi - share * lo, 1e-12 * Math.abs(lo));
  const margin = lo < hi && room > 0 ? room : Math.max(1, Math.abs(lo)) / 2;
  return [finite(lo - margin), finite(hi + margin)];
}

/** The ends must be finite, and differ. */
export function linear([lo, hi]: Interval, name = label, leastStep = 0): Scale {
  const unit = hi - lo < Infinity ? 1 : 0.5;
  const width = unit * hi - unit * lo;
  return {
    at: (x) => clamp((unit * x - unit * lo) / width, -1, 2),
    ticks(count: number): Tick[] {
      const rough = Math.max(width / count / unit, leastStep, 1e-14 * Math.abs(lo), 1e-320);
      const power = 10 ** Math.floor(Math.log10(rough));
      const step = Math.min(power * ([1, 2, 5].find((factor) => 1.3 * factor * power >= rough) ?? 10), 1e308);
      return Array.from({ length: 2 * count + 2 }, (_, k) => (Math.floor(lo / step) + k) * step)
        .filter((x) => this.at(x) > -1e-9 && this.at(x) < 1 + 1e-9)
        .map((x) => ({ at: this.at(x), label: name(x) }));
    },
  };
}

/** The ends must be positive and finite. The axis is stretched until it has two powers of ten to show. */
export function logarithmic([lo, hi]: Interval): Scale {
  const [first, last] = padded([Math.log10(lo), Math.log10(hi)], 0.03);
  const span: Interval = last - first > 2 ? [first, last] : [Math.floor(first), Math.ceil(last)];
  const powers = linear(span, (power) => label(Number(`1e${power}`)), 1);
  return { at: (x) => powers.at(Math.log10(x)), ticks: (count) => powers.ticks(count) };
}

/** The value below which this share of the sorted numbers lie. */
export const quantile = (sorted: ArrayLike<number>, share: number): number =>
  sorted[Math.round(share * (sorted.length - 1))];
