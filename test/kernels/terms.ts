/**
 * Random expressions. A term is its source text, for the compiler, and its tree as written, for the oracle. So the
 * oracle sees none of the compiler's simplifications, and a wrong one is caught.
 */
import { CompileError } from "../../compiler/frontend/diagnostic.js";
import { readExpression } from "../../compiler/frontend/typescript/index.js";
import type { Node } from "../../compiler/graph/node.js";
import type { Random } from "../functions/doubles.js";
import { derivativeAt, valueAt } from "../oracle/mpfr.js";

export interface Term {
  readonly text: string;
  readonly id: number;
  readonly op: { name: string };
  readonly args: readonly Term[];
  readonly parameter: number;
  readonly exact?: { numerator: bigint; denominator: bigint };
}

/** `FUZZ_SCALE` lengthens a property test, and `FUZZ_SEED` gives it other cases. */
export const scaled = (count: number) => Math.ceil(count * Number(process.env.FUZZ_SCALE ?? 1));
export const SEED = 1000 * Number(process.env.FUZZ_SEED ?? 0);

let made = 0;
const INFIX: Record<string, string> = { add: "+", sub: "-", mul: "*", div: "/", rem: "%", less: "<", equal: "===" };

function textOf(name: string, [a, b, c]: string[], parameter: number): string {
  if (name in INFIX) return `(${a} ${INFIX[name]} ${b})`;
  if (name === "select") return `(${a} ? ${b} : ${c})`;
  if (name === "variable") return `x${parameter}`;
  if (name === "powi") return `(${a} ** ${parameter})`;
  if (name === "neg") return `(-${a})`;
  return a === undefined ? name.replace("pi", "PI") : `${name}(${b === undefined ? a : `${a}, ${b}`})`;
}

function make(name: string, args: readonly Term[], parameter = 0): Term {
  const texts = args.map(({ text }) => text);
  return { text: textOf(name, texts, parameter), id: made++, op: { name }, args, parameter };
}

/** The decimal that x prints as, which must have no exponent. */
export function decimal(x: number): Term {
  const [whole, fraction = ""] = String(x).split(".");
  const exact = { numerator: BigInt(whole + fraction), denominator: 10n ** BigInt(fraction.length) };
  return { ...make("rational", []), text: x < 0 ? `(${x})` : `${x}`, exact };
}

export const op = (name: string, ...args: (Term | number)[]) =>
  make(
    name,
    args.map((arg) => (typeof arg === "number" ? decimal(arg) : arg)),
  );
/** The oracle's integer power takes no negative exponent. */
export const powi = (base: Term, n: number): Term =>
  n < 0 ? { ...powi(op("div", 1, base), -n), text: `(${base.text} ** ${n})` } : make("powi", [base], n);
export const sum = (terms: readonly Term[]) => terms.reduce((a, b) => op("add", a, b));
export const variables = (n: number) => Array.from({ length: n }, (_, i) => make("variable", [], i));

/** The term with variable i replaced by `values[i]`. */
export function substituted(term: Term, values: readonly Term[]): Term {
  if (term.op.name === "variable") return values[term.parameter];
  const args = term.args.map((arg) => substituted(arg, values));
  return args.length === 0 ? term : make(term.op.name, args, term.parameter);
}

export const valueOfTerm = (term: Term, point: readonly number[] = []) => valueAt(term as unknown as Node, point);
export const slopeOfTerm = (term: Term, point: readonly number[], indices: number[], side: number) =>
  derivativeAt(term as unknown as Node, point, indices, side);

/** The operations of a family, on top of arithmetic. Each family has some of the smooth ones too. */
const OPERATIONS = {
  smooth: "sin cos exp atan tanh sinh cosh asinh expm1 powi powi neg decay",
  kinked: "abs abs min max hypot cbrt seam seam powi sin neg",
  partial: "sqrt sqrt log div div pow tan asin acos acosh atanh log1p log2 log10 entropy inverse seam ratio ratio powi",
  jumping: "floor ceil round trunc sign rem atan2 select select select select seam div powi",
};
export type Family = keyof typeof OPERATIONS;
export const FAMILIES = Object.keys(OPERATIONS) as Family[];

const CONSTANTS = [0, 1, 1, -1, 2, -2, 3, 0.5, -0.5, 0.25, 1.5, 0.1, -0.3, 2.7];

/** A term in the given leaves. Its parts often repeat, which is what sets off simplifications and guards. */
export function randomTerm(random: Random, leaves: readonly Term[], depth: number, families = FAMILIES): Term {
  const names = families.flatMap((family) => OPERATIONS[family].split(" "));
  const earlier: Term[] = [];
  const constant = () => (random.below(12) === 0 ? op("pi") : decimal(random.pick(CONSTANTS)));
  const grow = (level: number): Term => {
    if (earlier.length > 0 && random.below(5) === 0) return random.pick(earlier);
    if (level <= 0) return random.pick(leaves);
    const term = branch(level, grow(level - 1));
    if (term.text.length < 60) earlier.push(term);
    return term;
  };
  const branch = (level: number, a: Term): Term => {
    const other = () => (random.below(3) === 0 ? constant() : grow(level - 1 - random.below(2)));
    const name = random.pick(random.below(2) ? names : ["add", "sub", "mul"]);
    if (name === "powi") return powi(a, random.pick([2, 2, 2, 3, 4, 5]));
    if (name === "inverse") return powi(a, random.pick([0, -1, -2, -3]));
    if (name === "entropy") return op("mul", a, op("log", random.pick([a, op("div", a, other()), op("mul", 2, a)])));
    if (name === "decay") return op("mul", random.pick([a, powi(a, 2)]), op("exp", op("mul", constant(), a)));
    if (name === "ratio") {
      // Many of these are 0 / 0 where a is 0, or ∞ / ∞ far out.
      const vanishing = () =>
        random.pick([a, powi(a, 2), powi(a, 3), op("sin", a), op("expm1", a), op("sub", 1, op("cos", a))]);
      const side = () =>
        random.below(3) ? vanishing() : op("sub", vanishing(), random.pick([vanishing(), constant()]));
      return op("div", side(), side());
    }
    if (name === "seam") {
      // Both sides are b where a = b, unless a factor is undefined or unbounded there.
      const b = other();
      earlier.push(a, op("sub", a, b));
      const side = () => random.pick([a, b, op("add", b, op("mul", op("sub", a, b), other()))]);
      return op("select", op("less", a, b), side(), side());
    }
    if (name === "pow")
      return op(name, a, random.pick([0.5, 1.5, 2.5, -0.5, 0.3, ...(leaves.includes(a) ? [a] : []), ...leaves]));
    if (name === "select") {
      earlier.push(a, a);
      const sides = random.below(2) ? [a, other()] : [other(), a];
      const condition = op(random.below(6) === 0 ? "equal" : "less", ...sides);
      const undefinedSide = families.includes("partial") && random.below(6) === 0;
      const [p, q] = [grow(level - 1), undefinedSide ? op("NaN") : other()];
      return random.below(2) ? op(name, condition, p, q) : op(name, condition, q, p);
    }
    if (!(name in INFIX || ["min", "max", "hypot", "atan2"].includes(name))) return op(name, a);
    return random.below(2) ? op(name, a, other()) : op(name, other(), a);
  };
  return grow(depth);
}

const ENDS = [-Infinity, -10, -3, -2, -1, -1, -0.3, 0, 0, 0, 0.1, 0.5, 1, 1, 2, 2.7, 4, Infinity];

/** Declared bounds: some infinite, some no doubles, some fixed. */
export function randomBounds(random: Random, n: number): number[][] {
  return Array.from({ length: n }, () => {
    const [lo, hi] = [random.pick(ENDS), random.pick(ENDS)].sort((a, b) => a - b);
    return lo === hi && (!Number.isFinite(lo) || random.below(2)) ? [-Infinity, Infinity] : [lo, hi];
  });
}

export const boundsText = (bounds: readonly number[][]) => bounds.map(([lo, hi], i) => `x${i}=${lo}..${hi}`).join();

/** Undefined if the front end refuses it, as it does a constant condition that it cannot decide. */
export function objectiveOf(term: Term, bounds: readonly number[][]) {
  try {
    return readExpression(term.text, { bounds: boundsText(bounds) }).objective;
  } catch (error) {
    if (error instanceof CompileError) return undefined;
    throw error;
  }
}
