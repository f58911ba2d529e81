import { sumDown, sumUp } from "../numeric/rounding.js";
import type { Domain } from "./domain.js";

/**
 * A box under examination, and where its enclosures lie in the machine's memory.
 *
 * Each side always holds a point within the true bounds, so a side never shrinks to a mere piece of a face.
 */
export class Frame {
  /** The sides, followed by room for a kernel's further inputs. */
  readonly box: number;
  /** The output of the `gradient` kernel on the box: f, its grade, its partials. They stay valid as the box shrinks. */
  readonly value: number;
  readonly grade: number;
  readonly slopes: number;
  /** A point of the box, and the output of a kernel there. */
  readonly centre: number;
  readonly atCentre: number;
  readonly hessian: number;

  /** May still hold a global minimiser. */
  alive = false;
  /** A lower bound of f on the box. */
  lower = 0;
  /** How often the box's ancestors were divided. */
  depth = 0;
  /** The class of its size, by which costly devices are rationed. */
  level = 0;
  /** The share of its volume that the box has kept since it was made. */
  kept = 1;
  /** f at the last centre, which breaks ties between equal lower bounds. */
  promise = 0;
  /** Rounding, not the box's width, is what limits the lower bound. */
  noisy = false;
  /** `hessian` is filled in, and `atCentre` has the gradient at the midpoint. */
  hasCurvature = false;
  /** A variable whose values between `gapLo` and `gapHi` are ruled out, or -1. */
  gapAxis = -1;
  gapLo = 0;
  gapHi = 0;

  constructor(
    private readonly memory: Float64Array,
    private readonly domain: Domain,
    start: number,
  ) {
    const n = domain.size;
    this.box = start;
    this.value = this.box + 4 * n + 6;
    this.grade = this.value + 2;
    this.slopes = this.value + 4;
    this.centre = this.slopes + 2 * n;
    this.atCentre = this.centre + 2 * n;
    this.hessian = this.atCentre + 2 * n + 4;
  }

  /** The doubles that a frame takes, for n variables and so many second partials. */
  static size(n: number, secondPartials: number): number {
    return 10 * n + 14 + 2 * secondPartials;
  }

  reset(lower: number, depth: number): void {
    this.alive = true;
    this.lower = lower;
    this.depth = depth;
    this.kept = 1;
    this.promise = Infinity;
    this.noisy = false;
    this.hasCurvature = false;
    this.gapAxis = -1;
  }

  /** Takes a lower bound. The cut-off test: f is above `best` throughout, and `best` is a value that f attains. */
  bound(lower: number, best: number): void {
    if (lower > this.lower) this.lower = lower;
    if (this.lower > best) this.alive = false;
  }

  /** Keeps only the part of side i within [lo, hi]. An end that is NaN changes nothing. */
  shrink(i: number, lo: number, hi: number): void {
    const { memory } = this;
    const at = this.box + 2 * i;
    const oldLo = memory[at];
    const oldHi = memory[at + 1];
    if (!(lo > oldLo || hi < oldHi)) return;
    if (lo > hi || lo > oldHi || hi < oldLo) {
      this.alive = false;
      return;
    }
    const { inner } = this.domain;
    const newLo = lo > oldLo ? Math.max(oldLo, Math.min(lo, inner[2 * i + 1])) : oldLo;
    const newHi = hi < oldHi ? Math.min(oldHi, Math.max(hi, inner[2 * i])) : oldHi;
    memory[at] = newLo;
    memory[at + 1] = newHi;
    const share = (newHi - newLo) / (oldHi - oldLo);
    if (share < 1) this.kept *= share;
  }

  /** Keeps only the part of side i where x_i - c_i can be within [lo, hi], for the centre c. */
  shrinkAround(i: number, lo: number, hi: number): void {
    const at = this.centre + 2 * i;
    this.shrink(i, sumDown(this.memory[at], lo), sumUp(this.memory[at + 1], hi));
  }

  /** Keeps only the part of the box within the one at `memory[at]`. */
  intersect(at: number): void {
    const { memory } = this;
    for (let i = 0; i < this.domain.size; i++) this.shrink(i, memory[at + 2 * i], memory[at + 2 * i + 1]);
  }

  /** Rules out the values of variable i strictly between `lo` and `hi`. Of several gaps inside, the box keeps one. */
  exclude(i: number, lo: number, hi: number): void {
    const sideLo = this.memory[this.box + 2 * i];
    const sideHi = this.memory[this.box + 2 * i + 1];
    if (!(lo < hi)) return;
    if (lo < sideLo) this.shrink(i, hi, Infinity);
    else if (hi > sideHi) this.shrink(i, -Infinity, lo);
    else if (hi - lo > (this.gapAxis < 0 ? 0.3 : 0.6) * (sideHi - sideLo)) {
      this.gapAxis = i;
      this.gapLo = lo;
      this.gapHi = hi;
    }
  }
}

/** The frames that a device is to work on. */
export class Batch {
  readonly frames: Frame[] = [];
  count = 0;

  add(frame: Frame): void {
    this.frames[this.count++] = frame;
  }

  /** The frame that shares a kernel call with frame k, for an even k. The last may be its own partner. */
  partner(k: number): Frame {
    return this.frames[k + 1 < this.count ? k + 1 : k];
  }
}
