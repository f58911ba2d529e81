/** What a result says of the constraints. */
import { readBox } from "../../module/boxes.js";
import type { Part } from "../../module/problem.js";
import { midpoint } from "../../numeric/rounding.js";
import { CONSTRAINED } from "../../tuning.js";
import type { BranchAndBound } from "../branch-and-bound.js";
import type { Domain } from "../domain.js";
import type { Outcome } from "../search.js";

/** The rows that apply at the incumbent and have no room to spare there. */
function activeRows({ context, heuristics }: BranchAndBound): number[] {
  if (heuristics === undefined || context.incumbent.value === Infinity) return [];
  const { sqp, feasibility } = heuristics;
  feasibility.prepare(context.incumbent.point);
  sqp.evaluate();
  // The integers count too.
  for (let i = 0; i < context.n; i++) [sqp.lo[i], sqp.hi[i]] = context.domain.inner.subarray(2 * i);
  sqp.measure();
  const isActive = (r: number): boolean =>
    sqp.lower[r] > -Infinity || sqp.values[r] + sqp.noise[r] + CONSTRAINED.active * sqp.norms[r] >= sqp.upper[r];
  return sqp.enforced.filter(isActive);
}

/** The rows that stood in the way of a proof: those at the lowest point that seemed feasible, or else the equations. */
function unprovedRows({ context, heuristics, lacksProof }: BranchAndBound): readonly number[] {
  const { rows, incumbent } = context;
  if (rows === undefined || !(lacksProof || incumbent.value === Infinity)) return [];
  const all = [...rows.list.keys()];
  return (
    [heuristics?.unproved?.rows ?? [], all.filter((r) => rows.isEquation(r))].find(({ length }) => length > 0) ?? all
  );
}

export function feasibleSide(
  parts: readonly (Part & { readonly solver: BranchAndBound })[],
  domain: Domain,
  hasPoint: boolean,
): Pick<Outcome, "feasibleBox" | "active" | "unproved"> {
  if (domain.fractions === undefined) return {};
  const box = new Float64Array(2 * domain.size);
  for (let i = 0; i < domain.size; i++)
    domain.feasible(i, midpoint(domain.outer[2 * i], domain.outer[2 * i + 1]), box, 2 * i);
  for (const { variables, solver } of parts) {
    const { incumbent, rows } = solver.context;
    for (const [k, i] of variables.entries()) {
      if (rows) box.set(incumbent.box.subarray(2 * k, 2 * k + 2), 2 * i);
      else domain.feasible(i, incumbent.point[k], box, 2 * i);
    }
  }
  const sourcesOf = (rowsOf: (solver: BranchAndBound) => readonly number[]): Set<number> =>
    new Set(parts.flatMap(({ solver, sources = [] }) => rowsOf(solver).flatMap((r) => sources[r])));
  return {
    feasibleBox: hasPoint ? readBox(box, 0, domain.size) : null,
    active: sourcesOf(hasPoint ? activeRows : () => []),
    unproved: sourcesOf(unprovedRows),
  };
}
