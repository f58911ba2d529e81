/** A program as the text of a JavaScript function `link(memory)`, which returns the kernels. */
import type { Node } from "../../graph/node.js";
import type { Objective } from "../../graph/objective.js";
import { carrier, isKnown, isStored } from "../../graph/schedule.js";
import type { Instruction } from "../../interval/scalar.js";
import { actual, type Block, type Step } from "../../lower/block.js";
import { chunks, type Program } from "../../lower/program.js";
import type { Procedure } from "../../lower/routines.js";
import { CALLS_PER_PIECE, type Call, type Piece, type RolledKernel, type Run } from "../../lower/runs.js";
import { atom, type Formula, formulaOf } from "../formulas.js";
import { Names } from "../names.js";
import { BlockPrinter, isMask, literal, PRELUDE } from "./block.js";

/** V8 never optimizes a function of over 61,440 bytes of bytecode, and an instruction takes up to about 30. */
const INSTRUCTIONS_PER_FUNCTION = 1500;

export const indent = (lines: readonly string[]): string[] =>
  lines.map((line) => line && `  ${line.replaceAll("\n", "\n  ")}`);
const define = (head: string, body: readonly string[]): string[] => [`function ${head} {`, ...indent(body), "}", ""];
const at = (base: string, offset: number): string => (offset === 0 ? base : `${base} + ${offset}`);

const tableIn =
  ({ tables }: Program) =>
  (table: Float64Array): string =>
    `table${tables.indexOf(table)}`;

function declareTable(table: Float64Array, index: number): string[] {
  const rows = chunks([...table].map(literal), 8).map((row) => `${row.join(", ")},`);
  return [`const table${index} = new Float64Array([`, ...indent(rows), "]);"];
}

function routine({ name, block }: Procedure, program: Program): string[] {
  const printer = new BlockPrinter(block, { read: (index) => `passed[${index}]`, table: tableIn(program) });
  const statements = printer.statements();
  return define(`${name}()`, [
    ...statements,
    ...block.outputs.map((end, k) => `passed[${k}] = ${printer.expression(end)};`),
  ]);
}

function loop({ name, operands, block }: Procedure, program: Program): string[] {
  const sources = Array.from({ length: operands }, (_, k) => "abcd"[k] ?? `e${k}`);
  const printer = new BlockPrinter(block, {
    read: (index) => `slots[${at(sources[index >> 1], index & 1)}]`,
    routine: (index) => program.routines[index].name,
    table: tableIn(program),
  });
  const statements = printer.statements();
  const stores = block.outputs.map((end, k) => `slots[${at("to", k)}] = ${printer.expression(end)};`);
  return define(`${name}(count, to, ${sources.map((source) => `${source}, ${source}Step`).join(", ")})`, [
    `for (; count > 0; count--, to += ${block.outputs.length}, ${sources.map((source) => `${source} += ${source}Step`).join(", ")}) {`,
    ...indent([...statements, ...stores]),
    "}",
  ]);
}

/** Divides the steps among functions that an engine will still optimize. */
function partsOf(steps: readonly Step[]): Step[][] {
  const result: Step[][] = [[]];
  let size = 0;
  for (const step of steps) {
    size += step.instructions.length;
    if (size > INSTRUCTIONS_PER_FUNCTION) {
      result.push([]);
      size = step.instructions.length;
    }
    result[result.length - 1].push(step);
  }
  return result;
}

function straight(name: string, block: Block, program: Program, objective: Objective): string[] {
  const names = new Names(objective);
  const operand = (arg: Node): Formula => {
    if (!isKnown(carrier(arg)) || isStored(carrier(arg))) return atom(names.of(carrier(arg)));
    const { exact, range } = carrier(arg);
    return exact && exact.bits < 64 ? formulaOf(carrier(arg), []) : atom(`${Number(range.lo.toPrecision(8))}`);
  };
  const printer = new BlockPrinter(block, {
    read: (index) => (index < 0 ? `slots[${2 * program.constants.length + index}]` : `memory[${at("input", index)}]`),
    routine: (index) => program.routines[index].name,
    describe: (node) => ({
      name: names.of(node),
      comment: node.args.length === 0 ? "" : `${names.of(node)} = ${formulaOf(node, node.args.map(operand))[0]}`,
    }),
  });

  // Each piece writes the outputs that it computes, and leaves in `held` the values that later pieces need.
  const parts = partsOf(block.steps);
  const home = new Map(
    parts.flatMap((steps, k) => steps.flatMap((step) => step.instructions.map((i) => [i, k] as const))),
  );
  const crossing = new Set<Instruction>();
  for (const [{ args }, k] of home) {
    for (const arg of args.map(actual)) if (typeof arg === "object" && home.get(arg) !== k) crossing.add(arg);
  }
  let [position, held] = [0, 0];
  const bodies = parts.map((steps, k) => {
    const body = steps.flatMap((step) => printer.step(step, position++));
    for (const [index, end] of block.outputs.entries()) {
      if ((typeof end === "object" ? home.get(end) : 0) !== k) continue;
      body.push(`memory[${at("output", index)}] = ${printer.expression(end)};`);
    }
    for (const value of crossing) {
      if (home.get(value) !== k) continue;
      body.push(`${name}Held[${held}] = ${printer.expression(value)}${isMask(value) ? " ? 1 : 0" : ""};`);
      printer.names.set(value, isMask(value) ? `(${name}Held[${held++}] === 1)` : `${name}Held[${held++}]`);
    }
    return body;
  });
  if (bodies.length === 1) return define(`${name}(input, output)`, bodies[0]);
  return [`const ${name}Held = new Float64Array(${held});`, ...inParts(name, bodies)];
}

function inParts(name: string, bodies: readonly string[][]): string[] {
  const heads = bodies.map((_, k) => `${name}Part${k}(input, output)`);
  const calls = heads.map((head) => `${head};`);
  return [...bodies.flatMap((body, k) => define(heads[k], body)), ...define(`${name}(input, output)`, calls)];
}

function rolled(name: string, { inputs, pieces, outputs }: RolledKernel, program: Program): string[] {
  const index = (slot: number): number => 2 * (slot + program.constants.length);
  const sources = (run: Run): string =>
    run.sources.map(({ slot, stride }) => `${index(slot)}, ${2 * stride}`).join(", ");
  const call = (run: Call): string =>
    `${program.loops[run.loop].name}(${run.count}, ${index(run.target)}, ${sources(run)});`;
  const write = (run: Run): string => `writeOutputs(${run.count}, ${at("output", 2 * run.target)}, ${sources(run)});`;
  const printed = (piece: Piece): string => {
    const lines: string[] = [];
    program.tape.read(piece, (run) => lines.push(call(run)));
    return lines.join("\n");
  };
  // Each body is one string, since a line for each call of a recurrence would be most of a compile's memory.
  const bodies = [
    ...pieces.map((piece) => [printed(piece)]),
    ...chunks(outputs, CALLS_PER_PIECE).map((piece) => [piece.map(write).join("\n")]),
  ];
  const copy = `for (let k = 0; k < ${2 * inputs}; k++) slots[${index(0)} + k] = memory[input + k];`;
  const [first = [], ...others] = bodies.length <= 2 ? [bodies.flat()] : bodies;
  return inParts(name, [[copy, ...first], ...others]);
}

function rolledSupport(program: Program): string[] {
  const { constants, slots, loops } = program;
  const table = constants.toReversed().flatMap(({ lo, hi }) => [literal(lo), literal(hi)]);
  return [
    `const slots = new Float64Array(${2 * (constants.length + slots)});`,
    "slots.set([",
    ...indent(chunks(table, 4).map((row) => `${row.join(", ")},`)),
    "]);",
    "",
    ...define("writeOutputs(count, to, a, aStep)", [
      "for (; count > 0; count--, to += 2, a += aStep) (memory[to] = slots[a]), (memory[to + 1] = slots[a + 1]);",
    ]),
    ...loops.flatMap((each) => loop(each, program)),
  ];
}

export function printLink(program: Program, objective: Objective): string {
  const { kernels, routines } = program;
  const passed = Math.max(0, ...routines.map(({ operands, block }) => Math.max(2 * operands, block.outputs.length)));
  const entries = kernels.flatMap(({ names }) =>
    names.map((name) => `${name}(a, p, b, q) { ${names[0]}(a, p); if (q !== p) ${names[0]}(b, q); },`),
  );
  const body = [
    ...PRELUDE,
    `const passed = new Float64Array(${passed});`,
    ...program.tables.flatMap(declareTable),
    "",
    ...(kernels.some(({ code }) => "pieces" in code) ? rolledSupport(program) : []),
    ...kernels.flatMap(({ names: [name], code }) =>
      "steps" in code ? straight(name, code, program, objective) : rolled(name, code, program),
    ),
    ...routines.flatMap((each) => routine(each, program)),
    "return {",
    ...indent(entries),
    "};",
  ];
  return define("link(memory)", body).join("\n").trimEnd();
}
