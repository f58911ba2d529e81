/** Figures 1 and 2 of Csendes and Ratz: the boxes that each rule leaves after some iterations, over contours of f. */
import { pathToFileURL } from "node:url";
import { contours } from "d3-contour";
import type { Box, Problem } from "../../runtime/module/problem.js";
import { type Options, type Rule, resolveOptions } from "../../runtime/options.js";
import { CsendesRatz } from "../../runtime/papers/csendes-ratz.js";
import { Domain } from "../../runtime/search/domain.js";
import { compileProblem, pathOf } from "../problems.js";

export const RULES: readonly Rule[] = ["A", "B", "C", "D"];

/** The model algorithm as the paper ran it. */
export const PAPER_OPTIONS: Options = { method: "csendes-ratz", tolerance: 0.01, assumeInterior: true };

/** The side of a panel and the space around it, in pixels. */
const SIDE = 320;
const MARGIN = 36;
const CELL = SIDE + 2 * MARGIN;

interface Remaining {
  readonly box: Box;
  /** The iteration that made it. */
  readonly born: number;
}

/** The list after so many iterations, the leading box first. */
function remaining(problem: Problem, rule: Rule, iterations: number): Remaining[] {
  const settings = resolveOptions({ ...PAPER_OPTIONS, rule });
  const search = new CsendesRatz(problem, Domain.of(problem, settings), settings);
  const births = new Map<string, number>();
  for (let s = 1; s <= iterations && search.step(); s++) {
    for (const box of search.boxes(Infinity)) births.set(String(box), births.get(String(box)) ?? s);
  }
  return search.boxes(Infinity).map((box) => ({ box, born: births.get(String(box)) ?? 0 }));
}

const pixels = (x: number): number => Number(x.toFixed(1));

/** Level curves as one path. The levels are quantiles that crowd towards the minimum. */
function contourPath(f: (x: number, y: number) => number, [[left, right], [bottom, top]]: Box): string {
  const size = 80;
  const at = (i: number): number => (i + 0.5) / size;
  const values = Array.from({ length: size * size }, (_, k) =>
    f(left + at(k % size) * (right - left), top - at(Math.floor(k / size)) * (top - bottom)),
  );
  const sorted = values.toSorted((a, b) => a - b);
  const levels = [0.01, 0.04, 0.1, 0.2, 0.35, 0.55, 0.75].map((share) => sorted[Math.floor(share * sorted.length)]);
  return contours()
    .size([size, size])
    .thresholds(levels)(values)
    .flatMap(({ coordinates }) => coordinates.flat())
    .map((ring) => `M${ring.map((point) => point.map((x) => pixels((x * SIDE) / size))).join(" ")}Z`)
    .join("");
}

function panel(title: string, bounds: Box, boxes: readonly Remaining[], showAges: boolean): string[] {
  const [[left, right], [bottom, top]] = bounds;
  const px = (x: number): number => pixels((SIDE * (x - left)) / (right - left));
  const py = (y: number): number => pixels((SIDE * (top - y)) / (top - bottom));
  const text = (x: number, y: number, content: string | number): string =>
    `<text x="${pixels(x)}" y="${pixels(y)}">${content}</text>`;
  const births = [...new Set(boxes.map(({ born }) => born))].sort((a, b) => a - b);
  const shapes = boxes.map(({ box: [[x0, x1], [y0, y1]] }, i) => {
    const outline = `M${px(x0)},${py(y0)}H${px(x1)}V${py(y1)}H${px(x0)}Z`;
    return `<path class="${showAges && i === 0 ? "leading" : "box"}" d="${outline}"/>`;
  });
  const ages = boxes.map(({ box: [[x0, x1], [y0, y1]], born }, i) =>
    text(px((x0 + x1) / 2), py((y0 + y1) / 2) + 4, `${births.indexOf(born) + 1}${i === 0 ? "*" : ""}`),
  );
  return [
    `<use href="#contours"/>`,
    ...shapes,
    ...(showAges ? ages : []),
    `<rect width="${SIDE}" height="${SIDE}" fill="none" stroke="#222"/>`,
    `<g font-size="14" font-weight="bold">${text(SIDE / 2, -10, title)}</g>`,
    ...[left, (left + right) / 2, right].map((x) => text(px(x), SIDE + 16, x)),
    ...[bottom, (bottom + top) / 2, top].map((y) => text(-14, py(y) + 4, y)),
  ];
}

/** With `showAges`, as in Figure 2, the oldest boxes are numbered 1, and a star marks the next to be divided. */
export async function drawFigure(
  name: string,
  iterations: number,
  showAges: boolean,
): Promise<{ svg: string; counts: number[] }> {
  const problem = await compileProblem(name, "csendes-ratz");
  const { default: f } = await import(pathToFileURL(pathOf(`${name}.ts`)).href);
  const lists = RULES.map((rule) => remaining(problem, rule, iterations));
  const svg = [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${2 * CELL} ${2 * CELL}" width="${2 * CELL}" font-family="sans-serif" font-size="12" text-anchor="middle">`,
    `<title>The boxes left by rules A to D after ${iterations} iterations</title>`,
    "<style>.box, .leading { stroke: #1d4f91; fill: #4c8ad6; fill-opacity: 0.3 } .leading { fill: #f08c1a; fill-opacity: 0.5 }</style>",
    `<defs><path id="contours" fill="none" stroke="#c4c4c4" stroke-width="0.7" d="${contourPath(f, problem.bounds)}"/></defs>`,
    `<rect width="100%" height="100%" fill="white"/>`,
    ...lists.flatMap((boxes, r) => [
      `<g transform="translate(${MARGIN + CELL * (r % 2)} ${MARGIN + CELL * Math.floor(r / 2)})">`,
      ...panel(`Rule ${RULES[r]}: ${boxes.length} boxes`, problem.bounds, boxes, showAges),
      "</g>",
    ]),
    "</svg>\n",
  ].join("\n");
  return { svg, counts: lists.map((boxes) => boxes.length) };
}
