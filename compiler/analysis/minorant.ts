/**
 * A convex quadratic that lies below a sum of functions of quantities, f = Σ h(u(x)), as a sum of pair potentials is.
 *
 * Taylor's form needs an interval Hessian that is definite, which takes very small boxes. Here each h is expanded in its
 * own u, and only u is linearized, as in the method of Gauss and Newton. The curvature of a convex h then gives a square,
 * however much it varies on the box.
 */
import { densePartials, sparsePartials } from "../graph/derivatives.js";
import { worse } from "../graph/grades.js";
import type { Graph } from "../graph/graph.js";
import { isExactly, type Node } from "../graph/node.js";
import { max, min } from "../graph/ops/piecewise.js";
import { endsOf, heldWithin, lowerEnd } from "../graph/ops/sets.js";
import { has } from "../graph/properties.js";
import { isOverRows } from "../graph/rows/operations.js";
import { schedule } from "../graph/schedule.js";
import { append, inPairs, sumOf } from "../graph/sums.js";
import { variablesOf } from "../graph/support.js";
import { MINORANT } from "../tuning.js";
import { termsByQuantity } from "./quantities.js";
import type { UnivariateRanges } from "./univariate.js";

/** A function of the variable `t`, with its first two derivatives, and a sharp enclosure of the second. */
interface Outer {
  readonly t: Node;
  readonly orders: readonly [Node, Node, Node];
  readonly curvature: Node;
}

/** σ·h(u(x)) ≥ constant + slope·(a·s) + ½·weight·(a·s)², where s = x - centre, if `grade` is `SMOOTH`. */
interface Piece {
  readonly constant: Node;
  readonly slope: Node;
  readonly weight: Node;
  /** The gradient of u at the centre, by variable. */
  readonly a: ReadonlyMap<number, Node>;
  readonly grade: Node;
}

const replaced = (g: Graph, root: Node, from: Node, to: Node): Node =>
  g.rewrite([root], (node) => (node === from ? to : undefined))[0];

class Planner {
  private readonly centres: ReadonlyMap<Node, Node>;
  readonly sign: Node;

  constructor(
    private readonly g: Graph,
    private readonly variables: readonly Node[],
  ) {
    const n = variables.length;
    this.centres = new Map(variables.map((x, i) => [x, g.variable(n + i, x.range.lo, x.range.hi)]));
    [this.sign] = endsOf(g, g.variable(2 * n, -1, 1));
  }

  /**
   * Let c be any point of the enclosure U of u, and m any number below σ·h″ on U. With δ = u(x) - c, Taylor's theorem gives
   * σ·h(u) ≥ σ·h(c) + σ·h′(c)·δ + ½·m·δ². Applied to u, it gives δ = a·s + B, for some B in `offset`.
   *
   * If m < 0, δ² is taken at its greatest on U. Otherwise, for any b, let y = a·s + b and e = B - b. For any θ > 0,
   * (θ·y + e)² ≥ 0 gives δ² = (y + e)² ≥ (1 - θ)·y² - (1/θ - 1)·e², which is sharp where θ is about e / y. The remainder
   * of u also costs h′(c) times itself, which is why c is taken where σ·h is least.
   */
  piece(u: Node, outer: Outer): Piece {
    const { g } = this;
    const signed = (formula: Node, at: Node): Node => g.mul(this.sign, replaced(g, formula, outer.t, at));
    // To the graph this is an interval of which nothing more is known, so the grade of h on it is that of all its points.
    const all = g.apply(heldWithin, [u, g.interval(u.range.lo, u.range.hi)]);
    const [value, derivative, second] = outer.orders;
    let c = g.apply(lowerEnd, [this.atCentre(u), all]);
    for (let step = 0; step < MINORANT.newtonSteps; step++) {
      const bend = signed(second, c);
      c = g.apply(lowerEnd, [g.decide(g.less(g.zero, bend), g.sub(c, g.div(signed(derivative, c), bend)), c), all]);
    }
    const curvature = signed(outer.curvature, all);
    const [m] = endsOf(g, g.apply(max, [curvature, g.zero]));
    const concavity = g.mul(g.apply(min, [curvature, g.zero]), g.powi(g.sub(all, c), 2));

    const partials = sparsePartials(g, u);
    const offset = g.add(g.sub(this.atCentre(u), c), this.remainder(partials));
    const [b] = endsOf(g, g.mul(g.number(0.5), sumOf(g, endsOf(g, offset))));
    const ratio = g.mul(g.number(MINORANT.shareFactor), g.div(this.widthOf(offset), this.widthOf(all)));
    const theta = g.apply(lowerEnd, [ratio, g.interval(MINORANT.leastShare, MINORANT.mostShare)]);
    const weight = g.mul(g.sub(g.one, theta), m);
    const squares = g.mul(weight, g.sub(g.powi(b, 2), g.div(g.powi(g.sub(offset, b), 2), theta)));
    const linear = g.add(signed(value, c), g.mul(signed(derivative, c), offset));
    return {
      constant: g.add(linear, g.mul(g.number(0.5), g.add(squares, concavity))),
      slope: g.add(signed(derivative, c), g.mul(weight, b)),
      weight,
      a: new Map([...partials].map(([i, partial]) => [i, this.atCentre(partial)])),
      grade: worse(g, g.grade(u), g.grade(replaced(g, value, outer.t, all))),
    };
  }

  private widthOf(node: Node): Node {
    const [lo, hi] = endsOf(this.g, node);
    return this.g.sub(hi, lo);
  }

  private atCentre(node: Node): Node {
    return this.g.rewrite([node], (other) => this.centres.get(other))[0];
  }

  /** Encloses ½·sᵀ·H·s on the box, for the function with these partials. */
  private remainder(partials: ReadonlyMap<number, Node>): Node {
    const { g, variables, centres } = this;
    const step = (i: number): Node => g.sub(variables[i], centres.get(variables[i]) as Node);
    const terms = [...partials].flatMap(([i, partial]) =>
      [...sparsePartials(g, partial)]
        .filter(([j]) => j <= i)
        .map(([j, entry]) =>
          g.mul(entry, i === j ? g.mul(g.number(0.5), g.powi(step(i), 2)) : g.mul(step(i), step(j))),
        ),
    );
    return sumOf(g, [g.zero, ...terms]);
  }
}

/**
 * The outputs of the kernel `minorant` (see `Model` in the runtime), if f is to have one. `pattern` has the row and the
 * column of each entry of f's Hessian.
 */
export function planMinorant(
  g: Graph,
  f: Node,
  variables: readonly Node[],
  pattern: readonly (readonly number[])[],
  ranges: UnivariateRanges,
): Node[] | undefined {
  const n = variables.length;
  const nodes = schedule([f]);
  if (n < MINORANT.variables || nodes.length > MINORANT.operations || nodes.some(isOverRows)) return undefined;
  if (!has(g, f, ["function", "unguarded"])) return undefined;
  const groups = [...termsByQuantity(g, f)].map(([u, terms]) => ({ u, sum: sumOf(g, terms) }));
  const varying = groups.filter(({ u }) => !u.isConstant);
  // With one range for all, equal functions are one node, and share their table.
  const t = g.variable(
    0,
    Math.min(...varying.map(({ u }) => u.range.lo)),
    Math.max(...varying.map(({ u }) => u.range.hi)),
  );
  const shapes = varying.map(({ u, sum }) => {
    const h = replaced(g, sum, u, t);
    const [derivative] = densePartials(g, h, 1);
    return { u, orders: [h, derivative, densePartials(g, derivative, 1)[0]] as const };
  });
  const bent = shapes.filter(({ u, orders }) => !isExactly(orders[2], 0) && variablesOf(u).length > 1);
  const isSound = shapes.every(({ u, orders: [h] }) => has(g, u, ["quantity"]) && has(g, h, ["function", "unguarded"]));
  if (bent.length < n || !isSound) return undefined;

  const planner = new Planner(g, variables);
  const pieces = shapes.map(({ u, orders }) =>
    planner.piece(u, { t, orders, curvature: ranges.tighten(orders[2], n) }),
  );
  const [linear, quadratic] = [new Map<number, Node[]>(), new Map<string, Node[]>()];
  for (const { slope, weight, a } of pieces) {
    for (const [i, ai] of a) {
      append(linear, i, g.mul(slope, ai));
      if (weight.range.hi === 0) continue;
      for (const [j, aj] of a) if (j <= i) append(quadratic, `${i},${j}`, g.mul(g.mul(weight, ai), aj));
    }
  }
  const places = pattern.map((entry) => `${entry}`);
  if (![...quadratic.keys()].every((place) => places.includes(place))) return undefined;
  const constants = groups.filter(({ u }) => u.isConstant).map(({ sum }) => g.mul(planner.sign, sum));
  const total = (terms: readonly Node[] = []): Node => sumOf(g, [g.zero, ...terms]);
  return [
    total([...constants, ...pieces.map(({ constant }) => constant)]),
    inPairs(
      pieces.map(({ grade }) => grade),
      (a, b) => worse(g, a, b),
    ),
    ...variables.map((_, i) => total(linear.get(i))),
    ...places.map((place) => total(quadratic.get(place))),
  ];
}
