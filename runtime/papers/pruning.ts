/** The steps of Sotiropoulos and Grapsa: the optimal center (Theorem 2), and Algorithms 1, 2 and 4. */
import { down, magnitudeUp, midpoint, sumDown, times } from "../numeric/rounding.js";

/** A subinterval in memory. It starts like any box, and so does its center. It is empty unless LO <= HI. */
export enum AT {
  LO = 0,
  HI = 1,
  F = 2,
  GRADE = 4,
  /** F'(X), which `pruningSteps` passes down to the parts of X. */
  D = 6,
  /** [c, c], then f(c) and its grade. */
  CENTER = 8,
  F_CENTER = 10,
  /** Lower bounds of f at the two ends. The paper keeps one number f̂ for both, which rounding can make false. */
  F_LEFT = 14,
  F_RIGHT = 15,
  SIZE = 16,
}

/** Theorem 2 (i): the center that gives the mean-value form its greatest lower bound. Any center is valid. */
export function optimalCenter(lo: number, hi: number, dLo: number, dHi: number): number {
  const spread = dHi - dLo;
  if (!(spread > 0 && spread < Infinity && hi - lo < Infinity)) return midpoint(lo, hi);
  if (dHi <= 0) return hi;
  if (dLo >= 0) return lo;
  return midpoint(lo, hi) - ((hi - lo) / 2) * ((dHi + dLo) / spread);
}

/** Algorithm 4, AdjustCenter: keeps c at least ε from the ends. */
export function adjustCenter(lo: number, hi: number, epsilon: number, c: number): number {
  if (!(hi - lo >= 2 * epsilon && hi - lo > Math.sqrt(Number.EPSILON))) return midpoint(lo, hi);
  return Math.min(Math.max(c, lo + epsilon), hi - epsilon);
}

/** The lower end of the mean-value form f(c) + F'(X)·(X - c), for the X at `memory[X]`. A fall has two roundings. */
export function meanValueDown(memory: Float64Array, X: number): number {
  const c = memory[X + AT.CENTER];
  const left = times(memory[X + AT.D + 1], c - memory[X + AT.LO]);
  const right = times(-memory[X + AT.D], memory[X + AT.HI] - c);
  return sumDown(memory[X + AT.F_CENTER], -magnitudeUp(Math.max(left, right, 0), 2));
}

/**
 * f is at least `height` at x, and falls towards the right no faster than `rate`. Returns a point, not left of x, up
 * to which f stays above `level`, and at which it is not below. Every rounding moves that point back towards x.
 */
function clearUpTo(x: number, height: number, level: number, rate: number): number {
  // ∞/∞ can come of an end where f is undefined, and clears nothing.
  return sumDown(x, Math.max(0, down(sumDown(height, -level) / rate) || 0));
}

/** The mirror image: f falls towards the left no faster than `rate`. */
function clearDownTo(x: number, height: number, level: number, rate: number): number {
  return 0 - clearUpTo(-x, height, level, rate);
}

/** Algorithm 1, OuterPrune: cuts from each end of X the part where f is above `level`, the paper's f̃. */
export function outerPrune(memory: Float64Array, X: number, level: number): void {
  const dLo = memory[X + AT.D];
  const dHi = memory[X + AT.D + 1];
  if (level < memory[X + AT.F_LEFT] && dLo < 0) {
    memory[X + AT.LO] = clearUpTo(memory[X + AT.LO], memory[X + AT.F_LEFT], level, -dLo);
    memory[X + AT.F_LEFT] = level;
  }
  if (level < memory[X + AT.F_RIGHT] && dHi > 0) {
    memory[X + AT.HI] = clearDownTo(memory[X + AT.HI], memory[X + AT.F_RIGHT], level, dHi);
    memory[X + AT.F_RIGHT] = level;
  }
}

/**
 * Algorithm 2, PruningSteps. Y1 and Y2 start as copies of X, and end as the parts left and right of its center in which
 * f may be at most `level`. Returns true if nothing could be cut out around the center, so that X was subdivided there.
 */
export function pruningSteps(memory: Float64Array, X: number, level: number, Y1: number, Y2: number): boolean {
  const c = memory[X + AT.CENTER];
  const fc = memory[X + AT.F_CENTER];
  const dLo = memory[X + AT.D];
  const dHi = memory[X + AT.D + 1];
  const interior = level < fc;
  if (interior) {
    // On a side towards which f cannot fall, nothing is left. NaN says so even if that side is unbounded.
    memory[Y1 + AT.HI] = dHi > 0 ? clearDownTo(c, fc, level, dHi) : Number.NaN;
    memory[Y2 + AT.LO] = dLo < 0 ? clearUpTo(c, fc, level, -dLo) : Number.NaN;
  } else {
    memory[Y1 + AT.HI] = memory[Y2 + AT.LO] = c;
  }
  memory[Y1 + AT.F_RIGHT] = memory[Y2 + AT.F_LEFT] = interior ? level : fc;
  outerPrune(memory, Y1, level);
  outerPrune(memory, Y2, level);
  return !interior;
}
