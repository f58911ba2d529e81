import { type Node, NodeTable, reachable } from "./node.js";
import { variable } from "./ops/leaves.js";

/** The variables that the nodes depend on, by index. */
export function variablesOf(...nodes: Node[]): Node[] {
  const leaves = reachable(nodes, (other) => other.isConstant).filter((other) => other.op === variable);
  return leaves.sort((a, b) => a.parameter - b.parameter);
}

/** Counts each node's variables, but only up to a limit, so that it takes linear time. */
export class Support {
  private readonly known = new NodeTable<readonly number[]>();

  constructor(private readonly limit: number) {}

  /** The indices of the node's variables, or undefined if there are more than the limit. */
  of(root: Node): readonly number[] | undefined {
    if (!this.known.has(root)) {
      for (const node of reachable([root], (other) => this.known.has(other))) this.known.set(node, this.merge(node));
    }
    const indices = this.known.of(root);
    return indices.length > this.limit ? undefined : indices;
  }

  private merge(node: Node): readonly number[] {
    let all: readonly number[] = node.op === variable ? [node.parameter] : [];
    for (const arg of node.args) {
      const more = this.known.of(arg);
      if (more.length > this.limit) return more;
      if (all.length === 0) all = more;
      else if (more.some((i) => !all.includes(i))) all = [...new Set([...all, ...more])];
    }
    return all;
  }
}
