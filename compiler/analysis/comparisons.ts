/**
 * The kernel `comparisons`: see `Comparisons` in the runtime. It shares no code with `constraints/`, since it is what
 * checks that.
 */
import type { Comparison, Comparisons } from "../../runtime/module/comparisons.js";
import type { Relation } from "../../runtime/module/constraints.js";
import { gradientBy } from "../graph/derivatives.js";
import type { Graph } from "../graph/graph.js";
import { narrowGuards } from "../graph/guards.js";
import { type Node, reachable } from "../graph/node.js";
import type { Objective } from "../graph/objective.js";
import { variable } from "../graph/ops/leaves.js";
import { equal, less, possibly, select, within } from "../graph/ops/logic.js";
import { ceil, floor, isWhole, round, trunc } from "../graph/ops/steps.js";
import { declares, isWholeNumber } from "../graph/properties.js";
import type { KernelGraph } from "../graph/schedule.js";
import { balanced } from "../graph/sums.js";
import { variablesOf } from "../graph/support.js";
import { COMPARISONS } from "../tuning.js";

/** That a condition is defined and has this value, on a box where the enclosure of `applies` is 1. */
interface Demand {
  readonly condition: Node;
  readonly value: boolean;
  readonly applies: Node;
}

/** The same functions where the integers are whole. No part relies on a guard, so each can be evaluated anywhere. */
function unguarded(g: Graph, roots: readonly Node[], integers: ReadonlySet<Node>): Node[] {
  return g.rewrite(roots, ({ op, args: [condition] }, args) => {
    if (integers.has(args[0]) && op === isWhole) return g.one;
    if (declares(op, "guard") || (integers.has(args[0]) && [floor, ceil, round, trunc].includes(op))) return args[0];
    return op === select && condition.op === possibly ? args[1] : undefined;
  });
}

/** f without the guards that it always reaches, and what those demand. Where they hold, the two are the same. */
function withoutGuards(g: Graph, f: Node): [Node, Demand[]] {
  const sides = new Map<Node, number>();
  const reached = new Set([f]);
  for (const node of reached) {
    const { op, args } = node;
    if (op !== select) for (const arg of args) reached.add(arg);
    else if (args.includes(g.nowhere, 1)) {
      const side = args[1] === g.nowhere ? 2 : 1;
      sides.set(node, side);
      reached.add(args[side]);
    }
  }
  const [body] = g.rewrite([f], (node, args) => {
    if (sides.has(node)) return args[sides.get(node) as number];
    return node.op === within ? g.whereDefined(args[0], args[1]) : undefined;
  });
  return [body, [...sides].map(([{ args }, side]) => ({ condition: args[0], value: side === 1, applies: g.one }))];
}

/** Demands that together say the same, and of which none is a conjunction. */
function conjuncts(g: Graph, demands: readonly Demand[]): Demand[] {
  const found: Demand[] = [];
  const seen = new Set<string>();
  const pending = demands.toReversed();
  for (let demand = pending.pop(); demand !== undefined; demand = pending.pop()) {
    const { condition, value, applies } = demand;
    const [passing, failing] = value ? [g.one, g.zero] : [g.zero, g.one];
    const key = `${condition.id} ${value} ${applies.id}`;
    if (condition === passing || seen.has(key)) continue;
    seen.add(key);
    const [test, a, b] = condition.args;
    const [failsIf, failsUnless] = [a, b].map((side) => side === failing || side === g.nowhere);
    if (condition.op === select && (failsIf || failsUnless)) {
      pending.push({ ...demand, condition: failsIf ? b : a }, { condition: test, value: !failsIf, applies });
    } else if (condition.op === within && test !== passing && test !== failing) {
      pending.push({ ...demand, condition: g.whereDefined(passing, a) }, { ...demand, condition: test });
    } else found.push(demand);
  }
  return found;
}

/** What `test ? a : b` demands of the other two, on a box where one of the three is decided. */
function alternatives(g: Graph, { condition, value, applies }: Demand): Demand[] {
  if (condition.op !== select) return [];
  const [test, a, b] = condition.args;
  const where = (node: Node, is: boolean): Node =>
    is ? g.decide(node, applies, g.zero) : g.decide(node, g.zero, applies);
  const demands = [
    { condition: a, value, applies: where(test, true) },
    { condition: b, value, applies: where(test, false) },
    { condition: test, value: true, applies: where(b, !value) },
    { condition: test, value: false, applies: where(a, !value) },
  ];
  return conjuncts(
    g,
    demands.filter((demand) => demand.applies !== g.zero),
  );
}

function compared(g: Graph, { condition, value }: Demand): [body: Node, relation?: Relation] {
  const [a, b] = condition.args;
  if (condition.op === less) return value ? [g.sub(a, b), "<"] : [g.sub(b, a), "<="];
  return condition.op === equal ? [g.sub(a, b), value ? "=" : "!="] : [condition];
}

export interface PlannedComparisons {
  readonly comparisons: Comparisons;
  readonly kernel: KernelGraph;
}

/** Undefined if there are no constraints and no guards. */
export function planComparisons(objective: Objective): PlannedComparisons | undefined {
  const { graph: g, root, constraints = [] } = objective;
  const takeApart = (integers: ReadonlySet<Node>): [f: Node, guards: Demand[], stated: Demand[]] => {
    const [written, ...conditions] = unguarded(g, [root, ...constraints.map(({ holds }) => holds)], integers);
    const [f, guards] = withoutGuards(g, written);
    const stated = conditions.map((condition) => ({ condition, value: true, applies: g.one }));
    return [f, conjuncts(g, guards), conjuncts(g, stated)];
  };
  const [, ...first] = takeApart(new Set());
  const integers = new Set(
    first
      .flat()
      .flatMap(({ condition: { op, args }, value }) =>
        op === isWhole && value && args[0].op === variable ? args : [],
      ),
  );
  if (first.flat().length === 0) return undefined;
  const [f, guards, stated] = takeApart(integers);

  const required = [...guards, ...stated];
  const demands = [...required];
  for (const demand of demands) {
    if (demands.length < required.length + COMPARISONS.implied) demands.push(...alternatives(g, demand));
  }
  const implied = demands.slice(required.length).filter((demand) => compared(g, demand)[1] !== undefined);

  const list: Comparison[] = [];
  const outputs: Node[] = [];
  const narrowed = (node: Node): Node =>
    reachable([node]).some(({ op }) => op === select) ? narrowGuards(g, node) : node;
  const add = (written: Node, holds: Node, applies: Node, more: Omit<Comparison, "variables">): void => {
    const body = balanced(g, narrowed(written));
    const own = variablesOf(body).map((x) => x.parameter);
    const partials = gradientBy(g, body, own);
    list.push({ ...more, variables: own });
    for (const node of [body, g.grade(body), ...partials, narrowed(holds), applies]) outputs.push(node);
  };
  const isWholeValued = (body: Node): boolean =>
    variablesOf(body).every((x) => integers.has(x)) &&
    isWholeNumber(g.rewrite([body], (node) => (integers.has(node) ? g.apply(floor, [node]) : undefined))[0]);

  add(f, g.one, g.one, {});
  for (const [k, demand] of [...required, ...implied].entries()) {
    const [body, relation] = compared(g, demand);
    const traits = {
      isImplied: k >= required.length || undefined,
      isWhole: (relation && isWholeValued(body)) || undefined,
    };
    add(body, demand.value ? demand.condition : g.not(demand.condition), demand.applies, { relation, ...traits });
  }

  const inner = [
    f,
    ...guards.map((demand) => (compared(g, demand)[1] === "=" ? demand.condition : compared(g, demand)[0])),
    ...stated.map((demand) => compared(g, demand)[0]),
  ];
  return {
    comparisons: {
      list,
      integers: [...integers].map((x) => x.parameter).sort((a, b) => a - b),
      hasInnerEquation: reachable(inner).some(({ op }) => op === equal) || undefined,
    },
    kernel: { name: "comparisons", outputs },
  };
}
