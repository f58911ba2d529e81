/**
 * The baseline: a tape of interval operations in a typed array, and one loop that dispatches on it. It allocates
 * nothing, and its cases are the operations' own rules, written out in the loop and optimized with it. What it lacks
 * is what only compiling gives: rules specialised to signs and constants, deferred rounding, registers and SIMD.
 */
import type { Kernel, Machine } from "../../runtime/module/problem.js";
import { rangeOf } from "../graph/graph.js";
import type { Node, Range } from "../graph/node.js";
import { variable } from "../graph/ops/leaves.js";
import { carrier, inputCount, isStored, type KernelGraph, schedule } from "../graph/schedule.js";
import { blockOf, input } from "../lower/block.js";
import { settleWithin } from "../lower/straight.js";
import { BlockPrinter, PRELUDE } from "./js/block.js";

/** Each entry of a tape is an opcode, then the places of the result and of up to three operands. */
const ENTRY = 5;

/** Each operation has two rules: one for any operands, and a quicker one where they are known not to overflow. */
const ANY = { lo: -Infinity, hi: Infinity, nonzero: false };
const MODERATE = { lo: -1e30, hi: 1e30, nonzero: false };

function operandRange({ args }: Node): Range {
  return args.every(({ range }) => range.lo >= MODERATE.lo && range.hi <= MODERATE.hi) ? MODERATE : ANY;
}

interface Tape {
  readonly entries: Int32Array;
  /** The inputs come first, and the constants are filled in. */
  readonly values: Float64Array;
  readonly inputs: number;
  readonly outputs: Int32Array;
  /** Where the constants lie that the kernel `prepare` fills in. */
  readonly stored: readonly (readonly [Node, number])[];
}

type Dispatcher = (entries: Int32Array, values: Float64Array) => void;

/** The statements for one operation on the values at a, b and c. It adds the tables that they name to `tables`. */
function statementsFor(node: Node, tables: Float64Array[]): string {
  const { op, args, parameter } = node;
  const limits = args.map(() => operandRange(node));
  const range = rangeOf(op, limits, parameter);
  const operands = limits.map((limit, k) => input(k, limit));
  const block = blockOf([settleWithin(op.enclose(operands, parameter), range)]);
  const printer = new BlockPrinter(block, {
    read: (index) => `values[${"abc"[index >> 1]} + ${index & 1}]`,
    table: (table) => `tables[${tables.push(table) - 1}]`,
  });
  const statements = printer.statements();
  return [...statements, ...block.outputs.map((end, k) => `values[to + ${k}] = ${printer.expression(end)};`)].join(
    "\n",
  );
}

/** `samples[opcode]` is any node with that operation. Long rules are called, to keep the loop small. */
function dispatcher(samples: readonly Node[]): Dispatcher {
  const head = (opcode: number): string => `rule${opcode}(values, to, a, b, c)`;
  const tables: Float64Array[] = [];
  const rules = samples.map((node, opcode) =>
    node.op.routine ? `function ${head(opcode)} {${statementsFor(node, tables)}}` : "",
  );
  const cases = samples.map(
    (node, opcode) => `case ${opcode}: {${node.op.routine ? head(opcode) : statementsFor(node, tables)}} break;`,
  );
  return new Function(
    "tables",
    `${[...PRELUDE, ...rules].join("\n")}
    return (entries, values) => {
      for (let k = 0; k < entries.length; k += ${ENTRY}) {
        const to = entries[k + 1], a = entries[k + 2], b = entries[k + 3], c = entries[k + 4];
        switch (entries[k]) {${cases.join("\n")}}
      }
    };`,
  )(tables);
}

function record(outputs: readonly Node[], opcodeOf: (node: Node) => number): Tape {
  const nodes = schedule(outputs);
  const inputs = inputCount(nodes);
  const values: number[] = new Array(2 * inputs).fill(0);
  const places = new Map<Node, number>();
  const place = (operand: Node): number => {
    const node = carrier(operand);
    if (node.op === variable && node.range.lo < node.range.hi) return 2 * node.parameter;
    if (!places.has(node)) places.set(node, values.push(node.range.lo, node.range.hi) - 2);
    return places.get(node) as number;
  };
  const entries = nodes
    .filter((node) => node.op !== variable)
    .flatMap((node) => [opcodeOf(node), place(node), ...[0, 1, 2].map((k) => place(node.args[k] ?? node))]);
  const results = Int32Array.from(outputs, place);
  const stored = [...places].filter(([node]) => isStored(node));
  return { entries: Int32Array.from(entries), values: Float64Array.from(values), inputs, outputs: results, stored };
}

function play({ entries, values, inputs, outputs }: Tape, run: Dispatcher, memory: Float64Array): Kernel {
  const one = (from: number, to: number): void => {
    for (let k = 0; k < 2 * inputs; k++) values[k] = memory[from + k];
    run(entries, values);
    for (let k = 0; k < outputs.length; k++) {
      memory[to + 2 * k] = values[outputs[k]];
      memory[to + 2 * k + 1] = values[outputs[k] + 1];
    }
  };
  return (inputA, outputA, inputB, outputB) => {
    one(inputA, outputA);
    if (outputB !== outputA) one(inputB, outputB);
  };
}

/** The kernel `prepare`: it writes the outputs of its own tape into the other tapes. */
function storing(tapes: readonly Tape[], stores: readonly Node[], run: Dispatcher, memory: Float64Array): Kernel {
  const { entries, values, inputs, outputs } = tapes[tapes.length - 1];
  const sources = new Map(stores.map((node, k) => [node, outputs[k]]));
  return (from) => {
    values.set(memory.subarray(from, from + 2 * inputs));
    run(entries, values);
    for (const tape of tapes) {
      for (const [node, place] of tape.stored) {
        const source = sources.get(node) as number;
        tape.values.set(values.subarray(source, source + 2), place);
      }
    }
  };
}

export function interpret(kernels: readonly KernelGraph[]): (memory: Float64Array) => Machine["kernels"] {
  const opcodes = new Map<string, number>();
  const samples: Node[] = [];
  const opcodeOf = (node: Node): number => {
    const key = `${node.op.name} ${node.parameter} ${operandRange(node).hi}`;
    if (!opcodes.has(key)) opcodes.set(key, samples.push(node) - 1);
    return opcodes.get(key) as number;
  };
  const tapes = kernels.map(({ outputs }) => record(outputs, opcodeOf));
  const run = dispatcher(samples);
  return (memory) => {
    const own = tapes.map((tape) => (tape.stored.length > 0 ? { ...tape, values: tape.values.slice() } : tape));
    const kernelOf = ({ stores }: KernelGraph, k: number): Kernel =>
      stores ? storing(own, stores, run, memory) : play(own[k], run, memory);
    return Object.fromEntries(kernels.map((kernel, k) => [kernel.name, kernelOf(kernel, k)]));
  };
}
