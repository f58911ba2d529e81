/** Where the constraints fail, where the equations hold, and where the integers lie. All of it is drawn from samples. */
import { contours as tracer } from "d3-contour";
import type { Relation } from "../../../runtime/module/constraints.js";
import { Grade } from "../../../runtime/module/problem.js";
import type { PlainRows } from "../../../runtime/search/verify/rows.js";
import { dot, type Point, path, rectangle, shapes, through } from "./chart.js";
import { type Content, html } from "./markup.js";
import { between, clamp, finite, linear } from "./scale.js";
import type { Feature, View } from "./view.js";

/** What is laid over the picture of f. */
export interface Overlay {
  readonly drawing: Content;
  readonly features: readonly (Feature | false)[];
}

const NOTHING: Overlay = { drawing: false, features: [] };

/** Of the rows that fail somewhere, so many get a smooth edge of their own. The rest share one that follows the cells. */
const MOST_EDGES = 24;

const isInequality = (relation?: Relation): boolean => relation === "<=" || relation === "<";

/** The rows that have these variables, as equations and others. An alternative that is an inequality is seen in its whole. */
function rowsOf({ list }: PlainRows, variables: readonly number[]): { equations: number[]; others: number[] } {
  const own = [...list.keys()].filter((r) => r > 0 && list[r].variables.some((i) => variables.includes(i)));
  return {
    equations: own.filter((r) => list[r].relation === "="),
    others: own.filter((r) => list[r].relation !== "=" && !list[r].isImplied),
  };
}

const valueAt = ({ atCentre }: PlainRows, r: number): number =>
  atCentre.isUndefined(r) ? Number.NaN : finite(atCentre.lo(r)) / 8 + finite(atCentre.hi(r)) / 8;

/** A change of sign on the box that was evaluated is a zero, and no pole or jump. */
const mayCross = ({ onBox }: PlainRows, r: number): boolean => onBox.applies(r) && onBox.grade(r) >= Grade.CONTINUOUS;

const crosses = (a: number, b: number): boolean => (a <= 0 && b > 0) || (a > 0 && b <= 0);

/** Splits places into the runs that pass a test, and gives the first and the last of each. */
function runs(places: readonly number[], passes: (place: number) => boolean): Point[] {
  const found: [number, number][] = [];
  let isOpen = false;
  for (const place of places) {
    const isIn = passes(place);
    if (isIn && isOpen) found[found.length - 1][1] = place;
    else if (isIn) found.push([place, place]);
    isOpen = isIn;
  }
  return found;
}

/** Whether none of these rows fails at a point. */
function mayBeFeasible(
  view: View,
  variables: readonly number[],
  point: readonly number[],
  chosen: readonly number[],
): boolean {
  const { onBox } = view.rowsAt(variables, point);
  return !chosen.some((r) => onBox.applies(r) && onBox.fails(r));
}

/** Along one variable, in `count` steps. `heightAt` is where the graph is drawn. */
export function regionAlong(view: View, i: number, count: number, heightAt: (place: number) => number): Overlay {
  const { rows, window } = view;
  if (rows === undefined) return NOTHING;
  const { equations, others } = rowsOf(rows, [i]);
  const x = linear(window[i]);
  const places = Array.from({ length: count + 1 }, (_, k) => between(window[i], k / count));
  const half = 0.5 / count;
  const veil = runs(places, (place) => !mayBeFeasible(view, [i], [view.nearestValue(i, place)], others)).map(
    ([lo, hi]) => rectangle([x.at(lo) - half, x.at(hi) + half], [0, 1]),
  );

  const zeros = new Set<string>();
  const values = places.map((place) => view.rowsAt([i], [place]) && equations.map((r) => valueAt(rows, r)));
  for (let k = 0; k < count; k++) {
    for (const [e, r] of equations.entries()) {
      const [a, b] = [values[k][e], values[k + 1][e]];
      if (!crosses(a, b) || !mayCross(view.rowsAt([i], [places[k]], [[places[k], places[k + 1]]]), r)) continue;
      const at = (k + a / (a - b)) / count;
      zeros.add(
        through([
          [at, 0],
          [at, 1],
        ]),
      );
    }
  }

  const wholes = view.wholeValues(i)?.filter((k) => mayBeFeasible(view, [i], [k], [...others, ...equations])) ?? [];
  return {
    drawing: [
      shapes(path("veil", veil), path("equation", [...zeros])),
      wholes.map((k) => dot("whole", [x.at(k), heightAt(k)], 2.5)),
    ],
    features: [veil.length > 0 && "veil", zeros.size > 0 && "equation", wholes.length > 0 && "whole"],
  };
}

/** Where the integers among two variables are whole and no inequality fails: dots if both are integers, else lines. */
function lattice(view: View, axes: readonly number[], size: number, others: readonly number[]): Content[] {
  const wholes = axes.map((i) => view.wholeValues(i));
  const scales = axes.map((i) => linear(view.window[i]));
  const placed = ([a, b]: readonly number[]): Point => [scales[0].at(a), scales[1].at(b)];
  const isIn = (point: readonly number[]): boolean => mayBeFeasible(view, axes, point, others);
  const [across, up] = wholes;
  if (across && up)
    return across.flatMap((a) => up.flatMap((b) => (isIn([a, b]) ? [dot("whole", placed([a, b]), 2)] : [])));
  const along = across ? 1 : 0;
  const places = Array.from({ length: size + 1 }, (_, k) => between(view.window[axes[along]], k / size));
  const lines = (across ?? up ?? []).flatMap((whole) => {
    const at = (place: number): number[] => [whole, whole].with(along, place);
    return runs(places, (place) => isIn(at(place))).map((ends) => through(ends.map((end) => placed(at(end)))));
  });
  return lines.length > 0 ? [shapes(path("whole", lines))] : [];
}

/** Over two variables, on `size` by `size` cells. */
export function regionOver(view: View, axes: readonly number[], size: number): Overlay {
  const { rows, window } = view;
  if (rows === undefined) return NOTHING;
  const { equations, others } = rowsOf(rows, axes);
  /** The place of a point that is so many cells along each axis. */
  const at = (cells: readonly number[]): number[] =>
    axes.map((i, k) => between(window[i], clamp(cells[k] / size, 0, 1)));
  const cellBox = (u: number, v: number): number[][] => axes.map((_, k) => [at([u, v])[k], at([u + 1, v + 1])[k]]);

  // Each is positive where it fails. A condition that is no inequality has to fail on the whole cell, so thin sets show.
  const smooth = others.filter((r) => isInequality(rows.list[r].relation));
  const excesses = smooth.map(() => new Array<number>(size * size));
  const rough = new Array<number>(size * size).fill(-1);
  const conditions = others.filter((r) => !smooth.includes(r));
  for (let k = 0; k < size * size && others.length > 0; k++) {
    const [u, v] = [k % size, Math.floor(k / size)];
    const { onBox } = view.rowsAt(axes, at([u + 0.5, v + 0.5]), cellBox(u, v));
    for (const [e, r] of smooth.entries()) excesses[e][k] = valueAt(rows, r);
    if (conditions.some((r) => onBox.fails(r)) || excesses.some((excess) => Number.isNaN(excess[k]))) rough[k] = 1;
  }
  const failing = excesses.filter((excess) => excess.some((value) => value > 0));
  for (const excess of failing.splice(MOST_EDGES))
    for (const [k, value] of excess.entries()) if (value > 0) rough[k] = 1;
  const trace = tracer().size([size, size]);
  const veils = [...failing, rough].flatMap((excess) => {
    const rings = trace.contour(excess, Number.MIN_VALUE).coordinates.flat();
    return rings.length > 0
      ? [
          path(
            "part",
            rings.map((ring) => `${through(ring.map(([x, y]): Point => [x / size, y / size]))}Z`),
          ),
        ]
      : [];
  });

  // Marching squares, on the cells' corners.
  const side = equations.length > 0 ? size + 1 : 0;
  const corners = Array.from({ length: side * side }, (_, k) => {
    view.rowsAt(axes, at([k % side, Math.floor(k / side)]));
    return equations.map((r) => valueAt(rows, r));
  });
  const segments: string[] = [];
  for (let k = 0; k < size * size && side > 0; k++) {
    const [u, v] = [k % size, Math.floor(k / size)];
    const round: Point[] = [
      [u, v],
      [u + 1, v],
      [u + 1, v + 1],
      [u, v + 1],
    ];
    for (const [e, r] of equations.entries()) {
      const zeros = round.flatMap(([x, y], c): Point[] => {
        const [nextX, nextY] = round[(c + 1) % 4];
        const [a, b] = [corners[y * side + x][e], corners[nextY * side + nextX][e]];
        const t = a / (a - b);
        return crosses(a, b) ? [[(x + t * (nextX - x)) / size, (y + t * (nextY - y)) / size]] : [];
      });
      if (zeros.length < 2 || !mayCross(view.rowsAt(axes, at([u, v]), cellBox(u, v)), r)) continue;
      for (let z = 0; z + 1 < zeros.length; z += 2) segments.push(through(zeros.slice(z, z + 2)));
    }
  }

  const wholes = lattice(view, axes, size, others);
  return {
    drawing: [shapes(veils.length > 0 && html`<g class="veil">${veils}</g>`, path("equation", segments)), wholes],
    features: [veils.length > 0 && "veil", segments.length > 0 && "equation", wholes.length > 0 && "whole"],
  };
}
