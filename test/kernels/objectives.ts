/** Random objectives, in each of the shapes that the compiler looks for. */
import type { Random } from "../functions/doubles.js";
import {
  decimal,
  FAMILIES,
  type Family,
  op,
  powi,
  randomBounds,
  randomTerm,
  substituted,
  sum,
  type Term,
  variables,
} from "./terms.js";

export interface Case {
  readonly f: Term;
  readonly bounds: number[][];
  readonly maximize: boolean;
  /** Decimal points that are global optimizers, if f is defined there. */
  readonly planted: number[][];
}

/** For each shape, the leaves of each of its terms. */
const SHAPES = {
  dense: (x: Term[]) => [x, x],
  separable: (x: Term[]) => [x.slice(0, 2), ...x.slice(1).map((v, i) => (i === 0 ? [x[0]] : [v]))],
  chain: (x: Term[]) =>
    x.slice(1).flatMap((v, i) => [[op("sub", x[i], v), op("mul", x[i], v), op("add", powi(x[i], 2), v)], [v]]),
  squares: (x: Term[]) => [x, ...x.map(() => x)],
  constrained: (x: Term[]) => [x, x],
  quantity(x: Term[], random: Random) {
    const u = randomTerm(random, [op("sub", x[0], x[x.length - 1]), ...x], 2);
    return [[u], [u], [u], x];
  },
};
export type Shape = keyof typeof SHAPES;
export const SHAPE_NAMES = Object.keys(SHAPES) as Shape[];

/** Increasing for t ≥ 0. */
const OUTER = [
  (t: Term) => op("sqrt", t),
  (t: Term) => op("log", op("add", t, 0.1)),
  (t: Term) => op("neg", op("exp", op("neg", t))),
  (t: Term) => op("div", -1, op("add", t, 1)),
  (t: Term) => op("add", op("atan", t), 2.7),
];

/** Least at t = 0. */
const WELLS = {
  smooth: [(t: Term) => powi(t, 2), (t: Term) => powi(t, 2), (t: Term) => op("sub", op("cosh", t), op("cos", t))],
  kinked: [(t: Term) => op("abs", t), (t: Term) => op("sqrt", op("abs", t)), (t: Term) => op("max", t, powi(t, 2))],
  partial: [(t: Term) => powi(t, 2), (t: Term) => op("add", op("sqrt", t), t), (t: Term) => op("pow", t, 1.5)],
  jumping: [(t: Term) => powi(t, 2), (t: Term) => op("select", op("less", t, 0), op("add", powi(t, 2), 1), t)],
};

function frame(random: Random, shape: Shape) {
  const n = shape === "chain" ? 3 + random.below(3) : (shape === "dense" ? 1 : 2) + random.below(2);
  const family: Family = random.pick(shape === "constrained" ? ["smooth", "kinked"] : ["smooth", ...FAMILIES]);
  const isOpen = shape !== "chain" && random.below(3) === 0;
  const closed = (side: number[]) => side.map((end) => (isOpen ? end : Math.min(Math.max(end, -10), 10)));
  const x = variables(n);
  return { x, family, groups: SHAPES[shape](x, random), bounds: randomBounds(random, n).map(closed) };
}

/** Smooth pieces, joined by a few kinks and held within a constraint. */
function constrained(random: Random, x: Term[], terms: Term[]): Term {
  const smooth = () => sum([randomTerm(random, x, 1 + random.below(2), ["smooth"]), random.pick(x)]);
  const kink = () => random.pick([op("abs", smooth()), op(random.pick(["min", "max"]), smooth(), smooth())]);
  const f = sum([terms[0], op("mul", random.pick([1, -1, 0.3]), kink()), random.below(2) ? kink() : smooth()]);
  const sides = random.below(2) ? [f, op("NaN")] : [op("NaN"), f];
  return random.below(3) ? op("select", op("less", smooth(), random.below(2)), ...sides) : f;
}

/** Nothing is known of its optimum. */
export function wildCase(random: Random, shape: Shape): Case {
  const { x, family, groups, bounds } = frame(random, shape);
  const terms = groups.map((leaves) => randomTerm(random, leaves, 1 + random.below(3), [family]));
  const squares = () => terms.map((term) => powi(op("sub", term, random.below(3)), 2));
  const total = shape === "constrained" ? constrained(random, x, terms) : sum(shape === "squares" ? squares() : terms);
  // Any function of the sum: the compiler is to peel only those that are monotone.
  const f = random.below(3) ? total : substituted(randomTerm(random, variables(1), 1), [total]);
  return { f, bounds, maximize: random.below(3) === 0, planted: [] };
}

/**
 * A sum of wells around e(x) - e(p), for random e, is least at p. So it stays when it is tilted against the bounds
 * that p lies on. The product of two such sums, untilted, has two minimizers, which may be very near each other.
 */
export function plantedCase(random: Random, shape: Shape): Case {
  const { x, family, groups, bounds } = frame(random, shape);
  const p = bounds.map(([lo, hi]) => {
    const inside = Number(random.between(Math.max(lo, -10), Math.min(hi, 10)).toFixed(random.pick([0, 1, 3])));
    return Math.min(Math.max(random.pick([lo, hi, inside, inside, inside].filter(Number.isFinite)), lo), hi);
  });
  const well = (t: Term) => (shape === "squares" ? powi(t, 2) : random.pick(WELLS[family])(t));
  const wellsAround = (point: number[]) => {
    const terms = groups.map((leaves) => randomTerm(random, leaves, 1 + random.below(2), [family]));
    const pinned = random.below(3) ? [...terms, ...x] : terms;
    return sum(pinned.map((e) => well(op("sub", e, substituted(e, point.map(decimal))))));
  };

  const twin = p.with(0, Number((p[0] + random.pick([0.5, 1e-3, 1e-5])).toFixed(5)));
  const hasTwin = shape === "dense" && twin[0] <= bounds[0][1] && random.below(2) === 0;
  const tilts = bounds.flatMap(([lo, hi], i) => {
    const distance = p[i] === lo ? op("sub", x[i], lo) : p[i] === hi ? op("sub", hi, x[i]) : undefined;
    if (distance === undefined || random.below(3) === 0) return [];
    if (shape === "squares") return [powi(op("add", distance, 0.5), 2)];
    return [random.below(2) ? distance : op("log1p", distance)];
  });
  // Where a smooth c is below its value at p, f is undefined, and elsewhere it rises with c.
  const c = randomTerm(random, x, 2, ["smooth"]);
  const slack = op("sub", c, substituted(c, p.map(decimal)));
  const free = hasTwin ? op("mul", wellsAround(p), wellsAround(twin)) : sum([wellsAround(p), ...tilts]);
  const total = shape === "constrained" ? op("select", op("less", slack, 0), op("NaN"), op("add", free, slack)) : free;
  const f = random.below(3) ? total : random.pick(OUTER)(total);
  const maximize = random.below(3) === 0;
  return { f: maximize ? op("neg", f) : f, bounds, maximize, planted: hasTwin ? [p, twin] : [p] };
}
