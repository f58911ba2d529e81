import type { Node } from "../graph/node.js";
import type { Objective } from "../graph/objective.js";
import { printable } from "../support/printable.js";

/**
 * Gives nodes distinct identifiers, after the source's names where there are any. Users' text is reduced to ASCII
 * letters and digits, so it can be neither code nor the end of a comment.
 */
export class Names {
  private readonly given = new Map<Node, string>();
  private readonly counts = new Map<string, number>();
  private readonly taken = new Set<string>();

  constructor(private readonly objective: Objective) {
    for (const { node, name } of objective.variables) this.assign(node, name);
  }

  of(node: Node): string {
    return this.given.get(node) ?? this.assign(node, this.objective.graph.names.get(node) ?? "");
  }

  private assign(node: Node, wish: string): string {
    const stem = wish
      .replace(/[^A-Za-z0-9]/g, "")
      .replace(/^\d+/, "")
      .slice(0, 24);
    let name = stem;
    // Generated code names the values of a step that has no node v0, v1, and so on.
    while (name === "" || this.taken.has(name) || /^v\d+$/.test(name)) {
      const count = (this.counts.get(stem) ?? 0) + 1;
      this.counts.set(stem, count);
      name = stem === "" ? `t${count}` : `${stem}$${count + 1}`;
    }
    this.taken.add(name);
    this.given.set(node, name);
    return name;
  }
}

/** What ends a comment, what ends a script element or keeps it from ending, and what makes a comment a directive. */
const MARKUP = /\*(?=\/)|<(?=[/!])|\/[/*](?=[#@])/g;

/** Users' text, safe in a comment of either kind, also within a page, and on a terminal. */
export function asComment(text: string): string {
  return printable(text).replace(MARKUP, "$& ");
}
