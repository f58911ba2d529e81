import { splitFactor } from "../../../graph/ops/arithmetic.js";
import { MATH_CONSTANTS, MATH_FUNCTIONS, type MathFunction, plainValue } from "../../../graph/ops/library.js";
import { isLookup } from "../../../graph/ops/tables.js";
import { isWholeNumber } from "../../../graph/properties.js";
import { count } from "../../diagnostic.js";
import { COSTS } from "../../limits.js";
import type { Context } from "../evaluate/context.js";
import { nodeOf, restrict } from "../evaluate/merge.js";
import { applyReal, arithmetic, constantNode, numeric, type RealFunction, withNumber } from "../evaluate/numbers.js";
import { bitsOf } from "../evaluate/operators.js";
import { warnOfParting } from "../evaluate/partings.js";
import { isInfinite, isNumeric, Native, type Numeric, type Value, varies } from "../evaluate/values.js";

/** On whole numbers, the host computes these exactly. */
const EXACT = new Set(["abs", "ceil", "floor", "max", "min", "round", "sign", "trunc"]);

/** Over a whole stretch of the variables, as `Math.round(y)` is just below 0. */
function mayBeNegativeZero({ g }: Context, y: Numeric): boolean {
  if (!varies(y)) return Object.is(y, -0);
  const { lo, hi, nonzero } = constantNode(g, y).range;
  const [, step] = splitFactor(g, constantNode(g, y));
  return lo <= 0 && hi >= 0 && !nonzero && (isWholeNumber(step) || isLookup(step.op));
}

function apply(c: Context, name: string, f: RealFunction, args: readonly Value[]): Value {
  const open = args.findIndex((arg) => !isNumeric(arg));
  if (open >= 0) return withNumber(c, args[open], (x) => apply(c, name, f, args.with(open, x)));
  if (EXACT.has(name) && args.every((arg) => typeof arg === "number")) return f.inDoubles(...args);
  if (name === "atan2" && args.some(varies) && mayBeNegativeZero(c, args[0] as Numeric)) {
    const isOnCut = constantNode(c.g, args[1] as Numeric).range.lo < 0;
    if (isOnCut) warnOfParting(c, "π on the negative x-axis", "-π if the first argument is a negative zero");
  }
  const infinite = name === "min" || name === "max" ? args.findIndex(isInfinite) : -1;
  c.spend(EXACT.has(name) ? 0 : COSTS.mathFunction);
  if (infinite < 0) return applyReal(c, f, args as Numeric[]);
  const other = args[1 - infinite] as Numeric;
  return args[infinite] === f.inDoubles() ? other : restrict(c, args[infinite], nodeOf(c.g, other));
}

/** The one package that a program may import. It is never looked for: its functions are built in. */
export const MATH_PACKAGE = "igoc/math";

function mathFunction(name: string, { arity, build, exported }: MathFunction): Native {
  const inDoubles = exported ? (...args: number[]) => plainValue(exported, args) as number : Math[name as "max"];
  const f = { build, inDoubles };
  const written = exported ? name : `Math.${name}`;
  const call = (c: Context, args: readonly Value[]): Value => {
    if (name === "min" || name === "max") return args.reduce((a, b) => apply(c, name, f, [a, b]), f.inDoubles());
    if (arity === Infinity) return args.length === 0 ? f.inDoubles() : apply(c, name, f, args);
    if (args.length < arity) {
      c.fail(`\`${written}\` takes ${count(arity, "argument")}, but is given ${args.length}.`, "Pass the missing one.");
    }
    // `map` passes the index and the array as well. Any other surplus is a slip, as in `Math.log(x, 2)`.
    if (args.length > arity && args.every(isNumeric)) {
      c.warn(`\`${written}\` takes ${count(arity, "argument")}, and ignores the rest.`, "Remove what it does not use.");
    }
    return name === "pow" ? arithmetic(c, "**", args[0], args[1]) : apply(c, name, f, args.slice(0, arity));
  };
  return new Native(`${exported ? MATH_PACKAGE : "Math"}.${name}`, { call });
}

/** The exports of `igoc/math`. */
export const SPECIAL_FUNCTIONS: ReadonlyMap<string, Native> = new Map(
  [...MATH_FUNCTIONS].flatMap(([name, f]) => (f.exported ? [[name, mathFunction(name, f)]] : [])),
);

const refused = (name: string, why: string, fix: string): [string, Native] => [
  name,
  new Native(`Math.${name}`, { call: (c) => c.fail(`\`Math.${name}\` ${why}.`, fix) }),
];

export function mathMembers(c: Context): Map<string, Value> {
  const members = new Map<string, Value>([
    refused("random", "is not a function of the variables", "Use fixed data, or make the random quantity a variable."),
    refused("fround", "rounds, and an objective is computed in real arithmetic", "Leave the call out."),
    refused("f16round", "rounds, and an objective is computed in real arithmetic", "Leave the call out."),
    ["imul", new Native("Math.imul", { call: (c, [a, b]) => Math.imul(bitsOf(c, a), bitsOf(c, b)) })],
    ["clz32", new Native("Math.clz32", { call: (c, [a]) => Math.clz32(bitsOf(c, a)) })],
  ]);
  for (const [name, f] of MATH_FUNCTIONS) if (!f.exported) members.set(name, mathFunction(name, f));
  for (const [name, build] of MATH_CONSTANTS) members.set(name, numeric(c, build(c.g), Math[name as "PI"]));
  return members;
}

/** A function given to `compile` has neither way: its text does not show where a name in it comes from. */
export const howToImport = (name: string): string =>
  `In a file, write \`import { ${name} } from "${MATH_PACKAGE}"\`. An objective given as a string knows \`${name}\` by that name.`;
