import { type Node, NodeTable, reachable } from "./node.js";
import type { Objective } from "./objective.js";
import { variable } from "./ops/leaves.js";

/** A 64-bit hash of text, as hex. It tells objectives apart; it is no defence against a forger. */
export function digest(text: string): string {
  let [a, b] = [0x811c9dc5, 0x2545f491];
  for (let i = 0; i < text.length; i++) {
    a = Math.imul(a ^ text.charCodeAt(i), 0x01000193);
    b = Math.imul((b << 13) | (b >>> 19), 0x9e3779b1) + a;
  }
  return [a, b].map((half) => (half >>> 0).toString(16).padStart(8, "0")).join("");
}

/** Depends on the expression, and not on names, on the target or on the order of making nodes. */
export function digestOf(root: Node): string {
  const digests = new NodeTable<string>();
  for (const node of reachable([root])) {
    const args = node.args.map(digests.of);
    if (["add", "mul", "equal"].includes(node.op.name)) args.sort();
    const label = node.op === variable ? "" : (node.exact ?? node.op.name);
    digests.set(node, digest(`${label} ${node.parameter} ${args}`));
  }
  return digests.of(root);
}

/** Names an objective, its bounds and its constraints, whatever their layout. A new simplification may change it. */
export function fingerprint({ root, variables, constraints = [] }: Objective): string {
  const bounds = variables.map(({ node, inner }) => [node.range.lo, node.range.hi, inner]);
  return digest([digestOf(root), bounds, ...constraints.map(({ holds }) => digestOf(holds))].join(" "));
}
