import { type Node, NodeTable, reachable } from "./node.js";
import type { Objective } from "./objective.js";
import { variable } from "./ops/leaves.js";

const [SPACE, COMMA] = [" ", ","].map((character) => character.charCodeAt(0));

const hex = (half: number): string => (half >>> 0).toString(16).padStart(8, "0");

/** A 64-bit hash of text, which is given piece by piece. It tells objectives apart; it is no defence against a forger. */
class Hash {
  a = 0;
  b = 0;

  start(): this {
    this.a = 0x811c9dc5 | 0;
    this.b = 0x2545f491;
    return this;
  }

  character(code: number): this {
    this.a = Math.imul(this.a ^ code, 0x01000193);
    this.b = (Math.imul((this.b << 13) | (this.b >>> 19), 0x9e3779b1) + this.a) | 0;
    return this;
  }

  text(text: string): this {
    for (let i = 0; i < text.length; i++) this.character(text.charCodeAt(i));
    return this;
  }

  /** The same as `text(hex(half))`. */
  digits(half: number): this {
    for (let shift = 28; shift >= 0; shift -= 4) this.character("0123456789abcdef".charCodeAt((half >>> shift) & 15));
    return this;
  }
}

/** The hash of a text, as hex. */
export function digest(text: string): string {
  const { a, b } = new Hash().start().text(text);
  return hex(a) + hex(b);
}

const COMMUTATIVE = new Set(["add", "mul", "equal"]);

/**
 * Depends on the expression, and not on names, on the target or on the order of making nodes. A node's digest is that
 * of the text `label parameter digest,digest`, which is never written out.
 */
export function digestOf(root: Node): string {
  const nodes = reachable([root]);
  const places = new NodeTable<number>();
  const [highs, lows] = [new Uint32Array(nodes.length), new Uint32Array(nodes.length)];
  const hash = new Hash();
  for (let k = 0; k < nodes.length; k++) {
    const { op, args, exact, parameter } = nodes[k];
    const operands = args.map(places.of);
    const [p, q] = operands;
    if (COMMUTATIVE.has(op.name) && (highs[p] - highs[q] || lows[p] - lows[q]) > 0) operands.reverse();
    hash.start().text(op === variable ? "" : (exact?.toString() ?? op.name));
    hash.character(SPACE).text(`${parameter}`).character(SPACE);
    for (let i = 0; i < operands.length; i++) {
      if (i > 0) hash.character(COMMA);
      hash.digits(highs[operands[i]]).digits(lows[operands[i]]);
    }
    highs[k] = hash.a;
    lows[k] = hash.b;
    places.set(nodes[k], k);
  }
  return hex(highs[nodes.length - 1]) + hex(lows[nodes.length - 1]);
}

/** Names an objective, its bounds and its constraints, whatever their layout. A new simplification may change it. */
export function fingerprint({ root, variables, constraints = [] }: Objective): string {
  const bounds = variables.map(({ node, inner }) => [node.range.lo, node.range.hi, inner]);
  return digest([digestOf(root), bounds, ...constraints.map(({ holds }) => digestOf(holds))].join(" "));
}
