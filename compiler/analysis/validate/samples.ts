/** The points and boxes on which kernels are tried. They are seeded, so compiling is repeatable. */
import type {
  ParameterRange,
  ParameterRanges,
  ParameterValue,
  ParameterValues,
} from "../../../runtime/module/parameters.js";
import type { Box } from "../../../runtime/module/problem.js";
import { isScalar } from "../../../runtime/parameters/values.js";
import type { Intervals } from "./probe.js";

/** Two points, and a box that holds both. */
export interface Trial {
  readonly p: readonly number[];
  readonly q: readonly number[];
  readonly box: Intervals;
}

/** How far apart the two points are, as a share of the bounds. `Infinity` makes the box the whole of the bounds. */
const SPREADS = [Infinity, 1e-4, 0.3, 0.03, Infinity, 1, 0.1, 0.003];

/** Most points on an unbounded axis lie within this of its finite end, or of 0. */
const NEAR = 10;

/** No point lies further out, so that differences of points cannot overflow. */
const FAR = 1e300;

export class Sampler {
  /** The part of each side that most points are drawn from. */
  readonly windows: readonly (readonly [number, number])[];
  private state = 0x2545f491;

  constructor(private readonly bounds: Box) {
    this.windows = bounds.map(([lo, hi]) => {
      if (hi - lo < FAR) return [lo, hi];
      const middle = Math.min(Math.max(0, lo), hi);
      return [Math.max(lo, middle - NEAR), Math.min(hi, middle + NEAR)];
    });
  }

  /** The nearest value that variable i can have. */
  clamp(i: number, x: number): number {
    return Math.min(Math.max(Math.min(Math.max(x, -FAR), FAR), this.bounds[i][0]), this.bounds[i][1]);
  }

  /** An ordinary point is uniform. Any other also has bounds, round numbers, and very small and large ones. */
  point(isOrdinary: boolean): number[] {
    return this.windows.map(([lo, hi], i) => {
      const x = lo + this.random() * (hi - lo);
      const kind = isOrdinary ? 0 : this.random();
      if (kind < 0.4) return this.clamp(i, x);
      if (kind < 0.6) return this.random() < 0.5 ? lo : hi;
      if (kind < 0.8) return this.clamp(i, Math.round(2 * x) / 2);
      return this.clamp(i, (this.random() - 0.5) * (1 << Math.floor(30 * this.random())) * 1e-4);
    });
  }

  /** Trial number k, around p. */
  trial(p: readonly number[], k: number): Trial {
    const spread = SPREADS[k % SPREADS.length];
    if (spread === Infinity) return { p, q: this.point(true), box: this.bounds.flat() };
    const reach = (i: number): number => spread * this.random() * (this.windows[i][1] - this.windows[i][0]);
    const q = p.map((x, i) => this.clamp(i, x + reach(i) - reach(i)));
    const box: number[] = [];
    for (const [i, x] of p.entries()) {
      box.push(this.clamp(i, Math.min(x, q[i]) - reach(i)), this.clamp(i, Math.max(x, q[i]) + reach(i)));
    }
    return { p, q, box };
  }

  /** Marsaglia's xorshift, between 0 and 1. */
  private random(): number {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return (this.state >>> 0) / 4294967296;
  }
}

/** `count` sets of values for the parameters. Every second one also has the ends of ranges and round numbers, such as 0. */
export function sampleValues(ranges: ParameterRanges, count: number): ParameterValues[] {
  const scalars = (range: ParameterRange): Box => (isScalar(range) ? [range] : range.flatMap(scalars));
  const sampler = new Sampler(Object.values(ranges).flatMap(scalars));
  return Array.from({ length: count }, (_, k) => {
    const numbers = sampler.point(k % 2 === 0).values();
    const fill = (range: ParameterRange): ParameterValue =>
      isScalar(range) ? (numbers.next().value as number) : range.map(fill);
    return Object.fromEntries(Object.entries(ranges).map(([name, range]) => [name, fill(range)]));
  });
}

/** The trial with these variables moved to whole numbers within their bounds, if they have any. */
export function withWholeNumbers(trial: Trial, integers: readonly number[], bounds: Box): Trial | undefined {
  const [p, q, box] = [[...trial.p], [...trial.q], [...trial.box]];
  for (const i of integers) {
    const [least, most] = [Math.ceil(bounds[i][0]), Math.floor(bounds[i][1])];
    if (least > most) return undefined;
    for (const point of [p, q]) point[i] = Math.min(Math.max(Math.round(point[i]), least), most) + 0;
    box.splice(2 * i, 2, Math.min(box[2 * i], p[i], q[i]), Math.max(box[2 * i + 1], p[i], q[i]));
  }
  return { p, q, box };
}
