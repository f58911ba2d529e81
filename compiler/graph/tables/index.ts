/** The passes that make tables quick and tight. Each keeps the function and its domain. */
import type { Graph } from "../graph.js";
import type { Node } from "../node.js";
import { foldColumns } from "./fold.js";
import { rollSearches } from "./roll.js";
import { splitCells } from "./split.js";

/** Hears of a node just after what stands for it has been made. */
export type Listener = (original: Node) => void;

/** The root must rely on no guard. */
export function withTables(g: Graph, root: Node, onRebuild: Listener = () => {}): Node {
  // A node that one pass has made is reported to the next as the node that it came from.
  const origins: Node[] = [];
  const start = g.size;
  const report: Listener = (node) => {
    const original = node.id < start ? node : origins[node.id - start];
    while (start + origins.length < g.size) origins.push(original);
    onRebuild(original);
  };
  return [rollSearches, foldColumns, splitCells].reduce((node, pass) => pass(g, node, report), root);
}
