/**
 * Runs a test of a box on enclosures that are written by hand. A compiled kernel's own outward rounding would hide the
 * solver's.
 */

import { expect, test } from "vitest";
import { Grade, type Model } from "../../../runtime/module/problem.js";
import { resolveOptions } from "../../../runtime/options.js";
import { SearchContext } from "../../../runtime/search/context.js";
import type { AnyContractor } from "../../../runtime/search/contractor.js";
import { Domain } from "../../../runtime/search/domain.js";
import { Batch } from "../../../runtime/search/node.js";
import { newStats } from "../../../runtime/search/search.js";
import { Stage } from "../../../runtime/search/stage.js";
import { Random } from "../../functions/doubles.js";
import { atMost, exact, type Real } from "./fractions.js";

const SETTINGS = resolveOptions();
const SEED = 1000 * Number(process.env.FUZZ_SEED ?? 0);
const SCALE = Number(process.env.FUZZ_SCALE ?? 1);

export const list = <T>(n: number, make: (i: number) => T) => Array.from({ length: n }, (_, i) => make(i));
export const fullPattern = (n: number) => list(n, (i) => list(i + 1, (j) => [i, j])).flat(2);
export const symmetric = <T>(lower: T[][]) => list(lower.length, (i) => lower.map((row, j) => lower[i][j] ?? row[i]));

/** Doubles on which rounding decides. */
export class Draw extends Random {
  /** A binary exponent: mostly 0, or else one at which values or their products underflow or overflow. */
  exponent(): number {
    return this.below(2) ? 0 : this.pick([-1068, -1040, -530, -60, 60, 500, 1010]);
  }

  /** Near 2^exponent or far below. Many have few bits, so that only some operations of a formula round. */
  number(exponent = 0): number {
    const kind = this.below(8);
    const x = kind < 3 ? this.below(9) - 4 : kind < 7 ? this.scaled(-2, 2) : this.scaled(-60, 0);
    return x * 2 ** exponent;
  }

  positive(exponent = 0): number {
    return Math.abs(this.number(exponent)) || 2 ** exponent;
  }

  /** An interval that has x as an end, and is often no more than that. */
  around(x: number, exponent = 0): [number, number] {
    const other = this.below(2) ? x : x + this.number(exponent - this.pick([0, 4, 30]));
    return [Math.min(x, other), Math.max(x, other)];
  }
}

/**
 * A seeded property. `check` throws where a bound is wrong, and returns whether it was tight, which at least `share` of
 * the cases must be. The rest are those with extreme scales or wide enclosures.
 */
export function property(name: string, cases: number, share: number, check: (draw: Draw) => boolean): void {
  test(name, () => {
    const draw = new Draw(SEED + name.length);
    const tight = list(Math.ceil(cases * SCALE), () => check(draw));
    expect(tight.filter(Boolean).length / tight.length).toBeGreaterThanOrEqual(share);
  });
}

/** Requires a ≤ b, and returns whether b - a is within 10^-12 of `size`, by default that of a and b. */
export function ordered(a: Real, b: Real, size?: number): boolean {
  const [x, y] = [a, b].map((z) => (typeof z === "number" ? z : z.near()));
  if (!atMost(a, b)) throw new Error(`About ${x} should be at most about ${y}.`);
  return y - x < Infinity && y - x <= 1e-12 * (size ?? Math.abs(x) + Math.abs(y)) + 1e-300;
}

/**
 * One smooth, live box. `outputs` gives, by a kernel's name, what it writes for a box and for all its inputs. The bounds
 * are far away.
 */
export function rig(box: number[][], model: Partial<Model> = {}, outputs = {}, bounds?: Domain) {
  const n = box.length;
  const whole = { costs: {}, ...model };
  const memory = new Float64Array(SearchContext.size(whole, n));
  const kernels = Object.fromEntries(
    Object.keys(outputs).map((name) => [
      name,
      (a, outA, b, outB) => {
        memory.set(outputs[name](memory.slice(a, a + 2 * n), memory.subarray(a)).flat(2), outA);
        memory.set(outputs[name](memory.slice(b, b + 2 * n), memory.subarray(b)).flat(2), outB);
      },
    ]),
  );
  const far = (end: number) => Float64Array.from(box.flatMap(() => [-end, end]));
  const domain = bounds ?? new Domain(far(Infinity), far(Number.MAX_VALUE));
  const context = new SearchContext(
    { memory, kernels: { hessian: () => {}, ...kernels } },
    { model: whole, domain },
    SETTINGS,
    newStats(),
  );
  const [node] = context.nodes;
  node.reset(-Infinity, 0);
  memory.set(box.flat(), node.box);
  memory.set([Grade.SMOOTH, Grade.SMOOTH], node.grade);
  const side = (i: number) => [memory[node.box + 2 * i], memory[node.box + 2 * i + 1]];

  return {
    context,
    node,
    memory,
    side,
    /** Sets the centre, with the lower end of f there, and perhaps its gradient and the Hessian's lower triangle. */
    expandAt(centre: number[], value: number, gradient: number[][] = [], hessian: number[][][] = []) {
      memory.set(
        centre.flatMap((c) => [c, c]),
        node.centre,
      );
      memory.set([value, Infinity, Grade.SMOOTH, Grade.SMOOTH, ...gradient.flat()], node.atCentre);
      memory.set(
        hessian.flatMap((row, i) => row.slice(0, i + 1).flat()),
        node.hessian,
      );
      node.hasCentre = true;
      node.hasHessian = hessian.length > 0;
    },
    apply(contractor: AnyContractor) {
      const [[stage], batch] = [Stage.select([contractor], context), new Batch()];
      batch.add(node);
      stage.run(batch, { threshold: Infinity });
    },
    holds: (point: Real[]) => point.every((x, i) => atMost(side(i)[0], x) && atMost(x, side(i)[1])),
    /** Requires that the point is still in the box. */
    keeps(point: Real[]) {
      if (!node.alive) throw new Error(`The box was discarded, with about ${point.map((x) => exact(x).near())} in it.`);
      for (const [i, x] of point.entries()) {
        ordered(side(i)[0], x);
        ordered(x, side(i)[1]);
      }
    },
  };
}
