import type { Node } from "./node.js";
import type { Operation } from "./ops/operation.js";

export type Application = Pick<Node, "op" | "args" | "parameter">;

export function applies(known: Application, op: Operation, args: readonly Node[], parameter: number): boolean {
  if (known.op !== op || known.parameter !== parameter || known.args.length !== args.length) return false;
  for (let i = 0; i < args.length; i++) if (known.args[i] !== args[i]) return false;
  return true;
}

/**
 * A graph's operations, by a hash of what they apply to. It is an open-addressed table that keeps each hash beside its
 * entry, so looking for a new node reads one line of memory, and no node.
 */
export class Applications {
  private readonly nodes: Node[] = [];
  /** Pairs of a hash and 1 + a place in `nodes`. At most half are taken. */
  private slots = new Int32Array(2 * 256);

  get size(): number {
    return this.nodes.length;
  }

  find(hash: number, op: Operation, args: readonly Node[], parameter: number): Node | undefined {
    const { slots } = this;
    for (let at = this.home(hash); slots[at + 1] !== 0; at = (at + 2) & (slots.length - 1)) {
      if (slots[at] !== hash) continue;
      const node = this.nodes[slots[at + 1] - 1];
      if (applies(node, op, args, parameter)) return node;
    }
    return undefined;
  }

  add(hash: number, node: Node): void {
    this.insert(hash, this.nodes.push(node));
    const { slots } = this;
    if (4 * this.nodes.length <= slots.length) return;
    this.slots = new Int32Array(2 * slots.length);
    for (let at = 0; at < slots.length; at += 2) if (slots[at + 1] !== 0) this.insert(slots[at], slots[at + 1]);
  }

  /** Fibonacci hashing. */
  private home(hash: number): number {
    return (Math.imul(hash, 0x9e3779b1) >>> (Math.clz32(this.slots.length) + 2)) << 1;
  }

  private insert(hash: number, entry: number): void {
    const { slots } = this;
    let at = this.home(hash);
    while (slots[at + 1] !== 0) at = (at + 2) & (slots.length - 1);
    slots[at] = hash;
    slots[at + 1] = entry;
  }
}
