import { Grade } from "../../runtime/module/problem.js";
import { Rational } from "../../runtime/numeric/rational.js";
import { settle } from "../interval/rounding.js";
import { pulse } from "../support/progress.js";
import { type Application, Applications, applies } from "./applications.js";
import { gradeOf } from "./grades.js";
import { type Node, NodeTable, type Range, reachable } from "./node.js";
import { add, div, MOST_BITS, mul, neg, powi, sub } from "./ops/arithmetic.js";
import { given, interval, nowhere, pi, rational, variable } from "./ops/leaves.js";
import { equal, less, select, within } from "./ops/logic.js";
import type { Operation } from "./ops/operation.js";
import { formOf } from "./properties.js";
import { Ranges } from "./ranges.js";

/** An operation's range over its operands' ranges. */
export function rangeOf(op: Operation, args: readonly Range[], parameter: number): Range {
  const span = op.span?.(args, parameter);
  if (span) return span;
  const sharper = op.range?.(args, parameter);
  const generic = (op.rangeIsSharp ? sharper : settle(op.enclose(args, parameter))) as Range;
  const lo = Math.max(generic.lo, sharper?.lo ?? -Infinity);
  const hi = Math.min(generic.hi, sharper?.hi ?? Infinity);
  // The two can be disjoint only for an operation that is defined nowhere, whose range does not matter.
  return { lo: Math.min(lo, hi), hi: Math.max(lo, hi), nonzero: lo > 0 || hi < 0 || sharper?.nonzero === true };
}

/** Stays within the integers that engines keep unboxed. */
const mix = (hash: number, value: number): number => (Math.imul(hash ^ (hash >> 15), 0x2c1b3c6d) + value) & 0x3fffffff;

const NODES_PER_PULSE = 1024;

/** How many results of exact arithmetic are remembered. */
const RECENT = 251;

const isFraction = (node: Node): boolean => node.exact !== undefined;

const NO_ARGUMENTS: readonly Node[] = [];

function hashOf({ name }: Operation, parameter: number): number {
  let hash = parameter | 0;
  for (let i = 0; i < name.length; i++) hash = mix(hash, name.charCodeAt(i));
  return hash;
}

/**
 * Makes nodes. Each is simplified, shared with any equal one, and given its range over the variables' bounds.
 * Simplification never changes where an expression is defined.
 */
export class Graph {
  /** What the source calls a node. Generated code is named after it. */
  readonly names = new Map<Node, string>();

  private readonly operations = new Applications();
  private readonly leaves = new Map<string, Node>();
  private readonly fractions = new Map<number, Node>();
  private readonly integers = new Map<number, Node>();
  private readonly recentFolds = new Array<(Application & { readonly result: Node }) | undefined>(RECENT);
  private readonly ranges = new Ranges();
  private readonly grades = new NodeTable<Node>();

  readonly zero: Node = this.number(0);
  readonly one: Node = this.number(1);
  readonly pi: Node = this.leaf(pi, "", 3.141592653589793, 3.1415926535897936);
  readonly nowhere: Node = this.leaf(nowhere, "", -Infinity, Infinity);

  get size(): number {
    return this.operations.size + this.leaves.size + this.fractions.size;
  }

  /** Input number `index` of a kernel, which will lie between `lo` and `hi`. */
  variable(index: number, lo: number, hi: number): Node {
    return this.leaf(variable, `${index} ${lo} ${hi}`, lo, hi, index);
  }

  /** Run-time parameter number `index`, which will lie between `lo` and `hi`. */
  parameter(index: number, lo: number, hi: number): Node {
    return this.leaf(given, `${index} ${lo} ${hi}`, lo, hi, index);
  }

  constant(value: Rational): Node {
    // Nearly always, the double below it tells a fraction from all others.
    const [lo, hi] = value.enclosure();
    const first = this.fractions.get(lo);
    if (first === undefined) {
      const node = this.newLeaf(rational, lo, hi, 0, value);
      this.fractions.set(lo, node);
      return node;
    }
    const { numerator, denominator } = first.exact as Rational;
    if (numerator === value.numerator && denominator === value.denominator) return first;
    // Decimal digits would take quadratic time.
    const detail = `${value.numerator.toString(16)}/${value.denominator.toString(16)}`;
    return this.leaf(rational, detail, lo, hi, 0, value);
  }

  /** The exact value of a finite double. */
  number(value: number): Node {
    const known = this.integers.get(value);
    if (known !== undefined) return known;
    const node = this.constant(Rational.fromDouble(value));
    if (Number.isInteger(value)) this.integers.set(value, node);
    return node;
  }

  interval(lo: number, hi: number): Node {
    return this.leaf(interval, `${lo} ${hi}`, lo, hi);
  }

  /** With `folds` off, fractions are left as an expression, which is enclosed like any other. */
  apply(op: Operation, args: readonly Node[], parameter = 0, folds = true): Node {
    let hash = hashOf(op, parameter);
    for (let i = 0; i < args.length; i++) hash = mix(hash, args[i].id);
    return (
      this.operations.find(hash, op, args, parameter) ??
      (folds && args.every(isFraction) ? this.fold(hash, op, args, parameter) : undefined) ??
      op.simplify?.(this, args, parameter) ??
      this.newOperation(hash, op, args, parameter)
    );
  }

  add(a: Node, b: Node): Node {
    return a === this.zero ? b : this.apply(add, [a, b]);
  }

  sub(a: Node, b: Node): Node {
    return this.apply(sub, [a, b]);
  }

  mul(a: Node, b: Node): Node {
    return a === this.one ? b : b === this.one ? a : this.apply(mul, [a, b]);
  }

  div(a: Node, b: Node): Node {
    return this.apply(div, [a, b]);
  }

  neg(a: Node): Node {
    return this.apply(neg, [a]);
  }

  /** For an integer exponent up to `MOST_EXPONENT` in magnitude. */
  powi(base: Node, exponent: number): Node {
    if (exponent < 0) return this.div(this.one, this.powi(base, -exponent));
    if (exponent === 0) return this.whereDefined(this.one, base);
    return exponent === 1 ? base : this.apply(powi, [base], exponent);
  }

  less(a: Node, b: Node): Node {
    return this.apply(less, [a, b]);
  }

  equal(a: Node, b: Node): Node {
    return this.apply(equal, [a, b]);
  }

  /** `condition` takes only the values 0 and 1. */
  select(condition: Node, a: Node, b: Node): Node {
    return this.apply(select, [condition, a, b]);
  }

  not(condition: Node): Node {
    return this.select(condition, this.zero, this.one);
  }

  /** `value`, at the points where `other` is defined. */
  whereDefined(value: Node, other: Node): Node {
    return value === other || this.isTotal(other) ? value : this.apply(within, [value, other]);
  }

  /** A node whose value at each point is the `Grade` of `node` there. */
  grade(node: Node): Node {
    return this.grades.get(node) ?? gradeOf(this, node, this.grades);
  }

  /** Proved to be defined everywhere within the bounds. */
  isTotal(node: Node): boolean {
    return node.exact !== undefined || this.grade(node).range.lo >= Grade.DEFINED;
  }

  /** A `select` that may ignore its condition's domain, for the nodes that compute grades. */
  decide(condition: Node, a: Node, b: Node): Node {
    const { lo, hi } = condition.range;
    return a === b || lo === 1 ? a : hi === 0 ? b : this.select(condition, a, b);
  }

  /** The grade that an operation has below, at and above one value of its operand. */
  cases(x: Node, threshold: number, below: Grade, at: Grade, above: Grade): Node {
    const t = this.number(threshold);
    if (below === above) return this.decide(this.equal(x, t), this.number(at), this.number(above));
    const rest = this.decide(this.less(x, t), this.number(below), this.number(at));
    return this.decide(this.less(t, x), this.number(above), rest);
  }

  /**
   * The roots, rebuilt from the leaves up. `replace` sees each node with its arguments already rebuilt, and may
   * return what is to stand in its place. Nodes that `keep` accepts stay as they are, and are not entered.
   */
  rewrite(
    roots: readonly Node[],
    replace: (node: Node, args: readonly Node[]) => Node | undefined,
    keep?: (node: Node) => boolean,
  ): Node[] {
    const images = new NodeTable<Node>();
    const image = (node: Node): Node => images.get(node) ?? node;
    for (const node of reachable(roots, keep)) {
      const args = node.args.map(image);
      const unchanged = args.every((arg, i) => arg === node.args[i]);
      const result = replace(node, args) ?? (unchanged ? node : this.apply(node.op, args, node.parameter));
      if (result !== node) images.set(node, this.namedAs(result, node));
    }
    return roots.map(image);
  }

  /** Passes a node's name on to what stands for it, unless that has one. */
  namedAs(result: Node, original: Node): Node {
    const name = this.names.get(original);
    if (name !== undefined && !this.names.has(result)) this.names.set(result, name);
    return result;
  }

  /** Derivatives and series multiply the same few weights over and over, so the latest results are kept. */
  private fold(hash: number, op: Operation, args: readonly Node[], parameter: number): Node | undefined {
    const recent = this.recentFolds[hash % RECENT];
    if (recent !== undefined && applies(recent, op, args, parameter)) return recent.result;
    const value = op.exact?.(
      args.map((arg) => arg.exact as Rational),
      parameter,
    );
    if (value === undefined || value.bits > MOST_BITS) return undefined;
    const result = this.constant(value);
    this.recentFolds[hash % RECENT] = { op, args, parameter, result };
    return result;
  }

  private newOperation(hash: number, op: Operation, args: readonly Node[], parameter: number): Node {
    let isConstant = true;
    let shape = hashOf(op, parameter);
    for (let i = 0; i < args.length; i++) {
      isConstant &&= args[i].isConstant;
      shape = mix(shape, args[i].shape);
    }
    const ranges = args.map((arg) => arg.range);
    const range = this.ranges.shared(rangeOf(op, ranges, parameter));
    const form = formOf(op, args);
    if (isConstant) shape = 0;
    const node = { id: this.size, op, args, parameter, exact: undefined, isConstant, range, form, shape };
    this.operations.add(hash, node);
    if (this.operations.size % NODES_PER_PULSE === 0) pulse(this.size);
    return node;
  }

  private leaf(op: Operation, detail: string, lo: number, hi: number, parameter = 0, exact?: Rational): Node {
    const key = `${op.name} ${detail}`;
    const node = this.leaves.get(key) ?? this.newLeaf(op, lo, hi, parameter, exact);
    this.leaves.set(key, node);
    return node;
  }

  private newLeaf(op: Operation, lo: number, hi: number, parameter: number, exact?: Rational): Node {
    const range = { lo, hi, nonzero: lo > 0 || hi < 0 || (exact !== undefined && exact.sign !== 0), exact };
    const isConstant = op !== variable;
    const form = formOf(op, [], exact);
    return {
      id: this.size,
      op,
      args: NO_ARGUMENTS,
      parameter,
      exact,
      isConstant,
      range,
      form,
      shape: isConstant ? 0 : 1,
    };
  }
}
