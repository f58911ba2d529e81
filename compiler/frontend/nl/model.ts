/** From the segments of an .nl file to an objective. Each number is the double that it is. */
import { Rational } from "../../../runtime/numeric/rational.js";
import { conjunctsOf, distinct } from "../../graph/conditions.js";
import type { Graph } from "../../graph/graph.js";
import { narrowGuards } from "../../graph/guards.js";
import { type Node, reachable } from "../../graph/node.js";
import type { Constraint, Objective, Variable } from "../../graph/objective.js";
import { both, either } from "../../graph/ops/logic.js";
import { isWhole } from "../../graph/ops/steps.js";
import { isWholeNumber } from "../../graph/properties.js";
import { count, fail, placeIn } from "../diagnostic.js";
import { LIMITS } from "../limits.js";
import { BudgetedGraph } from "./budget.js";
import { Comparisons } from "./comparisons.js";
import type { Step } from "./expression.js";
import type { Header, Stretch } from "./header.js";
import { Integers } from "./integers.js";
import { Nodes } from "./nodes.js";
import type { Scanner } from "./scanner.js";
import type { Range, Segments } from "./segments.js";

export interface Choices {
  readonly name: string;
  readonly variables: readonly string[];
  /** The algebraic constraints, then the logical ones. */
  readonly rows: readonly string[];
  /** The objective's number. With none, the constraints are a system. */
  readonly objective: number | undefined;
  /** Further bounds. The variables lie within both these and the file's. */
  readonly narrower?: readonly Variable[];
}

const exactly = (x: number): Rational | undefined => (Number.isFinite(x) ? Rational.fromDouble(x) : undefined);

const isEmpty = ({ lo, hi }: Range): boolean => !(lo <= hi) || lo === Infinity || hi === -Infinity;

const isIn = ([first, end]: Stretch, index: number): boolean => first <= index && index < end;

/** The variable within both bounds, or undefined if no value is. A fraction's two roundings have no double between them. */
function variableIn(g: Graph, name: string, index: number, own: Range, other?: Variable): Variable | undefined {
  const { range } = other?.node ?? { range: own };
  const [innerLo, innerHi] = other?.inner ?? [own.lo, own.hi];
  const [lo, hi] = [Math.max(own.lo, range.lo), Math.min(own.hi, range.hi)];
  const [least, most] = [Math.max(own.lo, innerLo), Math.min(own.hi, innerHi)];
  if (isEmpty({ lo, hi })) return undefined;
  if (innerLo > own.hi || innerHi < own.lo) {
    if (other?.exact?.[innerLo > own.hi ? 0 : 1]) return undefined;
    const message = `These bounds of \`${name}\` are too close to the model's to tell whether any value is left.`;
    fail(placeIn({ file: "--bounds", text: "" }), message, "Write them as decimals.");
  }
  const exact = [
    own.lo >= innerLo ? exactly(own.lo) : other?.exact?.[0],
    own.hi <= innerHi ? exactly(own.hi) : other?.exact?.[1],
  ] as const;
  return { name, node: g.variable(index, lo, hi), inner: [least, most], exact };
}

/** The conditions of a row, each with what to add to its name. */
function conditionsOf(g: Graph, compare: Comparisons, body: Node, { lo, hi }: Range): [string, Node][] {
  if (isEmpty({ lo, hi })) return [["", g.zero]];
  if (lo === hi) return [["", compare.equation(body, g.number(lo))]];
  const sides: [string, Node][] = [];
  if (lo > -Infinity) sides.push([hi < Infinity ? " (lower)" : "", compare.atMost(g.number(lo), body)]);
  if (hi < Infinity) sides.push([lo > -Infinity ? " (upper)" : "", compare.atMost(body, g.number(hi))]);
  // A row with no limits still has to be defined.
  return sides.length > 0 || g.isTotal(body) ? sides : [["", g.whereDefined(g.one, body)]];
}

/** The body is 0, or else positive with x on its lower bound, or negative with x on its upper. */
function complementarity(g: Graph, compare: Comparisons, body: Node, x: Node, sides: number, { lo, hi }: Range): Node {
  const [hasLower, hasUpper] = [sides & 1 && Number.isFinite(lo), sides & 2 && Number.isFinite(hi)];
  const atLower = hasLower ? both(g, compare.atMost(x, g.number(lo)), compare.atMost(g.zero, body)) : g.zero;
  const atUpper = hasUpper ? both(g, compare.atMost(g.number(hi), x), compare.atMost(body, g.zero)) : g.zero;
  return either(g, atLower, either(g, atUpper, compare.equation(body, g.zero)));
}

export function buildModel(header: Header, segments: Segments, scanner: Scanner, choices: Choices): Objective {
  const { expressions, linear, ranges, start } = segments;
  const g = new BudgetedGraph();
  const bounds = segments.bounds.map((range, i) =>
    isIn(header.binaries, i) ? { lo: Math.max(range.lo, 0), hi: Math.min(range.hi, 1) } : range,
  );
  const stated: Constraint[] = [];
  const variables = choices.variables.map((name, i): Variable => {
    const within = isEmpty(bounds[i]) ? undefined : variableIn(g, name, i, bounds[i], choices.narrower?.[i]);
    if (within === undefined) stated.push({ name: `the bounds of ${name}`, holds: g.zero });
    const variable = within ?? (variableIn(g, name, i, { lo: 0, hi: 0 }) as Variable);
    g.names.set(variable.node, name);
    return variable;
  });
  const inputs = variables.map(({ node }) => node);
  const isInteger = inputs.map((_, i) => header.integers.some((stretch) => isIn(stretch, i)));
  const nodes = new Nodes(g, inputs, new Integers(g, isInteger, bounds), segments, scanner);
  g.refuse = nodes.fail;

  // Each constraint is analysed alone, so what several of them share costs time for each.
  let size = 0;
  const state = (name: string, holds: Node): void => {
    stated.push({ name, holds });
    size += reachable([holds], (node) => node.args.length === 0).length;
    if (size > LIMITS.graphNodes) {
      const limit = count(LIMITS.graphNodes, "operation");
      nodes.fail(
        `The constraints are past the limit of ${limit}, where each counts all that it depends on.`,
        "Use fewer.",
      );
    }
  };

  const { objective: chosen } = choices;
  const root = chosen === undefined ? g.zero : nodes.of(expressions.O.get(chosen) as Step[], linear.G.get(chosen));
  // A row of integer variables keeps its own limits: half a unit more would weaken its relaxation.
  const compare = new Comparisons(g, isWholeNumber);
  for (const [i, range] of ranges.entries()) {
    const body = nodes.of(expressions.C.get(i) as Step[], linear.J.get(i));
    if (range.complements) {
      const { variable, sides } = range.complements;
      state(choices.rows[i], complementarity(g, compare, body, inputs[variable], sides, bounds[variable]));
    } else for (const [ending, holds] of conditionsOf(g, compare, body, range)) state(choices.rows[i] + ending, holds);
  }
  for (let i = 0; i < header.logicalConstraints; i++) {
    const condition = nodes.compare.truthOf(nodes.of(expressions.L.get(i) as Step[]));
    for (const holds of conjunctsOf(g, condition)) state(choices.rows[header.constraints + i], holds);
  }
  for (const [i, { name, node }] of variables.entries())
    if (isInteger[i]) state(`${name} is an integer`, g.apply(isWhole, [node]));
  // Without this, a model with no objective and no constraint would be no system.
  if (chosen === undefined && stated.length === 0) state("the bounds", g.one);

  const names = distinct(stated.map(({ name }) => name));
  const objective: Objective = {
    name: choices.name,
    graph: g,
    variables,
    root: narrowGuards(g, root),
    ...(stated.length > 0 && {
      constraints: stated.map(({ holds }, k) => ({ name: names[k], holds: narrowGuards(g, holds) })),
    }),
    ...(chosen === undefined ? { isSystem: true } : segments.maximized.has(chosen) && { maximize: true }),
    ...(start.size > 0 && { start: inputs.map((_, i) => start.get(i) ?? 0) }),
  };
  g.refuse = undefined;
  return objective;
}
