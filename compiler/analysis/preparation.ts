/**
 * The kernel `prepare`, which works out once all that depends on parameters alone. See runtime/module/parameters.ts.
 */
import type { Preparation, Step } from "../../runtime/module/parameters.js";
import { isStep } from "../../runtime/parameters/exact.js";
import type { Graph } from "../graph/graph.js";
import { type Node, NodeTable, reachable } from "../graph/node.js";
import { powi } from "../graph/ops/arithmetic.js";
import { given } from "../graph/ops/leaves.js";
import { within } from "../graph/ops/logic.js";
import { heldWithin, meet } from "../graph/ops/sets.js";
import { isParametric } from "../graph/properties.js";
import { isOverRows, type Rows } from "../graph/rows/operations.js";
import { carrier, isStored, type KernelGraph, schedule } from "../graph/schedule.js";

/** The steps that give constants exactly, as far as those are made of fractions. */
class Steps {
  readonly list: Step[] = [];
  private readonly isRational = new NodeTable<boolean>();
  private readonly places = new NodeTable<number>();

  /** The step with the node's value, wherever that is defined, or -1 if there is none. */
  of(root: Node): number {
    const { isRational, places } = this;
    for (const node of reachable([root], (other) => isRational.has(other))) {
      const isLeaf = node.exact !== undefined || node.op === given;
      isRational.set(node, isLeaf || ((node.op === within || isStep(node.op.name)) && node.args.every(isRational.of)));
    }
    if (!isRational.of(root)) return -1;
    for (const node of reachable([root], (other) => places.has(other))) {
      places.set(node, node.op === within ? places.of(node.args[0]) : this.list.push(this.stepOf(node)) - 1);
    }
    return places.of(root);
  }

  private stepOf({ op, args, exact, parameter }: Node): Step {
    if (exact) return ["rational", exact.toString()];
    return [op.name, ...args.map(this.places.of), ...(op === given || op === powi ? [parameter] : [])];
  }
}

export interface Prepared {
  /** They end with `prepare`. */
  readonly kernels: readonly KernelGraph[];
  readonly preparation: Preparation;
}

export function withPreparation(g: Graph, kernels: readonly KernelGraph[]): Prepared {
  const stored = new Set<Node>();
  /** Where rounding could leave a question open for good: at a jump, or in a row that is to be exactly 0. */
  const delicate = new Set<Node>();
  const read = (operand: Node, isDelicate: boolean | undefined): void => {
    const node = carrier(operand);
    if (isStored(node)) stored.add(node);
    if (isStored(node) && isDelicate) delicate.add(node);
  };
  const tables = new Map<Rows, boolean | undefined>();
  for (const { outputs, isExact } of kernels) {
    for (const node of schedule(outputs)) {
      for (const arg of node.args) read(arg, node.op.jumps);
      if (isOverRows(node)) tables.set(node.op.rows, tables.get(node.op.rows) || node.op.jumps);
    }
    for (const output of outputs) read(output, isExact);
  }
  for (const [{ columns }, jumps] of tables) for (const entry of columns.flat()) read(entry, jumps);
  const isLeft = (node: Node): boolean => !isStored(node);
  for (const node of reachable(stored, isLeft)) if (node.op.jumps) delicate.add(node);

  const steps = new Steps();
  const inputs = [...delicate].filter((node) => node.op !== given && steps.of(node) >= 0);
  const fractions = kernels
    .filter(({ isExact }) => isExact)
    .map(({ name, outputs }) => [name, outputs.map((node) => (isParametric(node) ? steps.of(node) : -1))]);

  // Within this kernel the parameters are variables. An exact value narrows the enclosure that the kernel finds itself.
  const exact = new Map(inputs.map((node, k) => [node, g.variable(k, -Infinity, Infinity)]));
  const replace = (node: Node, args: readonly Node[]): Node | undefined => {
    if (node.op === given) return g.variable(inputs.length + node.parameter, node.range.lo, node.range.hi);
    const input = exact.get(node);
    return input && g.apply(meet, [g.apply(node.op, args, node.parameter), input]);
  };
  const stores = [...stored];
  // Rounding can carry an enclosure past its node's range, for which the kernels that read it are specialised.
  const outputs = g
    .rewrite(stores, replace, isLeft)
    .map((value, k) => g.apply(heldWithin, [value, g.interval(stores[k].range.lo, stores[k].range.hi)]));
  return {
    kernels: [...kernels, { name: "prepare", outputs, stores }],
    preparation: {
      steps: steps.list,
      inputs: inputs.map((node) => steps.of(node)),
      fractions: Object.fromEntries(fractions),
    },
  };
}
