/** A block as JavaScript statements: one declaration for each interval operation. */
import type { Node } from "../../graph/node.js";
import { type Code, EXPONENT_SHIFTER, type Instruction, type Operand } from "../../interval/scalar.js";
import { actual, type Block, type Step } from "../../lower/block.js";

const OPERATORS: Partial<Record<Code, string>> = {
  add: "+",
  sub: "-",
  mul: "*",
  div: "/",
  lt: "<",
  le: "<=",
  eq: "===",
  and: "&&",
  or: "||",
};

/** Operations that mention an operand twice, which must then have a name. */
const REPEATING: readonly Code[] = ["min", "max"];
export const isMask = ({ code }: Instruction): boolean => ["lt", "le", "eq", "and", "or", "not"].includes(code);

/** Declarations that blocks rely on. A double is taken apart through `word`, whatever the byte order. */
export const PRELUDE = [
  "const { abs, sqrt, floor, ceil } = Math;",
  "const double = new Float64Array([1]), word = new Uint32Array(double.buffer), LOW = word[0] === 0 ? 0 : 1, HIGH = 1 - LOW;",
];

export function literal(value: number): string {
  return Object.is(value, -0) ? "-0" : String(value);
}

/** How a block's surroundings are reached. */
export interface Convention {
  read(index: number): string;
  /** The name of a routine, which takes its operands from `passed` and leaves its results there. */
  routine?(index: number): string;
  /** The name of a table. */
  table?(table: Float64Array): string;
  /** A name for a step's value, unique in the block, and a comment on it. */
  describe?(node: Node): { name: string; comment: string };
}

export class BlockPrinter {
  /** What stands for each value computed so far. */
  readonly names = new Map<Instruction, string>();
  private readonly repeated = new Set<Operand>();

  constructor(
    private readonly block: Block,
    private readonly convention: Convention,
  ) {
    for (const { instructions } of block.steps) {
      for (const { code, args } of instructions) {
        if (REPEATING.includes(code)) for (const arg of args) this.repeated.add(actual(arg));
      }
    }
  }

  /** The statements for all steps. */
  statements(): string[] {
    return this.block.steps.flatMap((step, k) => this.step(step, k));
  }

  step({ node, value, instructions }: Step, position: number): string[] {
    const { name, comment } = (node && this.convention.describe?.(node)) ?? { name: `v${position}`, comment: "" };
    const ends = new Map([value?.hi, value?.lo].map((end, k) => [end && actual(end), k === 0 ? "Hi" : "Lo"]));
    const statements: string[] = [];
    let declarations: string[] = [];
    const flush = (): void => {
      // A step with no node is a whole routine, which reads better with a line for each value.
      if (node === undefined) statements.push(...declarations.map((declaration) => `const ${declaration};`));
      else if (declarations.length > 0) statements.push(`const ${declarations.join(", ")};`);
      declarations = [];
    };
    let temporaries = 0;
    for (const instruction of instructions) {
      if (instruction.code === "call") {
        flush();
        const operands = instruction.args.map((arg, k) => `passed[${k}] = ${this.expression(arg)};`);
        statements.push(`${operands.join(" ")} ${this.convention.routine?.(instruction.index)}();`);
      } else if (this.needsName(instruction)) {
        const local = name + (ends.get(instruction) ?? `_${temporaries++}`);
        declarations.push(`${local} = ${this.compute(instruction)}`);
        this.names.set(instruction, local);
      }
    }
    flush();
    return comment && statements.length > 0 ? [`// ${comment}`, ...statements] : statements;
  }

  expression(operand: Operand): string {
    const value = actual(operand);
    return typeof value === "object" ? (this.names.get(value) ?? this.compute(value)) : literal(value as number);
  }

  private needsName(instruction: Instruction): boolean {
    const { shared, uses } = this.block;
    return shared.get(instruction) || uses.get(instruction) !== 1 || this.repeated.has(instruction);
  }

  /** An expression that can stand as an operand of any operator. */
  private operand(operand: Operand): string {
    const value = actual(operand);
    const text = this.expression(value);
    if (typeof value !== "object") return text.startsWith("-") ? `(${text})` : text;
    const isPrimary = this.names.has(value) || ["read", "result", "abs", "sqrt", "floor", "ceil"].includes(value.code);
    return isPrimary ? text : `(${text})`;
  }

  private compute({ code, args, index, table }: Instruction): string {
    if (code === "read") return this.convention.read(index);
    if (code === "result") return `passed[${index}]`;
    if (table) return `${this.convention.table?.(table)}[${this.operand(args[0])} | 0]`;
    if (["abs", "sqrt", "floor", "ceil"].includes(code)) return `${code}(${this.expression(args[0])})`;
    const [a, b, c] = args.map((arg) => this.operand(arg));
    switch (code) {
      case "neg":
        return `-${a}`;
      case "not":
        return `!${a}`;
      case "min":
        return `${b} < ${a} ? ${b} : ${a}`;
      case "max":
        return `${a} < ${b} ? ${b} : ${a}`;
      case "select":
        return `${a} ? ${b} : ${c}`;
      case "twoTo":
        return `(double[0] = ${a} + ${EXPONENT_SHIFTER}, word[HIGH] = word[LOW] << 20, word[LOW] = 0, double[0])`;
      case "exponent":
        return `(double[0] = ${a}, (word[HIGH] >>> 20) - 1023)`;
      default:
        return `${a} ${OPERATORS[code]} ${b}`;
    }
  }
}
