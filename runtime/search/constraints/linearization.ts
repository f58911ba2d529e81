/** The rows of a node as b + A·(x - c), by the mean-value theorem about its centre. */
import { Output, outputSize } from "../../module/layout.js";
import type { IntervalSystem } from "../../numeric/interval-system.js";
import { intervalProductDown, intervalProductUp, sumDown, sumUp } from "../../numeric/rounding.js";
import type { SearchContext } from "../context.js";
import type { SearchNode } from "../node.js";
import type { Rows } from "./rows.js";

/** Encloses each row and its gradient on the box, in lane 0, and at the box's middle, in lane 1. */
export function linearize(context: SearchContext, rows: Rows, node: SearchNode): void {
  context.centreAtMidpoint(node);
  rows.kernels.rowGradients(node.box, rows.lanes[0].output, node.centre, rows.lanes[1].output);
  rows.work += context.model.costs.rowGradients ?? 0;
  context.count(2, true);
}

/**
 * After `linearize`, encloses L = f + Σ weight·(row - limit) and its gradient at the centre, and writes that as a
 * kernel would. A row's limit is its upper one if its weight is positive.
 */
export function lagrangianAtCentre({ memory, n }: SearchContext, rows: Rows, weights: Float64Array, to: number): void {
  const add = (at: number, weight: number, lo: number, hi: number): void => {
    memory[at] = sumDown(memory[at], weight === 1 ? lo : intervalProductDown(weight, weight, lo, hi));
    memory[at + 1] = sumUp(memory[at + 1], weight === 1 ? hi : intervalProductUp(weight, weight, lo, hi));
  };
  memory.fill(0, to, to + outputSize(n));
  for (let r = 0; r < rows.count; r++) {
    const weight = r === 0 ? 1 : weights[r];
    if (weight === 0) continue;
    const { variables } = rows.list[r];
    const at = rows.lanes[1].output + rows.offsets[r];
    const limit = weight > 0 ? rows.upper[r] : rows.lower[r];
    add(to, weight, sumDown(memory[at], -limit), sumUp(memory[at + 1], -limit));
    for (let k = 0, partial = at + Output.PARTIALS; k < variables.length; k++, partial += 2) {
      add(to + Output.PARTIALS + 2 * variables[k], weight, memory[partial], memory[partial + 1]);
    }
  }
}

/** Adds row r to a system, as an equation whose constant lies between the row's limits. */
export function addEquation(
  system: IntervalSystem,
  memory: Float64Array,
  rows: Rows,
  r: number,
  target: readonly number[],
): void {
  const { variables } = rows.list[r];
  const partials = rows.lanes[0].output + rows.offsets[r] + Output.PARTIALS;
  const atCentre = rows.lanes[1].output + rows.offsets[r];
  system.add(memory[atCentre] - target[1], memory[atCentre + 1] - target[0]);
  for (let k = 0; k < variables.length; k++)
    system.set(variables[k], memory[partials + 2 * k], memory[partials + 2 * k + 1]);
}
