/**
 * Residuals and their Jacobian at a point, in plain doubles. Local searches and standard errors use it, and no proof
 * does.
 */
import { Graph, rangeOf } from "../graph/graph.js";
import { type Node, reachable } from "../graph/node.js";
import { add, div, mul, neg, powi, sub } from "../graph/ops/arithmetic.js";
import { exp } from "../graph/ops/exponential.js";
import { nowhere, variable } from "../graph/ops/leaves.js";
import { select, within } from "../graph/ops/logic.js";
import type { Operation } from "../graph/ops/operation.js";

type Formula = (a: number, b: number, c: number) => number;

const middle = ({ lo, hi }: { lo: number; hi: number }): number => (lo === hi ? lo : lo / 2 + hi / 2);

/** Where `Math` has no function of an operation's name, and its interval rule would be slow. */
const FORMULAS: Readonly<Record<string, Formula | undefined>> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  neg: (a) => -a,
  min: (a, b) => Math.min(a, b),
  max: (a, b) => Math.max(a, b),
  hypot: (a, b) => Math.hypot(a, b),
  less: (a, b) => Number(a < b),
  seam: (a, b) => Number(a < b),
  mayExceed: (a, b) => Number(a > b),
  equal: (a, b) => Number(a === b),
  select: (a, b, c) => (a ? b : c),
  within: (a, b) => (Number.isNaN(b) ? b : a),
  powWithLimits: Math.pow,
};

function formulaOf({ op, parameter, args: { length } }: Node): Formula {
  if (op === powi) return (a) => a ** parameter;
  const known = FORMULAS[op.name] ?? (Math as unknown as typeof FORMULAS)[op.name];
  return (
    known ??
    ((...operands) => {
      const points = operands.slice(0, length);
      if (!points.every(Number.isFinite)) return Number.NaN;
      if (op.exported) return op.exported.at(...points) as number;
      const ranges = points.map((x) => ({ lo: x, hi: x, nonzero: x !== 0 }));
      return middle(rangeOf(op, ranges, parameter));
    })
  );
}

/** A small graph in the variables 0, 1 and 2. */
function composed(node: Node): Formula {
  const value = middle(node.range);
  if (node.isConstant) return () => value;
  if (node.op === variable)
    return [(a: number) => a, (_: number, b: number) => b, (_: number, __: number, c: number) => c][node.parameter];
  const [f, [p, q = p, r = p]] = [formulaOf(node), node.args.map(composed)];
  return node.args.length === 1 ? (a, b, c) => f(p(a, b, c), 0, 0) : (a, b, c) => f(p(a, b, c), q(a, b, c), r(a, b, c));
}

/** An operation's partials by its operands, from its own record. One that is absent is 0. */
function partialsOf({ op, parameter, args }: Node): (Formula | undefined)[] {
  if (!op.derivative && !op.choice) return [];
  const g = new Graph();
  const node = g.apply(
    op,
    args.map((_, k) => g.variable(k, -Infinity, Infinity)),
    parameter,
  );
  return node.args.map((arg, k) => {
    if (!op.choice) return composed(op.derivative?.(g, node, k) as Node);
    const [condition, a, b] = op.choice(g, node);
    return arg === a ? composed(condition) : arg === b ? composed(g.not(condition)) : undefined;
  });
}

enum Code {
  ADD,
  SUB,
  MUL,
  DIV,
  NEG,
  EXP,
  SQUARE,
  /** This and the later ones are places in `rules`. */
  OTHER,
}

const INLINE = new Map([add, sub, mul, div, neg, exp].map((op, code) => [op, code]));

/** Each step is a code and the slots of three operands. */
const STEP = 4;

export class Tape {
  /** How many outputs and variables it has. */
  readonly m: number;
  /** The steps run so far, as a measure of work that does not depend on the clock. */
  work = 0;

  /** The slots hold the variables, the steps' results, and then the constants. */
  private readonly values: Float64Array;
  private readonly tangents: Float64Array;
  private readonly steps: Int32Array;
  private readonly outputs: Int32Array;
  private readonly rules: { op: Operation; value: Formula; partials: (Formula | undefined)[] }[] = [];

  constructor(
    roots: readonly Node[],
    readonly n: number,
  ) {
    const nodes = reachable(roots, (node) => node.isConstant || node.op === variable);
    const slots = new Int32Array(roots.reduce((most, { id }) => Math.max(most, id), 0) + 1);
    const constants: number[] = [];
    const slotOf = (node: Node): number => {
      if (node.op === variable) return node.parameter;
      // No slot of a step or a constant is 0, since there is a variable.
      slots[node.id] ||= n + nodes.length + constants.push(node.op === nowhere ? Number.NaN : middle(node.range)) - 1;
      return slots[node.id];
    };
    const codes = new Map<string, number>();
    const codeOf = (node: Node): number => {
      const { op, parameter } = node;
      if (op === powi && parameter === 2) return Code.SQUARE;
      const key = `${op.name} ${parameter}`;
      if (!codes.has(key))
        codes.set(key, this.rules.push({ op, value: formulaOf(node), partials: partialsOf(node) }) - 1 + Code.OTHER);
      return codes.get(key) as number;
    };
    this.steps = new Int32Array(STEP * nodes.length);
    for (const [k, node] of nodes.entries()) {
      slots[node.id] = n + k;
      this.steps[STEP * k] = INLINE.get(node.op) ?? codeOf(node);
      for (let j = 0; j < 3; j++) this.steps[STEP * k + 1 + j] = slotOf(node.args[j] ?? node.args[0]);
    }
    this.m = roots.length;
    this.outputs = Int32Array.from(roots, slotOf);
    this.values = new Float64Array(n + nodes.length + constants.length);
    this.values.set(constants, n + nodes.length);
    this.tangents = new Float64Array(this.values.length);
  }

  /** The outputs at x. Where one is undefined it is NaN or infinite. */
  at(x: ArrayLike<number>, into: Float64Array = new Float64Array(this.m)): Float64Array {
    const { values: v, steps, rules, outputs } = this;
    v.set(x);
    for (let k = 0, to = this.n; k < steps.length; k += STEP, to++) {
      const code = steps[k];
      const a = v[steps[k + 1]];
      const b = v[steps[k + 2]];
      if (code === Code.ADD) v[to] = a + b;
      else if (code === Code.SUB) v[to] = a - b;
      else if (code === Code.MUL) v[to] = a * b;
      else if (code === Code.DIV) v[to] = a / b;
      else if (code === Code.NEG) v[to] = -a;
      else if (code === Code.EXP) v[to] = Math.exp(a);
      else if (code === Code.SQUARE) v[to] = a * a;
      else v[to] = rules[code - Code.OTHER].value(a, b, v[steps[k + 3]]);
    }
    this.work += steps.length / STEP + this.m;
    for (let i = 0; i < outputs.length; i++) into[i] = v[outputs[i]];
    return into;
  }

  /** The outputs' partials by variable j, at the latest point. One that has overflowed, as in a flat tail, is 0. */
  column(j: number, into: Float64Array = new Float64Array(this.m)): Float64Array {
    const { values: v, tangents: t, steps, rules, outputs } = this;
    t.fill(0, 0, this.n)[j] = 1;
    for (let k = 0, to = this.n; k < steps.length; k += STEP, to++) {
      const code = steps[k];
      const a = steps[k + 1];
      const b = steps[k + 2];
      const c = steps[k + 3];
      let d = 0;
      if (t[a] === 0 && t[b] === 0 && t[c] === 0) d = 0;
      else if (code === Code.ADD) d = t[a] + t[b];
      else if (code === Code.SUB) d = t[a] - t[b];
      else if (code === Code.MUL) d = t[a] * v[b] + v[a] * t[b];
      else if (code === Code.DIV) d = (t[a] - v[to] * t[b]) / v[b];
      else if (code === Code.NEG) d = -t[a];
      else if (code === Code.EXP) d = v[to] * t[a];
      else if (code === Code.SQUARE) d = 2 * v[a] * t[a];
      else {
        const { partials } = rules[code - Code.OTHER];
        for (let p = 0; p < partials.length; p++) {
          const tangent = t[steps[k + 1 + p]];
          if (tangent !== 0) d += tangent * (partials[p]?.(v[a], v[b], v[c]) ?? 0);
        }
      }
      t[to] = Number.isFinite(d) ? d : 0;
    }
    this.work += steps.length / STEP + this.m;
    for (let i = 0; i < outputs.length; i++) into[i] = t[outputs[i]];
    return into;
  }

  /** How far apart the arguments of sines, cosines and tangents lie, at the latest point. */
  phaseSpread(): number {
    const { steps, values } = this;
    const isCircular = this.rules.map(({ op }) => ["sin", "cos", "tan"].includes(op.name));
    let [least, most] = [Infinity, -Infinity];
    for (let k = 0; k < steps.length; k += STEP) {
      if (steps[k] < Code.OTHER || !isCircular[steps[k] - Code.OTHER]) continue;
      least = Math.min(least, values[steps[k + 1]]);
      most = Math.max(most, values[steps[k + 1]]);
    }
    return Math.max(most - least, 0);
  }

  /** Whether every output is an affine function of these variables together. */
  isLinearIn(variables: readonly number[]): boolean {
    const { steps, rules } = this;
    // 0 for a constant, 1 for an affine function, and 2 for any other.
    const degrees = new Uint8Array(this.values.length);
    for (const j of variables) degrees[j] = 1;
    for (let k = 0, to = this.n; k < steps.length; k += STEP, to++) {
      const code = steps[k];
      const [a, b, c] = [degrees[steps[k + 1]], degrees[steps[k + 2]], degrees[steps[k + 3]]];
      const op = rules[code - Code.OTHER]?.op;
      let degree = 2 * Math.max(a, b, c);
      if (code === Code.ADD || code === Code.SUB || code === Code.NEG || op === within) degree = Math.max(a, b);
      else if (code === Code.MUL) degree = a + b;
      else if (code === Code.DIV) degree = a + 2 * b;
      else if (op === select) degree = Math.max(2 * a, b, c);
      degrees[to] = Math.min(degree, 2);
    }
    return this.outputs.every((slot) => degrees[slot] < 2);
  }
}
