/** The kernels and the description by which the search uses a program. See `Constraints` in the runtime. */
import type { Constraints, Row } from "../../../runtime/module/constraints.js";
import { gradientBy, sparsePartials } from "../../graph/derivatives.js";
import type { Graph } from "../../graph/graph.js";
import { type Node, reachable } from "../../graph/node.js";
import { select } from "../../graph/ops/logic.js";
import { meet, overlap } from "../../graph/ops/sets.js";
import { has, isParametric } from "../../graph/properties.js";
import { schedule } from "../../graph/schedule.js";
import { append, sumOf } from "../../graph/sums.js";
import { variablesOf } from "../../graph/support.js";
import { MODELS, NORMAL_FORM } from "../../tuning.js";
import { withSingularEnds } from "../ends/ends.js";
import type { Outputs } from "../model.js";
import { type Inverse, propagate } from "../propagate.js";
import { eliminated } from "./elimination.js";
import { clearedRows, linearProducts } from "./implied.js";
import { Lifting } from "./lifting.js";
import { NormalForms } from "./normal-form.js";
import type { Program } from "./program.js";
import { Repeats } from "./repeats.js";

export interface PlannedConstraints {
  /** The objective, by its shorter formula. */
  readonly objective: Node;
  readonly constraints: Constraints;
  readonly outputs: Outputs;
}

/** The inverse rule of a branch on a switch. Any other node has its operation's. */
function acrossSwitches(g: Graph, { switches }: Program): Inverse {
  return (node, result) => {
    const [isOn, ...sides] = node.args;
    const z = node.op === select ? switches.get(isOn) : undefined;
    if (z === undefined) return undefined;
    // A side is taken only if it can have a value in the result.
    const [first, second] = sides.map((side) => g.apply(overlap, [side, result]));
    const limits: [Node, Node][] = [[z, g.apply(meet, [first, g.not(second)])]];
    // Inverse rules take their operands to be defined, which only a total side is where it is not taken.
    const anything = g.interval(-Infinity, Infinity);
    for (const [k, side] of sides.entries()) {
      if (side.isConstant || !has(g, side, ["total", "unguarded"])) continue;
      limits.push([side, k === 0 ? g.select(isOn, result, anything) : g.select(isOn, anything, result)]);
    }
    return limits;
  };
}

/** The entries of Σ weight·∇²row. Each row is differentiated alone, which keeps its own sums factored. */
function lagrangian(g: Graph, bodies: readonly Node[], n: number): Map<number, Node> | undefined {
  const limit = g.size + MODELS.hessianNodes;
  const terms = new Map<number, Node[]>();
  // The entries of a dense matrix may all be one node, so they are counted too.
  let entries = 0;
  for (const [r, body] of bodies.entries()) {
    const weight = g.variable(n + r, -Infinity, Infinity);
    for (const [i, partial] of sparsePartials(g, body)) {
      const row = sparsePartials(g, partial);
      for (const [j, entry] of row) if (j <= i) append(terms, i * n + j, g.mul(weight, entry));
      entries += row.size;
      if (g.size > limit || entries > 2 * MODELS.hessian) return undefined;
    }
  }
  return new Map([...terms].sort(([a], [b]) => a - b).map(([place, list]) => [place, sumOf(g, list)]));
}

/** Encloses each column and operand where the goals are met. `others` has further enclosures of each operand there. */
function liftKernel(
  g: Graph,
  goals: readonly [Node, Node][],
  lifting: Lifting,
  others: readonly Node[][],
  inverse: Inverse,
): Node[] {
  const both = (a: Node, b: Node): Node => (a.isConstant ? a : g.apply(meet, [a, b]));
  const othersOf = new Map(lifting.operands.map((operand, k) => [operand, others[k]]));
  const roots = g.rewrite([...goals.map(([node]) => node), ...lifting.columns, ...lifting.operands], (node, args) => {
    const more = othersOf.get(node) ?? [];
    return more.length > 0 ? more.reduce(both, g.apply(node.op, args, node.parameter)) : undefined;
  });
  const enclosed = roots.slice(goals.length);
  const narrowed = propagate(
    g,
    goals.map(([, target], k) => [roots[k], target]),
    enclosed,
    inverse,
  );
  return enclosed.map((node, k) => both(node, narrowed[k]));
}

/** With `rewrites` off, the kernels have the rows as they were written, and each is lifted whole. */
export function planConstraints(g: Graph, program: Program, rewrites: boolean): PlannedConstraints {
  const { variables, switches } = program;
  const n = variables.length;
  const written = [program.objective, ...program.rows.map(({ body }) => body)];
  const forms = new NormalForms(g, switches);
  const lifting = new Lifting(g, variables, switches);

  const normals: (Node | undefined)[] = [];
  const isRewritten: boolean[] = [];
  const repeats = new Repeats();
  const rowTerms = written.map((body, r) => {
    if (!repeats.areFew) return lifting.opaque(body);
    const nodes = reachable([body]);
    repeats.add(nodes);
    isRewritten[r] = rewrites && nodes.length <= NORMAL_FORM.nodes;
    const normal = isRewritten[r] ? forms.of(body) : undefined;
    normals[r] = normal && lifting.fits(normal) ? normal : undefined;
    return normals[r] ? lifting.lift(normals[r]) : lifting.whole(body);
  });
  const cleared = clearedRows(program, normals, forms, lifting);
  const implied = [...cleared, ...(rewrites ? linearProducts(g, program, rowTerms, lifting) : [])];
  const bodies = written.map((body, r) => {
    const normal = normals[r];
    if (normal === undefined) return body;
    return schedule([normal]).length < NORMAL_FORM.gain * schedule([body]).length ? g.whereDefined(normal, body) : body;
  });

  const rows = bodies.map((body, r): Row => {
    const { relation = "<=", when = [], isRelaxable, sense } = program.rows[r - 1] ?? {};
    return { relation, when, variables: variablesOf(body).map((x) => x.parameter), isRelaxable, sense };
  });
  // Many a row has unbounded variables that the others bound, so series for far out would seldom pay.
  const tight = bodies.map((body, r) =>
    isRewritten[r] ? withSingularEnds(g, body, ({ at }) => at !== undefined) : body,
  );
  const values = bodies.map((body, r) => [tight[r], g.grade(body)]);
  const gradients = bodies.flatMap((body, r) => [...values[r], ...gradientBy(g, body, rows[r].variables)]);
  const hessian = schedule(gradients).length <= MODELS.hessian ? lagrangian(g, bodies, n) : undefined;

  // Propagating through a row imposes its domain, whatever its target. A row that may not apply has to be total.
  const target = (r: number): Node => g.variable(n + r, -Infinity, Infinity);
  const goal = (r: number, node: Node, multiplier = g.one): [Node, Node][] =>
    (rows[r].when.length === 0 && rows[r].sense === undefined) || (g.isTotal(node) && g.isTotal(multiplier))
      ? [[node, g.mul(multiplier, target(r))]]
      : [];
  const goalsOf = (nodes: readonly Node[]): [Node, Node][] => [
    ...nodes.flatMap((node, r) => goal(r, node)),
    ...cleared.flatMap(({ row, product, multiplier }) => goal(row, product, multiplier)),
  ];
  const inverse = acrossSwitches(g, program);
  const equations = rowTerms.flatMap((terms, r) =>
    rows[r].relation === "=" && normals[r] ? [{ terms, target: target(r) }] : [],
  );
  const others = eliminated(g, lifting.operandTerms, equations);
  const lift = liftKernel(g, goalsOf(written.map((body, r) => normals[r] ?? body)), lifting, others, inverse);

  const firstOperand = rows.length + implied.length;
  const allTerms = [...rowTerms, ...implied.map(({ terms }) => terms), ...lifting.operandTerms];
  const linear = allTerms.map((terms) => lifting.toForm(terms));
  const coefficients = linear.flatMap(([, weights]) => weights);
  return {
    objective: bodies[0],
    constraints: {
      hidden: variables.slice(program.given).map(({ range }) => [range.lo, range.hi]),
      integers: [...program.integers].map((x) => x.parameter).sort((a, b) => a - b),
      rows,
      hessian: hessian && [...hessian.keys()].flatMap((place) => [Math.floor(place / n), place % n]),
      forms: linear.map(([form]) => form),
      implied: implied.map(({ row }) => row),
      atoms: lifting.atoms.map((atom) => ({ ...atom, operands: atom.operands.map((k) => firstOperand + k) })),
    },
    outputs: {
      hidden: program.meanings.length > 0 ? program.meanings : undefined,
      rows: values.flat(),
      rowGradients: gradients,
      propagate: [...propagate(g, goalsOf(tight), variables, inverse), ...values.flat()],
      lift: [...lift, ...implied.map(({ multiplier }) => multiplier)],
      atoms: lifting.functions.length > 0 ? lifting.functions : undefined,
      lagrangian: hessian && hessian.size > 0 ? [...hessian.values()] : undefined,
      coefficients: coefficients.some(isParametric) ? coefficients : undefined,
    },
  };
}
