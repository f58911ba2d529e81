/** Constraint propagation (HC4, after Benhamou and others, "Revising hull and box consistency"), and shaving with it. */
import { Output, outputSize } from "../../module/layout.js";
import { Grade } from "../../module/problem.js";
import { midpoint } from "../../numeric/rounding.js";
import { PROPAGATION, SHAVING } from "../../tuning.js";
import type { SearchContext } from "../context.js";
import type { Contractor } from "../contractor.js";
import type { SearchNode } from "../node.js";
import type { Relaxation } from "./relaxation.js";
import { Applies, type Rows, Status } from "./rows.js";

/** Where the kernel `propagate` leaves row r, given where its outputs start. */
const rowAt = (output: number, n: number, r: number): number => output + 2 * n + r * outputSize(0);

function read({ memory, n, incumbent }: SearchContext, rows: Rows, node: SearchNode, output: number): void {
  const objective = rowAt(output, n, 0);
  node.intersect(output);
  node.bound(rows.sign > 0 ? memory[objective] : -memory[objective + 1], incumbent.value);
  if (memory[objective + Output.GRADE + 1] === Grade.UNDEFINED) node.alive = false;
  for (let r = 1; r < rows.count && node.alive; r++) {
    if (!rows.fails(r, rowAt(output, n, r))) continue;
    // A row that fails must not apply, so the last of its literals that is open is false.
    const literal = rows.unfixed(r, node.box);
    if (literal === Applies.ALWAYS) node.alive = false;
    else if (literal >= 0) node.shrink(literal >> 1, 1 - (literal & 1), 1 - (literal & 1));
  }
}

/** One pass through all the rows, on two boxes. It keeps each feasible point at which f is no more than the incumbent. */
export function sweep(context: SearchContext, rows: Rows, a: SearchNode, b: SearchNode): void {
  const { value } = context.incumbent;
  const first = rows.lanes[0];
  const second = rows.lanes[a === b ? 0 : 1];
  rows.writeTargets(a.box, value, first.input);
  if (a !== b) rows.writeTargets(b.box, value, second.input);
  rows.kernels.propagate(first.input, first.output, second.input, second.output);
  if (a.alive) read(context, rows, a, first.output);
  if (a !== b && b.alive) read(context, rows, b, second.output);
  rows.work += context.model.costs.propagate ?? 0;
  context.count(a === b ? 1 : 2, false);
}

/** Sweeps until one gains little. */
export function propagate(context: SearchContext, rows: Rows, node: SearchNode): void {
  let { kept } = node;
  for (let pass = 0; pass < PROPAGATION.passes && node.alive; pass++) {
    node.kept = 1;
    sweep(context, rows, node, node);
    kept *= node.kept;
    if (node.kept > PROPAGATION.repeatBelow) break;
  }
  node.kept = kept;
}

/** From the last sweep. Its enclosures are of a box that holds this one. */
export function classify({ n, domain }: SearchContext, rows: Rows, node: SearchNode): void {
  node.isFeasible = true;
  node.isInterior = domain.integers === undefined;
  for (let r = 1; r < rows.count; r++) {
    const at = rowAt(rows.lanes[0].output, n, r);
    const applies = rows.unfixed(r, node.box);
    const isSettled = applies === Applies.NEVER || rows.holds(r, at);
    if (isSettled) rows.status[r] = Status.SETTLED;
    else rows.status[r] = applies === Applies.ALWAYS ? Status.OPEN : Status.PENDING;
    node.isFeasible &&= isSettled;
    node.isInterior &&= rows.holdsAround(r, at);
  }
}

/** Every search with constraints needs this first: it finds each row's `Status`, which the later steps read. */
export const constraintPropagation: Contractor<"constraints"> = {
  needs: { kernels: ["constraints"], boundsOnly: false },
  create: (context) => ({
    apply({ nodes: [node] }): void {
      const rows = context.rows as Rows;
      (context.relaxation as Relaxation).isSolved = false;
      propagate(context, rows, node);
      classify(context, rows, node);
    },
  }),
};

/**
 * Shaving, as constructive interval disjunction (Trombettoni and Chabert): a side is cut into slices, each slice is
 * propagated alone, and the box becomes the hull of what is left of them. On a switch, that tries both of its values.
 */
export const shaving: Contractor<"constraints"> = {
  needs: { kernels: ["constraints"], boundsOnly: false },
  create(context) {
    const { memory, n, spare, incumbent, domain, model } = context;
    const rows = context.rows as Rows;
    const hull = new Float64Array(2 * n);
    const cuts = new Float64Array(5);
    const turns = Math.min(n, SHAVING.variables);
    let next = 0;

    function shave(node: SearchNode, i: number): void {
      cuts[0] = memory[node.box + 2 * i];
      cuts[4] = memory[node.box + 2 * i + 1];
      cuts[2] = midpoint(cuts[0], cuts[4]);
      cuts[1] = midpoint(cuts[0], cuts[2]);
      cuts[3] = midpoint(cuts[2], cuts[4]);
      const step = domain.integers?.[i] && cuts[4] - cuts[0] <= 1 ? 2 : 1;
      for (let k = 0; k < 2 * n; k++) hull[k] = k % 2 === 0 ? Infinity : -Infinity;
      let lower = Infinity;
      for (let first = 0; first < 4; first += 2 * step) {
        for (let lane = 0; lane < 2; lane++) {
          memory.copyWithin(spare[lane].box, node.box, node.box + 2 * n);
          spare[lane].reset(node.lower, 0);
          spare[lane].shrink(i, cuts[first + lane * step], cuts[first + (lane + 1) * step]);
        }
        for (let pass = 0; pass < SHAVING.passes && (spare[0].alive || spare[1].alive); pass++) {
          sweep(context, rows, spare[0], spare[1]);
        }
        for (const slice of spare) {
          if (!slice.alive) continue;
          lower = Math.min(lower, slice.lower);
          for (let k = 0; k < 2 * n; k += 2) {
            hull[k] = Math.min(hull[k], memory[slice.box + k]);
            hull[k + 1] = Math.max(hull[k + 1], memory[slice.box + k + 1]);
          }
        }
      }
      if (hull[0] > hull[1]) node.alive = false;
      else node.bound(lower, incumbent.value);
      for (let j = 0; j < n && node.alive; j++) node.shrink(j, hull[2 * j], hull[2 * j + 1]);
    }

    return {
      cost: 2 * turns * SHAVING.passes * ((model.costs.propagate ?? 0) + 10 * (n + rows.count)),
      apply({ nodes: [node] }): void {
        for (let tried = 0, shaved = 0; tried < n && shaved < turns && node.alive; tried++) {
          next = (next + 1) % n;
          if (!(memory[node.box + 2 * next] < memory[node.box + 2 * next + 1])) continue;
          shave(node, next);
          shaved++;
        }
        if (!node.alive || node.kept === 1) return;
        propagate(context, rows, node);
        classify(context, rows, node);
      },
    };
  },
};
