/** Sorts a kernel's nodes into kinds: those that apply one operation to operands of the same kinds. */
import type { Node } from "../graph/node.js";
import { variable } from "../ops/leaves.js";
import type { Operation } from "../ops/operation.js";
import type { Limits } from "./block.js";
import { carrier, isKnown } from "./schedule.js";

export interface Kind {
  readonly id: number;
  readonly members: Node[];
  /** The kind of each operand, or undefined for constants. */
  readonly sources: readonly (Kind | undefined)[];
  /** The last kind that reads this one. */
  lastReader: number;
}

/** A variable used more often than this is a parameter of every term, and a kind of its own. */
const MOST_USES_IN_A_PATTERN = 24;

/** Limits are rounded outward to these, so that few versions of each loop are needed. */
const LADDER = [-Infinity, -1e30, -512, -1e-30, 0, 1e-30, 512, 1e30, Infinity];

export function limitsOf(nodes: readonly Node[]): Limits {
  const lo = nodes.reduce((low, node) => Math.min(low, node.range.lo), Infinity);
  const hi = nodes.reduce((high, node) => Math.max(high, node.range.hi), -Infinity);
  return { lo: LADDER.findLast((rung) => rung <= lo) as number, hi: LADDER.find((rung) => rung >= hi) as number };
}

/** A trie over the parts of a kind's description, which saves making a key for each node. */
interface Branch {
  readonly next: Map<Operation | Kind | number | undefined, Branch>;
  kind?: Kind;
}

function follow(branch: Branch, part: Operation | Kind | number | undefined): Branch {
  if (!branch.next.has(part)) branch.next.set(part, { next: new Map() });
  return branch.next.get(part) as Branch;
}

/** The kinds come in an order that puts operands first. `nodes` is a schedule, so it ends with the largest id. */
export function classify(nodes: readonly Node[], outputs: readonly Node[]): Kind[] {
  const uses: number[] = [];
  for (const { args } of nodes) {
    for (const { op, parameter } of args) if (op === variable) uses[parameter] = (uses[parameter] ?? 0) + 1;
  }
  const kinds: Kind[] = [];
  const indices = new Int32Array((nodes.at(-1)?.id ?? 0) + 1);
  const kindOf = (node: Node): Kind | undefined =>
    isKnown(carrier(node)) ? undefined : kinds[indices[carrier(node).id]];
  const root: Branch = { next: new Map() };
  for (const node of nodes) {
    const inPattern = node.op === variable && !(uses[node.parameter] > MOST_USES_IN_A_PATTERN);
    let branch = follow(follow(root, node.op), inPattern ? undefined : node.parameter);
    for (const arg of node.args) branch = follow(branch, kindOf(arg));
    if (branch.kind === undefined) {
      branch.kind = { id: kinds.length, members: [], sources: node.args.map(kindOf), lastReader: 0 };
      for (const source of branch.kind.sources) if (source) source.lastReader = kinds.length;
      kinds.push(branch.kind);
    }
    branch.kind.members.push(node);
    indices[node.id] = branch.kind.id;
  }
  for (const kind of outputs.map(kindOf)) if (kind) kind.lastReader = Infinity;
  return kinds;
}
