/**
 * Functions of integers, such as n / 2, whose values are all multiples of one fraction. They land exactly on a tie of a
 * rounding or of a comparison, which no enclosure decides. But the tie can be moved to the room between their values.
 */
import { Rational } from "../../../runtime/numeric/rational.js";
import type { Graph } from "../../graph/graph.js";
import { type Node, reachable } from "../../graph/node.js";
import { add, mul, neg, powi, sub } from "../../graph/ops/arithmetic.js";
import { abs } from "../../graph/ops/piecewise.js";
import { ceil, floor, round, trunc } from "../../graph/ops/steps.js";
import { isWholeNumber } from "../../graph/properties.js";
import { PROGRAMS } from "../../tuning.js";

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));
const lcm = (a: number, b: number): number => (a / gcd(a, b)) * b;

export class Lattices {
  private readonly denominators = new Map<Node, number>();

  constructor(
    private readonly g: Graph,
    private readonly integers: ReadonlySet<Node>,
  ) {}

  /** A d for which d times the node is whole wherever the integers are, or 0 if no small one is known. */
  denominatorOf(root: Node): number {
    const { denominators } = this;
    for (const node of reachable([root], (other) => denominators.has(other))) {
      const d = this.combined(node);
      denominators.set(node, d <= PROGRAMS.denominator ? d : 0);
    }
    return denominators.get(root) as number;
  }

  /**
   * The rounding of u, with no tie at a value of u. If u and the ties are multiples of 1 / d, then u passes no tie as it
   * moves by half of that, to the side on which a tie is rounded alike.
   */
  withoutTies(op: Node["op"], u: Node): Node | undefined {
    const { g } = this;
    const d = [floor, ceil, round, trunc].includes(op) ? this.denominatorOf(u) : 0;
    if (d <= 1) return d === 1 ? u : undefined;
    if (op === round) return g.apply(round, [g.add(u, this.halfStep(lcm(d, 2)))]);
    const [raised, lowered] = [g.add(u, this.halfStep(d)), g.sub(u, this.halfStep(d))];
    if (op === floor || (op === trunc && u.range.lo >= 0)) return g.apply(floor, [raised]);
    if (op === ceil || u.range.hi <= 0) return g.apply(ceil, [lowered]);
    return g.select(g.less(raised, g.zero), g.apply(ceil, [lowered]), g.apply(floor, [raised]));
  }

  /** A function that is negative just where u is, and never 0. */
  withoutZero(u: Node): Node | undefined {
    const d = this.denominatorOf(u);
    return d > 0 ? this.g.add(u, this.halfStep(d)) : undefined;
  }

  private halfStep(d: number): Node {
    return this.g.constant(Rational.of(1n, BigInt(2 * d)));
  }

  private combined(node: Node): number {
    const { op, args, exact, parameter } = node;
    if (exact) return Number(exact.denominator);
    if (isWholeNumber(node) || this.integers.has(node)) return 1;
    const known = (op.passes?.map((k) => args[k]) ?? args).map((arg) => this.denominators.get(arg) as number);
    if (known.includes(0)) return 0;
    if (op === mul) return known[0] * known[1];
    if (op === powi) return known[0] ** parameter;
    return op.passes || [add, sub, neg, abs].includes(op) ? known.reduce(lcm) : 0;
  }
}
