/** The simplex and its safe bound, against HiGHS and against vertices that are found in exact fractions. */
import loadHighs from "highs";
import { expect } from "vitest";
import { LinearProgram } from "../../runtime/numeric/linear-program.js";
import { Outcome, Simplex } from "../../runtime/numeric/simplex.js";
import { atMost, dot, exact, type Fraction, least } from "../solver/exact/fractions.js";
import { type Draw, list, ordered, property } from "../solver/exact/rig.js";

const highs = await loadHighs();

interface Limit {
  a: number[];
  lo: number;
  hi: number;
}

interface Program {
  cost: number[];
  box: number[][];
  rows: Limit[];
  /** The powers of 2 by which the simplex sees each column, and each row with the cost first, multiplied. */
  columnScales: number[];
  rowScales: number[];
}

const KINDS = ["plain", "degenerate", "conflicting", "badly scaled", "partly unbounded"] as const;

/** The rows hold at one point, unless they are to conflict. Numbers have few bits, so that ties are exact. */
function randomProgram(draw: Draw, kind: (typeof KINDS)[number], n: number, m: number): Program {
  const coarse = kind === "degenerate" || draw.below(3) === 0;
  const number = () => (coarse ? draw.below(7) - 3 : (draw.below(8193) - 4096) / 1024);
  const room = () => (draw.below(kind === "degenerate" ? 2 : 8) ? Math.abs(number()) : 0);
  const p = list(n, number);
  const rows: Limit[] = [];
  while (rows.length < m) {
    const [u, v] = rows.length > 0 ? [draw.pick(rows), draw.pick(rows)] : [];
    const isDependent = kind === "degenerate" && rows.length > 0 && draw.below(3) === 0;
    const a = list(n, (j) => (isDependent ? u.a[j] + v.a[j] : draw.below(n) < 4 ? number() : 0));
    const at = dot(a, p).near() + (kind === "conflicting" ? 2 * number() : 0);
    const [lo, hi] = [at - room(), at + room()];
    rows.push({
      a,
      ...draw.pick([
        { lo, hi },
        { lo, hi: Infinity },
        { lo: -Infinity, hi },
        { lo: -Infinity, hi },
      ]),
    });
    if (draw.below(8) === 0) rows[rows.length - 1] = { a, lo: at, hi: at };
  }
  const reach = () => (kind === "partly unbounded" && draw.below(3) === 0 ? Infinity : room());
  const scale = () => (kind === "badly scaled" ? 2 ** (draw.below(41) - 20) : 1);
  const box = p.map((x) => [x - reach(), x + reach()]);
  return { cost: list(n, number), box, rows, columnScales: list(n, scale), rowScales: list(m + 1, scale) };
}

/** Runs the dual simplex as a search does. The bound is infinite if the rows are proved to conflict. */
function solve({ cost, box, rows, columnScales, rowScales }: Program) {
  const program = new LinearProgram(cost.length);
  for (const [j, side] of box.entries()) [program.lower[j], program.upper[j]] = side.map((x) => x * columnScales[j]);
  for (const [r, { a, lo, hi }] of [{ a: cost, lo: -Infinity, hi: 0 }, ...rows].entries()) {
    for (const [j, x] of a.entries()) if (x !== 0) program.addColumn(j, (x * rowScales[r]) / columnScales[j]);
    program.endRow(lo * rowScales[r], hi * rowScales[r]);
  }
  const simplex = new Simplex(program);
  simplex.used.fill(1);
  simplex.begin(0);
  simplex.loadRows(1);
  const boundCost = () => {
    simplex.multipliers.add(0, 1);
    return program.bound(simplex.multipliers, 0, 0) / rowScales[0];
  };
  if (simplex.dual() === Outcome.Infeasible)
    return { program, simplex, bound: program.bound(simplex.multipliers, 0, 0) > 0 ? Infinity : -Infinity };
  let bound = boundCost();
  if (bound === -Infinity) {
    simplex.lean(0);
    bound = boundCost();
  }
  return { program, simplex, bound };
}

/** The least cost, which is infinite if there is no point or no bound. */
function byHighs({ box, rows }: Program, cost: number[]): number {
  const form = (a: number[]) => a.map((x, j) => `${x < 0 ? "-" : "+"} ${Math.abs(x)} x${j}`).join(" ");
  const limits = rows.flatMap(({ a, lo, hi }) => [`${form(a)} >= ${lo}`, `${form(a)} <= ${hi}`]);
  const text = [
    `Minimize\n${form(cost)}\nSubject To`,
    ...limits.filter((line) => !line.includes("Infinity")),
    "Bounds",
    ...box.map(([lo, hi], j) => `${lo} <= x${j} <= ${hi}`),
    "End",
  ];
  const { Status, ObjectiveValue } = highs.solve(text.join("\n"), { presolve: "off" });
  expect(["Optimal", "Infeasible", "Unbounded"]).toContain(Status);
  return Status === "Optimal" ? ObjectiveValue : Status === "Infeasible" ? Infinity : -Infinity;
}

/** Requires that the bound is not above the optimum by more than the oracle's own error. */
function isNear(bound: number, optimum: number): boolean {
  const error = Number.isFinite(optimum) ? 1e-9 * (1 + Math.abs(optimum)) : 0;
  expect(bound).toBeLessThanOrEqual(optimum + error);
  return bound >= optimum - 100 * error;
}

const determinant = (matrix: number[][]): Fraction =>
  matrix.reduce(
    (sum, row, i) =>
      sum.plus(determinant(matrix.toSpliced(i, 1).map((other) => other.slice(1))).times(row[0] * (-1) ** i)),
    exact(Number(matrix.length === 0)),
  );

const subsets = <T>(items: T[], size: number): T[][] =>
  size === 0 ? [[]] : items.flatMap((item, k) => subsets(items.slice(k + 1), size - 1).map((rest) => [item, ...rest]));

/** All the feasible vertices, by Cramer's rule. */
function vertices({ box, rows }: Program): Fraction[][] {
  const limits = [...rows, ...box.map(([lo, hi], j) => ({ a: box.map((_, k) => Number(j === k)), lo, hi }))];
  const planes = limits.flatMap(({ a, lo, hi }) =>
    [...new Set([lo, hi])].filter(Number.isFinite).map((b) => ({ a, b })),
  );
  return subsets(planes, box.length).flatMap((basis) => {
    const divisor = determinant(basis.map(({ a }) => a));
    if (divisor.top === 0n) return [];
    const point = box.map((_, j) => determinant(basis.map(({ a, b }) => a.with(j, b))).over(divisor));
    return limits.every(({ a, lo, hi }) => atMost(lo, dot(a, point)) && atMost(dot(a, point), hi)) ? [point] : [];
  });
}

for (const kind of KINDS) {
  // A column with no bound at all has a reduced cost of 0 ± rounding, which proves nothing.
  const share = kind === "partly unbounded" ? 0.3 : 1;

  property(`the safe bound of a ${kind} program is that of HiGHS`, 60, share, (draw) => {
    const lp = randomProgram(draw, kind, 1 + draw.below(20), 1 + draw.below(kind === "conflicting" ? 6 : 30));
    return isNear(solve(lp).bound, byHighs(lp, lp.cost));
  });

  property(`each column's extremes in a ${kind} program are those of HiGHS`, 20, share, (draw) => {
    const lp = randomProgram(draw, kind, 1 + draw.below(8), 1 + draw.below(10));
    const { program, simplex, bound } = solve(lp);
    if (bound === Infinity) return true;
    // Each starts from the vertex of the one before.
    const tight = list(3, () => {
      const [j, sign] = [draw.below(lp.cost.length), draw.pick([1, -1])];
      if (!simplex.isFree(j)) return true;
      simplex.extreme(j, sign, -Infinity);
      const unit = lp.cost.map((_, k) => (k === j ? sign : 0));
      return isNear(program.bound(simplex.multipliers, j, sign) / lp.columnScales[j], byHighs(lp, unit));
    });
    return kind === "partly unbounded" ? tight[0] : tight.every(Boolean);
  });

  property(`no vertex of a ${kind} program is below the bound, or out of reach`, 50, share, (draw) => {
    const lp = randomProgram(draw, kind, 1 + draw.below(3), 1 + draw.below(4));
    const { program, bound } = solve(lp);
    const points = vertices(lp);
    if (points.length === 0) return bound === Infinity;
    for (const point of bound > -Infinity ? points : []) {
      ordered(bound, dot(lp.cost, point));
      const room = dot(lp.cost, point).minus(bound).times(lp.rowScales[0]).ceiling();
      for (const [j, [lo, hi]] of lp.box.entries()) {
        const reach = program.reach(j, room) / lp.columnScales[j];
        if (reach > 0) ordered(point[j].minus(lo), reach);
        if (reach < 0) ordered(reach, point[j].minus(hi));
      }
    }
    return ordered(bound, least(points.map((point) => dot(lp.cost, point))), 1e4);
  });
}
