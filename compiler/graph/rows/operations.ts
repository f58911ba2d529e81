/**
 * One formula over the rows of a table, as a single operation. A sum of 50,000 squared residuals is then one node, its
 * derivative is one more, and each pass sees an ordinary function of a few operands.
 *
 * A formula is a node of the same graph. Its variables are the operation's operands, and after those the columns.
 * Each has the range of all that it stands for, so what the graph has proved of the formula holds in every row.
 */
import { Grade } from "../../../runtime/module/problem.js";
import { productDown, productUp } from "../../../runtime/numeric/directed.js";
import { ENTIRE } from "../../interval/rounding.js";
import { DERIVATIVES } from "../../tuning.js";
import { sparsePartials } from "../derivatives.js";
import { digest, digestOf } from "../fingerprint.js";
import type { Graph } from "../graph.js";
import { type Node, NodeTable, type Range, reachable } from "../node.js";
import { add, splitFactor } from "../ops/arithmetic.js";
import { variable } from "../ops/leaves.js";
import { possibly } from "../ops/logic.js";
import type { Operation, Trait } from "../ops/operation.js";
import { lesser } from "../ops/sets.js";
import { has, isLiteral, isParametric } from "../properties.js";
import { append, inPairs } from "../sums.js";
import { variablesOf } from "../support.js";

export class Rows {
  readonly count: number;
  /** Depends on the entries alone. */
  readonly digest: string;
  /** Those of every operation over these rows. */
  readonly traits: readonly Trait[];
  /** Equal formulas over these rows are one operation. */
  readonly operations = new Map<string, OverRows>();
  private readonly ranges: readonly Pick<Range, "lo" | "hi">[];

  /** There is at least one column. Each entry is a constant that is defined. */
  constructor(readonly columns: readonly (readonly Node[])[]) {
    this.count = columns[0].length;
    this.digest = digest(`${columns.map((column) => column.map((entry) => entry.exact ?? digestOf(entry)))}`);
    this.traits = columns.some((column) => column.some(isParametric)) ? ["parametric"] : [];
    this.ranges = columns.map(hullOf);
  }

  /** The columns, as the variables from number `first` on. */
  variables(g: Graph, first: number): Node[] {
    return this.ranges.map(({ lo, hi }, j) => g.variable(first + j, lo, hi));
  }
}

export const hullOf = (column: readonly Node[]): Pick<Range, "lo" | "hi"> => ({
  lo: column.reduce((lo, { range }) => Math.min(lo, range.lo), Infinity),
  hi: column.reduce((hi, { range }) => Math.max(hi, range.hi), -Infinity),
});

export interface OverRows extends Operation {
  readonly rows: Rows;
  /**
   * How the rows' values of its one formula are combined: `add` or `lesser`. With none, the node is no number. It can
   * only be an output of a kernel, where it stands for the values of all its formulas, row after row.
   */
  readonly fold: Operation | undefined;
  readonly formulas: readonly Node[];
}

export type RowsNode = Node & { readonly op: OverRows };

export const isOverRows = (node: Node): node is RowsNode => node.op.formulas !== undefined;

/** How many outputs of a kernel the node stands for. */
export const widthOf = (node: Node): number =>
  isOverRows(node) && !node.op.fold ? node.op.rows.count * node.op.formulas.length : 1;

/** The operands, by index, that some jumping operation of the formula depends on. */
export function jumpingOperands(g: Graph, formula: Node, operands: number): number[] {
  if (g.grade(formula).range.lo >= Grade.CONTINUOUS) return [];
  const jumping = reachable([formula], (node) => node.isConstant || node.op === possibly).filter(({ op }) => op.jumps);
  return variablesOf(...jumping).flatMap(({ parameter }) => (parameter < operands ? [parameter] : []));
}

/** The formulas with these nodes in place of their variables. */
const put = (g: Graph, formulas: readonly Node[], values: readonly Node[]): Node[] =>
  g.rewrite(formulas, (node) => (node.op === variable ? values[node.parameter] : undefined));

/** What makes a sum a function like any other. It is defined where every row is, and as smooth as the roughest. */
function sumRules(g: Graph, rows: Rows, formula: Node, operands: number): Partial<Operation> {
  const jumpsIn = jumpingOperands(g, formula, operands);
  const hasCusp = reachable([formula], (node) => node.isConstant).some((node) => node.op.hasCusp?.(node));
  return {
    traits: has(g, formula, ["function"]) ? ["function", ...rows.traits] : rows.traits,
    ...(jumpsIn.length > 0 && { jumps: true, jumpsIn }),
    hasCusp: () => hasCusp,
    grade: (_, { args }) => folded(g, rows, lesser, g.grade(formula), args),
    derivative(_, { args }, index) {
      const partial = sparsePartials(g, formula, DERIVATIVES.forwardAlone).get(index) ?? g.zero;
      const [weight, factor] = splitFactor(g, partial);
      return g.mul(weight, folded(g, rows, add, factor, args));
    },
  };
}

function applied(g: Graph, rows: Rows, fold: OverRows["fold"], formulas: readonly Node[], args: readonly Node[]): Node {
  const key = `${fold?.name} ${args.length} ${formulas.map(({ id }) => id)}`;
  const { lo, hi, nonzero } = formulas[0].range;
  const times = fold === add ? rows.count : 1;
  const range = fold
    ? { lo: productDown(lo, times), hi: productUp(hi, times), nonzero: nonzero && (lo >= 0 || hi <= 0) }
    : { lo: -Infinity, hi: Infinity, nonzero: false };
  const op: OverRows = rows.operations.get(key) ?? {
    name: `${fold?.name ?? "list"}Rows_${digest(`${rows.digest} ${formulas.map(digestOf)}`)}`,
    rows,
    fold,
    formulas,
    traits: rows.traits,
    // Lowering makes a loop of it, and has no use for a rule.
    enclose: () => ENTIRE,
    span: () => range,
    // A constant's range is its enclosure, so it has to be sharp.
    simplify(_, operands) {
      if (fold === undefined || !operands.every(({ isConstant }) => isConstant)) return undefined;
      const row = (i: number): Node[] => [...operands, ...rows.columns.map((column) => column[i])];
      const values = Array.from({ length: rows.count }, (_, i) => put(g, formulas, row(i))[0]);
      return inPairs(values, (a, b) => g.apply(fold, [a, b]));
    },
    ...(fold === add && sumRules(g, rows, formulas[0], args.length)),
  };
  rows.operations.set(key, op);
  return g.apply(op, args);
}

/** The sum or the least of a formula over the rows. The operands must lie within the ranges of its variables. */
export function folded(g: Graph, rows: Rows, fold: Operation, formula: Node, operands: readonly Node[]): Node {
  if (!formula.isConstant) return applied(g, rows, fold, [formula], operands);
  return fold === add ? g.mul(g.number(rows.count), formula) : formula;
}

/** A formula of a function's own n variables, and of the columns as the variables from number n on. */
export interface RowFormula {
  readonly rows: Rows;
  readonly formula: Node;
}

export function opened(g: Graph, { op: { rows, formulas }, args }: RowsNode, n: number): RowFormula {
  return { rows, formula: put(g, formulas, [...args, ...rows.variables(g, n)])[0] };
}

/**
 * The converse of `opened`. What is the same in every row becomes an operand, and is computed once. An operand counts
 * whichever way the formula branches, so it must be defined everywhere; and it is to be a real variable there.
 * The variables in `more` are operands in any case.
 */
export function closed(
  g: Graph,
  rows: Rows,
  written: readonly Node[],
  n: number,
  more: readonly Node[] = [],
): { formulas: Node[]; operands: Node[] } {
  const varies = new NodeTable<boolean>();
  for (const node of reachable([...written, ...more], isLiteral)) {
    varies.set(node, node.op === variable ? node.parameter >= n : node.args.some((arg) => varies.get(arg)));
  }
  const operands: Node[] = [];
  const inner = reachable([...written, ...more], (node) => {
    if (isLiteral(node)) return true;
    if (varies.of(node) || (node.args.length > 0 && !has(g, node, ["total", "unguarded", "quantity"]))) return false;
    operands.push(node);
    return true;
  });
  const images = new NodeTable<Node>();
  const image = (node: Node): Node => images.get(node) ?? node;
  operands.sort((a, b) => a.id - b.id);
  for (const [k, node] of operands.entries()) images.set(node, g.variable(k, node.range.lo, node.range.hi));
  const columns = rows.variables(g, operands.length);
  for (const node of inner) {
    const { op, args, parameter } = node;
    images.set(node, op === variable ? columns[parameter - n] : g.apply(op, args.map(image), parameter));
  }
  return { formulas: written.map(image), operands };
}

/** For a kernel's outputs: in each row, the values of these formulas of the variables and the columns. */
export function listed(g: Graph, rows: Rows, written: readonly Node[], variables: readonly Node[]): Node {
  // With no variable among its operands it would be taken for a constant.
  const { formulas, operands } = closed(g, rows, written, variables.length, variables.slice(0, 1));
  return applied(g, rows, undefined, formulas, operands);
}

/** The nodes over rows among these, in the groups that one loop can compute together. */
export function sweepsOf(nodes: readonly Node[]): RowsNode[][] {
  const sweeps = new Map<string, RowsNode[]>();
  const tables: Rows[] = [];
  for (const node of nodes.filter(isOverRows)) {
    const { rows, fold } = node.op;
    if (!tables.includes(rows)) tables.push(rows);
    append(sweeps, `${tables.indexOf(rows)} ${fold?.name ?? node.id} ${node.args.map(({ id }) => id)}`, node);
  }
  return [...sweeps.values()];
}

/** What the nodes amount to if each formula counts once for each of its rows, given what a list of nodes amounts to. */
export function withRows(nodes: readonly Node[], measure: (nodes: readonly Node[]) => number): number {
  return sweepsOf(nodes).reduce((total, sweep) => {
    const formulas = sweep.flatMap(({ op }) => op.formulas);
    const own = measure(reachable(formulas, (node) => node.isConstant || node.op === variable));
    return total + sweep[0].op.rows.count * (own + formulas.length);
  }, measure(nodes));
}

/** How many operations the nodes would be, written out. */
export const unrolledSize = (nodes: readonly Node[]): number => withRows(nodes, ({ length }) => length);
