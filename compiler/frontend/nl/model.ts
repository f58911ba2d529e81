/** From the segments of an .nl file to an objective. Each number is the double that it is. */
import { Rational } from "../../../runtime/numeric/rational.js";
import { conjunctsOf, distinct } from "../../graph/conditions.js";
import { Graph } from "../../graph/graph.js";
import { narrowGuards } from "../../graph/guards.js";
import { type Node, reachable } from "../../graph/node.js";
import type { Constraint, Objective, Variable } from "../../graph/objective.js";
import { isWhole } from "../../graph/ops/steps.js";
import { count, fail, placeIn } from "../diagnostic.js";
import { LIMITS } from "../limits.js";
import type { Step } from "./expression.js";
import type { Header } from "./header.js";
import { Nodes } from "./nodes.js";
import { atMost, both, either, equals } from "./operators.js";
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
function conditionsOf(g: Graph, body: Node, { lo, hi }: Range): [string, Node][] {
  if (isEmpty({ lo, hi })) return [["", g.zero]];
  if (lo === hi) return [["", equals(g, body, g.number(lo))]];
  const lower = lo > -Infinity ? atMost(g, g.number(lo), body) : undefined;
  const upper = hi < Infinity ? atMost(g, body, g.number(hi)) : undefined;
  if (!(lower && upper)) return lower || upper ? [["", lower ?? (upper as Node)]] : [];
  return [
    [" (lower)", lower],
    [" (upper)", upper],
  ];
}

/** The body is 0, or else positive with x on its lower bound, or negative with x on its upper. */
function complementarity(g: Graph, body: Node, x: Node, sides: number, { lo, hi }: Range): Node {
  const atLower = sides & 1 && lo > -Infinity ? both(g, atMost(g, x, g.number(lo)), atMost(g, g.zero, body)) : g.zero;
  const atUpper = sides & 2 && hi < Infinity ? both(g, atMost(g, g.number(hi), x), atMost(g, body, g.zero)) : g.zero;
  return either(g, atLower, either(g, atUpper, equals(g, body, g.zero)));
}

export function buildModel(header: Header, segments: Segments, scanner: Scanner, choices: Choices): Objective {
  const { expressions, linear, bounds, ranges, start } = segments;
  const g = new Graph();
  const stated: Constraint[] = [];
  const variables = choices.variables.map((name, i): Variable => {
    const within = isEmpty(bounds[i]) ? undefined : variableIn(g, name, i, bounds[i], choices.narrower?.[i]);
    if (within === undefined) stated.push({ name: `the bounds of ${name}`, holds: g.zero });
    const variable = within ?? (variableIn(g, name, i, { lo: 0, hi: 0 }) as Variable);
    g.names.set(variable.node, name);
    return variable;
  });
  const inputs = variables.map(({ node }) => node);
  const isInteger = inputs.map((_, i) => header.integers.some(([first, end]) => first <= i && i < end));
  const nodes = new Nodes(g, inputs, isInteger, segments, scanner);

  const { objective: chosen } = choices;
  const root = chosen === undefined ? g.zero : nodes.of(expressions.O.get(chosen) as Step[], linear.G.get(chosen));
  for (const [i, range] of ranges.entries()) {
    const body = nodes.of(expressions.C.get(i) as Step[], linear.J.get(i));
    const { variable = -1, sides = 0 } = range.complements ?? {};
    const conditions: [string, Node][] =
      variable < 0
        ? conditionsOf(g, body, range)
        : [["", complementarity(g, body, inputs[variable], sides, bounds[variable])]];
    for (const [ending, holds] of conditions) stated.push({ name: choices.rows[i] + ending, holds });
  }
  for (let i = 0; i < header.logicalConstraints; i++) {
    const name = choices.rows[header.constraints + i];
    for (const holds of conjunctsOf(g, nodes.of(expressions.L.get(i) as Step[]))) stated.push({ name, holds });
  }
  for (const [i, { name, node }] of variables.entries())
    if (isInteger[i]) stated.push({ name: `${name} is an integer`, holds: g.apply(isWhole, [node]) });
  // Without this, a model with no objective and no constraint would be no system.
  if (chosen === undefined && stated.length === 0) stated.push({ name: "the bounds", holds: g.one });

  // Each constraint is analysed alone, so what several of them share costs time for each.
  let size = 0;
  for (const { holds } of stated) {
    size += reachable([holds], (node) => node.args.length === 0).length;
    if (size > LIMITS.graphNodes) {
      const limit = count(LIMITS.graphNodes, "operation");
      nodes.fail(
        `The constraints are past the limit of ${limit}, where each counts all that it depends on.`,
        "Use fewer.",
      );
    }
  }
  const names = distinct(stated.map(({ name }) => name));
  return {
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
}
