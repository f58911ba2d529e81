/** From the values that state constraints to a flat list of named conditions. */

import { conjunctsOf, distinct } from "../../../graph/conditions.js";
import type { Graph } from "../../../graph/graph.js";
import { type Node, reachable } from "../../../graph/node.js";
import type { Constraint } from "../../../graph/objective.js";
import { variable } from "../../../graph/ops/leaves.js";
import { select } from "../../../graph/ops/logic.js";
import { isWhole } from "../../../graph/ops/steps.js";
import { CompileError, count, fail, type Place, quote } from "../../diagnostic.js";
import { LIMITS } from "../../limits.js";
import type { Context } from "../evaluate/context.js";
import { Jump, until } from "../evaluate/flow.js";
import { getMember, keysOf } from "../evaluate/members.js";
import { nodeOf } from "../evaluate/merge.js";
import { Stated } from "../evaluate/origins.js";
import { checkDecided } from "../evaluate/unknown.js";
import {
  Choice,
  describe,
  isBoolean,
  isNumeric,
  known,
  LENGTH,
  List,
  Missing,
  Real,
  Struct,
  type Truth,
  Uncertain,
  type Value,
} from "../evaluate/values.js";
import { isFunction, type Syntax } from "../source/syntax.js";
import { narrowed } from "./domain.js";

/** A condition that must hold, before it is split and has its final name. */
export interface Requirement {
  /** The path to it, if that has a key. */
  readonly key?: string;
  readonly condition: Node;
  readonly place: Place;
  /** Its conjuncts. One that is plainly true, such as a pair that a loop skips, is a gap. */
  readonly parts: readonly (Part | undefined)[];
}

interface Part {
  readonly holds: Node;
  readonly text: string;
}

const LONGEST_NAME = 60;

function textOf({ sourceFile, start, end }: Place): string {
  const text = sourceFile.text.slice(start, Math.min(end, start + 20 * LONGEST_NAME));
  const characters = [...text.replace(/\s+/g, " ").trim()];
  return characters.length > LONGEST_NAME ? `${characters.slice(0, LONGEST_NAME - 1).join("")}…` : characters.join("");
}

/** Evaluates code that states constraints. A path that throws is infeasible, which is one more requirement. */
export function requirementsOf(c: Context, place: Place, compute: () => Value): Requirement[] {
  c.origins = new Map();
  try {
    return evaluated(c, place, compute);
  } finally {
    c.origins = undefined;
  }
}

function evaluated(c: Context, place: Place, compute: () => Value): Requirement[] {
  const found: Requirement[] = [];
  c.exits.length = 0;
  c.at = place;
  // Reading the result may run getters, which may throw too.
  const outcome = until(c, "end", () => void collect(c, compute(), { path: "", place, outer: [] }, found));
  const throws = c.exits.map(({ when, outcome }) => [when, (outcome as Jump).place] as const);
  if (outcome instanceof Jump) throws.push([c.g.one, outcome.place]);
  // Each `when` is right where no earlier one holds, so the conjunction of their negations is right everywhere.
  for (const [when, at] of throws) {
    const condition = c.g.not(when);
    found.push({ condition, place: at, parts: split(c, condition, negatedText(c, when) ?? textOf(at)) });
  }
  c.account(place);
  if (c.undecided.size > 0) for (const node of conjunctsIn(found)) checkDecided(c, node);
  return found;
}

export const conjunctsIn = (requirements: readonly Requirement[]): Node[] =>
  requirements.flatMap(({ parts }) => parts.flatMap((part) => part?.holds ?? []));

/** All the requirements as one condition, each under the guard of those before it. */
export function conjunctionOf(c: Context, requirements: readonly Requirement[]): Node {
  const { g } = c;
  return requirements.reduceRight((rest, { condition, place }) => {
    const both = g.select(condition, rest, g.zero);
    c.attribute(place);
    return both;
  }, g.one);
}

/** Conditions without which the objective is undefined, by the branches that it always reaches. */
export function guardsOf(g: Graph, root: Node): Node[] {
  const [guards, needed] = [[] as Node[], new Set([root])];
  for (const { op, args } of needed) {
    const [test, a, b] = args;
    if (op !== select) for (const arg of args) needed.add(arg);
    else if (a === g.nowhere || b === g.nowhere) {
      guards.push(b === g.nowhere ? test : g.not(test));
      needed.add(b === g.nowhere ? a : b);
    }
  }
  return guards.flatMap((guard) => conjunctsOf(g, guard));
}

interface Position {
  /** `supply[0]`, or `[2]` if no object is on the way. */
  readonly path: string;
  readonly hasKey?: boolean;
  readonly place: Place;
  /** The arrays and objects that it is inside. */
  readonly outer: readonly Value[];
}

const SHAPE_FIX = "Return the same constraints everywhere. Write one that applies in a case as `!inCase || holds`.";

function collect(c: Context, value: Value, position: Position, found: Requirement[]): void {
  const { path, hasKey, place, outer } = position;
  if (isBoolean(known(value))) {
    const condition = nodeOf(c.g, value as boolean | Truth);
    const parts = partsOf(
      c,
      value as boolean | Truth,
      path || isFunction(place as Syntax) ? `constraints${path}` : textOf(place),
    );
    found.push({ key: hasKey ? path : undefined, condition, place, parts });
    return;
  }
  const options = value instanceof Choice ? value.alternatives.map((each) => each.value) : [value];
  const isList = (each: Value): boolean => each instanceof List;
  const isRecord = (each: Value): boolean => each instanceof Struct && each.kind === "Object";
  for (const each of options) if (!isList(each) && !isRecord(each) && !isBoolean(each)) failKind(c, each, position);
  if (outer.includes(value)) fail(place, "The constraints contain themselves.", "Return plain arrays and objects.");

  const keysIn = (each: Value): (string | number)[] | undefined => {
    if (!(each instanceof List)) return isRecord(each) ? keysOf(c, each) : undefined;
    const length = each.get(LENGTH);
    if (length instanceof Uncertain) throw new CompileError({ ...length.reason().diagnostic, fix: SHAPE_FIX });
    return [...Array(each.length).keys()];
  };
  const [keys, ...others] = options.map(keysIn);
  if (!keys || others.some((each) => JSON.stringify(each) !== JSON.stringify(keys))) {
    const at = c.places[(value as Choice).alternatives[0].when.id] ?? place;
    fail(at, "This branch on a variable decides which constraints there are, which must be constant.", SHAPE_FIX);
  }
  for (const key of keys) {
    c.at = place;
    const step = typeof key === "number" ? `[${key}]` : `${path && "."}${key}`;
    const inner = { path: path + step, hasKey: hasKey || typeof key === "string", place, outer: [...outer, value] };
    collect(c, getMember(c, value, key), inner, found);
  }
}

function failKind(c: Context, value: Value, { path, place }: Position): never {
  const subject = path ? `the constraint \`${path}\`` : "this";
  if (isNumeric(value)) {
    const isComputed = value instanceof Real && !value.node.isConstant && value.node.op !== variable;
    const at = (isComputed && c.places[value.node.id]) || place;
    const example = isFunction(at as Syntax) ? "g(x)" : quote(at).slice(1, -1);
    const fix = `Compare it, as in \`${example} <= 0\` or \`${example} === 0\`.`;
    fail(at, `A constraint must be a condition, but ${subject} is a number.`, fix);
  }
  const message = `A constraint must be a condition, but ${subject} is ${value instanceof Struct ? `a ${value.kind}` : describe(value)}.`;
  const fix = "Return a comparison such as `x + y <= 1`, or arrays and objects of them.";
  if (!(value instanceof Missing)) fail(place, message, fix);
  const { diagnostic } = value.explain();
  throw new CompileError({ ...diagnostic, message: `${message} ${diagnostic.message}`, fix });
}

/** The conjuncts of a value, as the source has stated them. */
function partsOf(c: Context, value: boolean | Truth, fallback: string): (Part | undefined)[] {
  const parts: (Part | undefined)[] = [];
  const pending: [boolean | Truth, string][] = [[value, fallback]];
  for (let top = pending.pop(); top !== undefined; top = pending.pop()) {
    const [each, inherited] = top;
    const text = each instanceof Stated ? textOf(each.place) : inherited;
    c.spend(1);
    if (each instanceof Stated && each.conjuncts)
      for (const conjunct of each.conjuncts.toReversed()) pending.push([conjunct, text]);
    else if (each === true && each !== value) parts.push(undefined);
    else if (each instanceof Stated && (each.place as Syntax).type === "BinaryExpression")
      parts.push({ holds: each.condition, text });
    else for (const part of split(c, nodeOf(c.g, each), text)) parts.push(part);
  }
  return parts;
}

function negatedText({ origins }: Context, condition: Node): string | undefined {
  const place = origins?.get(condition);
  return place && `!(${textOf(place)})`;
}

/** The conjuncts that only the graph shows: those of an early `return false`, of a flag in a loop, of `!(a || b)`. */
function split(c: Context, condition: Node, text: string): Part[] {
  const conjuncts = conjunctsOf(c.g, condition);
  return conjuncts.map((holds) => {
    if (holds.op === isWhole && holds.args[0].op === variable) return integerPart(c, holds.args[0]);
    if (conjuncts.length === 1) return { holds, text };
    const place = c.origins?.get(holds);
    return { holds, text: place ? textOf(place) : (negatedText(c, c.g.not(holds)) ?? text) };
  });
}

const integerPart = ({ g }: Context, node: Node): Part => ({
  holds: g.apply(isWhole, [node]),
  text: `Number.isInteger(${g.names.get(node)})`,
});

/** The requirements that these variables are integers, but for those that are among the `earlier` ones. */
export function integrality(c: Context, nodes: Node[], place: Place, earlier: readonly Requirement[]): Requirement[] {
  if (nodes.length === 0) return [];
  const required = new Set(conjunctsIn(earlier));
  const parts = nodes.map((node) => integerPart(c, node)).filter(({ holds }) => !required.has(holds));
  c.account(place);
  return parts.map((part) => ({ condition: part.holds, place, parts: [part] }));
}

/** Each constraint is analysed alone, so what several of them share costs time for each. */
function checkSize(c: Context, requirements: readonly Requirement[]): void {
  let size = 0;
  for (const requirement of requirements) {
    for (const condition of conjunctsIn([requirement])) {
      size += reachable([condition], (node) => node.isConstant || node.op === variable).length;
      if (size <= LIMITS.graphNodes) continue;
      const limit = count(LIMITS.graphNodes, "operation");
      const message = `The constraints have passed the limit of ${limit}, where each counts all that it depends on.`;
      c.failLimit(message, "Use fewer constraints, or join those on a recurrence by `Math.max`.", requirement.place);
    }
  }
}

/** The finished constraints. */
export function constraintsOf(c: Context, requirements: readonly Requirement[]): Constraint[] {
  checkSize(c, requirements);
  const named = requirements.flatMap(({ key, parts }) =>
    parts.flatMap((part, i) => {
      if (part === undefined) return [];
      return { name: key ? (parts.length > 1 ? `${key}[${i}]` : key) : part.text, holds: part.holds };
    }),
  );
  const conditions = withoutInnerTests(
    c,
    named.map(({ holds }) => holds),
  );
  const names = distinct(named.map(({ name }) => name));
  return conditions.map((holds, k) => ({
    name: names[k],
    holds: narrowed(c, holds),
  }));
}

/** An integer test is handled where it is required outright. Any other use of one that is so required is true. */
function withoutInnerTests(c: Context, conditions: Node[]): Node[] {
  if (c.integerTests.size + c.presumed.size === 0) return conditions;
  const required = new Set(conditions.filter(({ op }) => op === isWhole));
  const operands = conditions.map((node) => (required.has(node) ? node.args[0] : node));
  for (const node of reachable(operands)) {
    const place = c.integerTests.get(node);
    if (place === undefined || required.has(node)) continue;
    fail(
      place,
      `${quote(place)} cannot be handled here: an integer test must be required outright, and not be under \`||\`, \`!\` or a branch.`,
      "Make it a constraint of its own. For a choice, add an integer variable n, and write `x === n || …`.",
    );
  }
  const images = c.g.rewrite(operands, (node) => (required.has(node) ? c.g.one : undefined));
  c.account();
  return conditions.map((node, k) => (required.has(node) ? node : images[k]));
}
