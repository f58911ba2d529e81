/**
 * Integer variables. One may be an index, and as an exponent it takes any base. The constraint that makes it one may
 * be evaluated later than such a use, so the use presumes it, and the source is read again if that proves wrong.
 */
import type { Node } from "../../../graph/node.js";
import { variable } from "../../../graph/ops/leaves.js";
import { isWhole, round } from "../../../graph/ops/steps.js";
import { declares, isWholeNumber } from "../../../graph/properties.js";
import type { Context } from "./context.js";
import { type Real, Truth } from "./values.js";

/** `Number.isInteger` of a number that depends on the variables. */
export function isInteger(c: Context, x: Real): Truth {
  const { g } = c;
  const test = isWholeNumber(x.node) ? g.whereDefined(g.one, x.node) : g.apply(isWhole, [x.node]);
  c.account();
  if (x.node.op === variable) c.tested.add(x.node);
  if (c.origins && test.op === isWhole && !test.isConstant) c.integerTests.set(test, c.at);
  return new Truth(test);
}

/** For a node that is whole wherever its variables are, if they may be integers: it equals `rounded` `when` they are. */
export function presumeWhole(c: Context, root: Node): { rounded: Node; when: Node; variables: Node[] } | undefined {
  const { g } = c;
  if ((!c.hasConstraints && c.tested.size === 0) || isWholeNumber(root)) return undefined;
  const needed = new Set([root]);
  for (const { op, args, parameter } of needed) {
    if (op === variable && c.reals.has(parameter)) return undefined;
    if (op !== variable && !op.passes && !declares(op, "keepsWhole")) return undefined;
    for (const arg of op.passes?.map((k) => args[k]) ?? args) if (!isWholeNumber(arg)) needed.add(arg);
  }
  const variables = [...needed].filter(({ op }) => op === variable);
  if (!c.hasConstraints && !variables.every((each) => c.tested.has(each))) return undefined;
  for (const each of variables) c.presumed.add(each);
  const when = variables.reduceRight((rest, each) => g.select(g.apply(isWhole, [each]), rest, g.zero), g.one);
  return { rounded: g.apply(round, [root]), when, variables };
}

/** What a node is where the variables that were presumed to be integers are. */
export function atIntegers(c: Context, root: Node): Node {
  if (c.presumed.size === 0) return root;
  const [image] = c.g.rewrite([root], (node, args) => {
    if (node.op === isWhole && c.presumed.has(args[0])) return c.g.one;
    const copy = args.every((arg, i) => arg === node.args[i]) ? node : c.g.apply(node.op, args, node.parameter);
    c.attribute(c.places[node.id]);
    return copy;
  });
  return image;
}

/** The source must be read again. */
export class NotIntegers extends Error {}

/** `required` gives conditions that hold at every point of the problem. */
export function checkIntegers(c: Context, required: () => readonly Node[]): void {
  if (c.presumed.size === 0) return;
  const integers = new Set(required().flatMap(({ op, args }) => (op === isWhole ? args : [])));
  const wrong = [...c.presumed].filter((each) => !integers.has(each));
  for (const { parameter } of wrong) c.reals.add(parameter);
  if (wrong.length > 0) throw new NotIntegers();
}
