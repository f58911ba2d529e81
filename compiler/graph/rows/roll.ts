/**
 * Rolls long sums up again. A loop over data leaves thousands of terms that are one formula but for its constants.
 * Those become one sum over the rows of a table: the same function, on the same domain.
 */
import { ROWS } from "../../tuning.js";
import type { Graph } from "../graph.js";
import { type Node, NodeTable, reachable } from "../node.js";
import { add, mul, sub } from "../ops/arithmetic.js";
import { variable } from "../ops/leaves.js";
import { select, within } from "../ops/logic.js";
import { has } from "../properties.js";
import { withoutGuards, withSeams } from "../seams.js";
import { append, linearForm, sumOf, withSums } from "../sums.js";
import { closed, folded, hullOf, isOverRows, jumpingOperands, Rows } from "./operations.js";

const mix = (hash: number, value: number): number => (Math.imul(hash ^ (hash >> 13), 0x2c1b3c6d) + value) & 0x3fffffff;

/** 0 and 1 are left out, since they are also the values of conditions. */
const isEntry = (g: Graph, node: Node): boolean => node.isConstant && has(g, node, ["quantity"]) && g.isTotal(node);

/** The graph writes x + c as x - (-c) if c is negative. */
const isShift = ({ op, args }: Node): boolean => (op === add || op === sub) && args[1].isConstant;

/** Finds terms that differ only in their constants. */
export class Patterns {
  /** A hash of each node, which is blind to entries, and to the order in which operands were made. */
  private readonly hashes = new NodeTable<number>();

  /** `isEntry` says which constants may differ. */
  constructor(
    private readonly g: Graph,
    private readonly isEntry: (node: Node) => boolean,
  ) {}

  /** The terms in groups that are very likely one formula each. `unify` makes sure. */
  groupsOf(terms: readonly Node[]): Node[][] {
    const { hashes } = this;
    for (const node of reachable(terms, (other) => other.isConstant || hashes.has(other))) {
      const { name } = isShift(node) ? add : node.op;
      let hash = node.op === variable ? node.id : node.parameter | 0;
      for (let i = 0; i < name.length; i++) hash = mix(hash, name.charCodeAt(i));
      for (let k = 0; k < node.args.length; k++) hash = mix(hash, this.hashOf(this.operand(node, k)));
      hashes.set(node, hash);
    }
    const groups = new Map<number, Node[]>();
    for (const term of terms) append(groups, this.hashOf(term), term);
    return [...groups.values()];
  }

  /**
   * The formula that gives each term from its row of the columns, which are its variables from number n on. There is
   * none if the terms differ in more than entries, or in too many nodes.
   */
  unify(terms: readonly Node[], n: number): { formula: Node; columns: (readonly Node[])[] } | undefined {
    const { g } = this;
    const columns: (readonly Node[])[] = [];
    const done = new Map<Node, (readonly [alike: readonly Node[], formula: Node])[]>();
    let left: number = ROWS.nodes;

    const build = (alike: readonly Node[]): Node | undefined => {
      const [first] = alike;
      if (first.isConstant) {
        const { lo, hi } = hullOf(alike);
        return alike.every(this.isEntry) ? g.variable(n + columns.push(alike) - 1, lo, hi) : undefined;
      }
      const { op, parameter } = first;
      const matches = (node: Node): boolean =>
        !node.isConstant && (isShift(first) ? isShift(node) : node.op === op && node.parameter === parameter);
      if (op === variable || !alike.every(matches)) return undefined;
      const operands: Node[] = [];
      for (const k of first.args.keys()) {
        const spelled = (node: Node): Node => (node.op === op || k === 0 ? this.operand(node, k) : g.neg(node.args[1]));
        const operand = from(alike.map(spelled));
        if (operand === undefined) return undefined;
        operands.push(operand);
      }
      return g.apply(op, operands, parameter);
    };
    const from = (alike: readonly Node[]): Node | undefined => {
      const [first] = alike;
      if (alike.every((node) => node === first)) return first;
      const known = done.get(first)?.find(([others]) => others.every((node, i) => node === alike[i]));
      if (known) return known[1];
      const formula = left-- > 0 ? build(alike) : undefined;
      if (formula) append(done, first, [alike, formula]);
      return formula;
    };
    const formula = from(terms);
    return formula && { formula, columns };
  }

  private hashOf(node: Node): number {
    if (!node.isConstant) return this.hashes.of(node);
    return this.isEntry(node) ? 0 : node.id + 1;
  }

  private operand({ op, args }: Node, k: number): Node {
    const mayCommute = (op === add || op === mul) && !args[0].isConstant && !args[1].isConstant;
    return mayCommute && this.hashOf(args[0]) > this.hashOf(args[1]) ? args[1 - k] : args[k];
  }
}

/**
 * The sum of terms that are alike, as one node, if that is possible and loses nothing that the analysis would use.
 * A sum that `isRestricted` may rely on a guard outside it, beyond which f is undefined.
 */
function rolled(
  g: Graph,
  patterns: Patterns,
  terms: readonly Node[],
  n: number,
  isRestricted: boolean,
): Node | undefined {
  // Terms that differ only in their weights merge into a few, and a linear one must be seen to be linear.
  const [first, ...others] = [0, terms.length >> 1, terms.length - 1].map((k) => linearForm(g, terms[k]));
  if (others.every((other) => [...other.keys()].every((term) => first.has(term)))) return undefined;

  const pattern = patterns.unify(terms, n);
  if (pattern === undefined) return undefined;
  // Such a guard becomes a constraint, and the sum is then differentiated beyond it. So the formula has to do without,
  // and it cannot if it has branches of its own, whose guards look the same.
  if (isRestricted && reachable([pattern.formula]).some(({ op }) => op === select)) return undefined;
  const written = isRestricted ? withoutGuards(g, pattern.formula) : pattern.formula;
  const rows = new Rows(pattern.columns);
  const { formulas, operands } = closed(g, rows, [written], n);
  const [formula] = formulas;
  const nodes = reachable(formulas);
  const isSmall = nodes.length <= ROWS.nodes && operands.length <= ROWS.operands;
  // A formula is one straight block, which has no room for a loop over other rows.
  if (!isSmall || nodes.some(isOverRows) || !has(g, formula, ["function"])) return undefined;
  // That the sides of a branch meet may rest on a relation between columns, which the formula does not know.
  const jumps = (node: Node): boolean => jumpingOperands(g, withSeams(g, node), Infinity).length > 0;
  if (jumps(formula) && !jumps(terms[terms.length >> 1])) return undefined;
  return folded(g, rows, add, formula, operands);
}

/**
 * The nodes that lie in the sides that `sidesOf` gives, and that may rely on a guard there. Hidden within a formula, such
 * a guard would escape the passes that move the side.
 */
function guardedNodes(g: Graph, root: Node, sidesOf: (node: Node) => readonly Node[]): NodeTable<true> {
  const isUnguarded = (node: Node): boolean => has(g, node, ["unguarded"]);
  const sides = reachable([root], isUnguarded).flatMap(sidesOf);
  const guarded = new NodeTable<true>();
  for (const node of reachable(sides, isUnguarded)) guarded.set(node, true);
  return guarded;
}

/** `root` is a function of n variables. With no sum to roll, it comes back as it is. */
export function rollSums(g: Graph, root: Node, n: number): Node {
  if (g.size < ROWS.terms) return root;
  const patterns = new Patterns(g, (node) => isEntry(g, node));
  const guarded = guardedNodes(g, root, ({ op, args }) => (op === select ? args.slice(1) : []));
  // This is what is left of a branch whose other side is undefined.
  const restricted = guardedNodes(g, root, ({ op, args }) => (op === within ? [args[0]] : []));
  return withSums(g, root, ROWS.terms - 1, (sides, head) => {
    if (guarded.has(head)) return undefined;
    const [plus, minus] = sides.map((terms) =>
      patterns.groupsOf(terms).flatMap((alike) => {
        const isLong = alike.length >= ROWS.terms * ROWS.share;
        return (isLong ? rolled(g, patterns, alike, n, restricted.has(head)) : undefined) ?? alike;
      }),
    );
    const isShorter = plus.length + minus.length < sides[0].length + sides[1].length;
    return isShorter ? g.sub(sumOf(g, plus), sumOf(g, minus)) : undefined;
  });
}
