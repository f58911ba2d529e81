/** What follows the header, as data. Segments come in any order, so nothing is built until all are read. */
import { count } from "../diagnostic.js";
import { NO_FUNCTIONS, readExpression, type Step } from "./expression.js";
import type { Header } from "./header.js";
import type { Scanner } from "./scanner.js";

export type Term = readonly [variable: number, coefficient: number];

export interface Range {
  readonly lo: number;
  readonly hi: number;
  /** In place of limits, a row may complement the bounds of a variable: 1 its lower one, 2 its upper, 3 both. */
  readonly complements?: { readonly variable: number; readonly sides: number };
}

/** The file's own letters: C, L, O and V have expressions, and J and G the linear parts of C and O. */
export interface Segments {
  readonly expressions: Readonly<Record<"C" | "L" | "O" | "V", Map<number, Step[]>>>;
  readonly linear: Readonly<Record<"J" | "G" | "V", Map<number, Term[]>>>;
  readonly maximized: Set<number>;
  readonly bounds: Range[];
  readonly ranges: Range[];
  readonly start: Map<number, number>;
}

const FREE: Range = { lo: -Infinity, hi: Infinity };

/** These suffixes are constraints. The others are hints, which change no answer. */
const SETS = ["sosno", "ref", "sos", "sosref"];
const SETS_FIX = "State it with binary variables. In AMPL, `option pl_linearize 0` keeps piecewise-linear terms whole.";
/** The bit of a suffix's kind that says its values are doubles. */
const IS_REAL = 4;

class SegmentReader {
  readonly found: Segments = {
    expressions: { C: new Map(), L: new Map(), O: new Map(), V: new Map() },
    linear: { J: new Map(), G: new Map(), V: new Map() },
    maximized: new Set(),
    bounds: [],
    ranges: [],
    start: new Map(),
  };

  private readonly seen = new Set<string>();
  private readonly counts: Readonly<Record<"C" | "L" | "O" | "V" | "J" | "G", number>>;

  constructor(
    private readonly scanner: Scanner,
    private readonly header: Header,
  ) {
    const { constraints, logicalConstraints, objectives, variables, definedVariables } = header;
    const V = variables + definedVariables;
    this.counts = { C: constraints, J: constraints, L: logicalConstraints, O: objectives, G: objectives, V };
  }

  segment(): void {
    const { scanner, header, found } = this;
    const key = scanner.key();
    if (key === "C" || key === "L" || key === "O" || key === "V") this.expression(key);
    else if (key === "J" || key === "G") found.linear[key].set(this.numbered(key), this.terms(header.variables));
    else if (key === "b") this.limits(key, header.variables, found.bounds);
    else if (key === "r") this.limits(key, header.constraints, found.ranges);
    else if (key === "x") this.start();
    else if (key === "d") this.skip("double");
    else if (key === "k" || key === "K") this.skip();
    else if (key === "S") this.suffix();
    else if (key === "F") this.importedFunction();
    else scanner.fail("No segment starts like this.");
  }

  /** A file that was cut between two segments is known by what the header promised. */
  checkWhole(): void {
    const { scanner, header, seen, counts } = this;
    const lacks = (what: string): never => scanner.fail(`The file ends without ${what}.`);
    for (const key of ["C", "L", "O"] as const)
      for (let i = 0; i < counts[key]; i++) if (!seen.has(key + i)) lacks(`the segment ${key}${i}`);
    if (!seen.has("b")) lacks("the bounds of its variables");
    if (!seen.has("r") && header.constraints > 0) lacks("the limits of its constraints");
    for (const key of ["J", "G"] as const) {
      const total = [...this.found.linear[key].values()].reduce((sum, { length }) => sum + length, 0);
      if (total !== header.terms[key])
        scanner.fail(
          `The segments ${key} have ${count(total, "term")}, where the header promises ${header.terms[key]}.`,
        );
    }
  }

  private index(what: string, end: number, first = 0): number {
    const index = this.scanner.integer();
    return first <= index && index < end ? index : this.scanner.fail(`There is no ${what}${index}.`);
  }

  private numbered(key: keyof SegmentReader["counts"]): number {
    const index = this.index(`room for a segment ${key}`, this.counts[key], key === "V" ? this.header.variables : 0);
    if (this.seen.has(key + index)) this.scanner.fail(`The segment ${key}${index} comes twice.`);
    this.seen.add(key + index);
    return index;
  }

  private length(): number {
    const length = this.scanner.integer();
    return length >= 0 ? length : this.scanner.fail("A count cannot be negative.");
  }

  private expression(key: "C" | "L" | "O" | "V"): void {
    const { scanner, found } = this;
    const index = this.numbered(key);
    if (key === "O" && this.index("sense ", 2) === 1) found.maximized.add(index);
    if (key === "V") {
      const length = this.length();
      // It says which constraint uses the variable.
      scanner.integer();
      found.linear.V.set(index, this.terms(this.counts.V, length));
    } else scanner.end();
    found.expressions[key].set(index, readExpression(scanner, this.counts.V));
  }

  private terms(variables: number, length = this.length()): Term[] {
    const { scanner } = this;
    const terms: Term[] = [];
    for (scanner.end(); terms.length < length; scanner.end())
      terms.push([this.index("variable ", variables), scanner.finite()]);
    return terms;
  }

  /** These are only hints, so one that is not finite, as an earlier solver may have left it, counts as missing. */
  private start(): void {
    const { scanner, header, found } = this;
    const length = this.length();
    scanner.end();
    for (let k = 0; k < length; k++) {
      const [index, x] = [this.index("variable ", header.variables), scanner.double()];
      if (Number.isFinite(x)) found.start.set(index, x);
      scanner.end();
    }
  }

  /** Passes records that each have an integer, and perhaps a value. */
  private skip(value?: "integer" | "double", length = this.length()): void {
    const { scanner } = this;
    scanner.end();
    for (let k = 0; k < length; k++) {
      scanner.integer();
      if (value) scanner.skip(value);
      scanner.end();
    }
  }

  private limits(key: "b" | "r", length: number, ranges: Range[]): void {
    const { scanner } = this;
    // As in AMPL's own reader, a later segment replaces an earlier one. People bound a model by appending one.
    this.seen.add(key);
    ranges.length = 0;
    for (scanner.end(); ranges.length < length; scanner.end()) ranges.push(this.range(key));
  }

  private range(key: "b" | "r"): Range {
    const { scanner } = this;
    const kind = scanner.key();
    if (kind === "0") return { lo: scanner.bound(), hi: scanner.bound() };
    if (kind === "1") return { lo: -Infinity, hi: scanner.bound() };
    if (kind === "2") return { lo: scanner.bound(), hi: Infinity };
    if (kind === "3") return FREE;
    if (kind === "4") {
      const value = scanner.bound();
      return { lo: value, hi: value };
    }
    if (kind !== "5" || key === "b") scanner.fail("A kind of bound, from 0 to 4, was expected here.");
    const sides = this.index("kind of complement ", 4);
    // Here alone, variables are numbered from 1.
    const variable = this.index("variable ", this.header.variables + 1, 1) - 1;
    return { ...FREE, complements: { variable, sides } };
  }

  private suffix(): void {
    const { scanner } = this;
    const [kind, length, name] = [scanner.integer(), this.length(), scanner.name()];
    if (SETS.includes(name))
      scanner.fail(`The suffix \`${name}\` states a special ordered set, which is not supported.`, SETS_FIX);
    this.skip(kind & IS_REAL ? "double" : "integer", length);
  }

  private importedFunction(): never {
    const { scanner } = this;
    // Its number, its kind and its arity.
    for (let k = 0; k < 3; k++) scanner.integer();
    return scanner.fail(`The imported function \`${scanner.name()}\` is not supported.`, NO_FUNCTIONS);
  }
}

export function readSegments(scanner: Scanner, header: Header): Segments {
  const reader = new SegmentReader(scanner, header);
  while (scanner.hasMore()) reader.segment();
  reader.checkWhole();
  return reader.found;
}
