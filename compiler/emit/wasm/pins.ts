/**
 * Keeps V8 to the order of a block's instructions.
 *
 * V8 keeps only loads and stores in order, and puts all arithmetic as late as its uses allow. Left alone, it would
 * compute all the terms of a sum side by side, and spill most of them. So some values are *pinned*: stored to a global
 * that nothing needs, which holds them in place, with all that they depend on. No pin changes a result.
 */
import type { Instruction, Operand } from "../../interval/scalar.js";
import { actual, type Block, type InstructionTable } from "../../lower/block.js";
import { PINS } from "../../tuning.js";

interface Value {
  /** Its uses by instructions that are yet to come, and as an output. */
  uses: number;
  /** It is pinned or read, or something in its place depends on it. */
  isPlaced: boolean;
  /** How many instructions drift with it, and how many registers they keep from being freed. Both may count some twice. */
  size: number;
  held: number;
}

/** Whether operand k is also an earlier one. */
function isRepeated(args: readonly Operand[], k: number): boolean {
  for (let j = 0; j < k; j++) if (actual(args[j]) === actual(args[k])) return true;
  return false;
}

/** A kernel stores each output as soon as it is ready, which pins it. Other blocks keep theirs to the end. */
export function pinsOf({ steps, uses, outputs }: Block, isKernel: boolean): InstructionTable<boolean> {
  const pins = uses.blank(false);
  const values = uses.blank<Value | undefined>(undefined);
  const stored = uses.blank(false);
  for (const output of isKernel ? outputs : []) if (typeof output === "object") stored.set(output, true);
  let lastCall = -1;

  const place = (operand: Operand): void => {
    const instruction = actual(operand);
    if (typeof instruction !== "object") return;
    const value = values.get(instruction) as Value;
    if (value.isPlaced) return;
    value.isPlaced = true;
    instruction.args.forEach(place);
  };

  const follow = (instruction: Instruction): void => {
    const { code, args, id } = instruction;
    const value: Value = { uses: uses.get(instruction), isPlaced: false, size: 1, held: 0 };
    values.set(instruction, value);
    for (let k = 0; k < args.length; k++) {
      const arg = actual(args[k]);
      if (typeof arg !== "object") continue;
      const operand = values.get(arg) as Value;
      operand.uses--;
      if (operand.isPlaced) value.held += Number(operand.uses === 0);
      else if (!isRepeated(args, k)) {
        value.size += operand.size;
        value.held += operand.held;
        // Calls that follow one another overlap only if no arithmetic comes between them.
        if (code === "call" && arg.id < lastCall) pins.set(arg, true);
      }
    }
    if (code === "call") lastCall = id;
    if (code === "read" || code === "call" || code === "result" || stored.get(instruction)) place(instruction);
    else if (value.size >= PINS.instructions || value.held >= PINS.registers) {
      pins.set(instruction, true);
      place(instruction);
    }
  };

  for (const { instructions } of steps) instructions.forEach(follow);
  return pins;
}
