/** Expressions, from the file's prefix order to postfix order. Nothing recurses, since a file may nest them deeply. */
import { OPERATORS, type Operator, REFUSED } from "./operators.js";
import type { Scanner } from "./scanner.js";

export type Step =
  | { readonly constant: number }
  /** Past the model's own, it is a defined variable. */
  | { readonly variable: number; readonly at: number }
  | { readonly operator: Operator; readonly arity: number; readonly at: number };

/** An operator whose operands have not all been read. */
interface Open {
  readonly step: Step;
  missing: number;
}

export const NO_FUNCTIONS = "igoc cannot enclose a function that it cannot see. Write its formula in the model.";

function readOperator(scanner: Scanner, at: number): Step {
  const code = scanner.integer();
  const [name, fix] = REFUSED[code] ?? [];
  if (name) scanner.fail(`The operator ${name} (o${code}) is not supported.`, fix, at);
  const operator = OPERATORS[code] ?? scanner.fail(`There is no operator o${code}.`, undefined, at);
  if (typeof operator.arity === "number") return { operator, arity: operator.arity, at };
  scanner.end();
  const stated = scanner.integer();
  if (stated < 1) scanner.fail(`An operator cannot have ${stated} operands.`);
  return { operator, arity: operator.arity(stated), at };
}

function readStep(scanner: Scanner, variables: number): Step {
  const key = scanner.key();
  const { at } = scanner;
  if (key === "o") return readOperator(scanner, at);
  if (key === "n") return { constant: scanner.finite() };
  if (key === "s") return { constant: scanner.short() };
  if (key === "l") return { constant: scanner.integer() };
  if (key === "f") scanner.fail("The model calls an imported function.", NO_FUNCTIONS);
  if (key !== "v") scanner.fail("An operator, a number or a variable was expected here.");
  const variable = scanner.integer();
  return variable >= 0 && variable < variables ? { variable, at } : scanner.fail(`There is no variable ${variable}.`);
}

/** There are so many `variables`, with the defined ones. */
export function readExpression(scanner: Scanner, variables: number): Step[] {
  const steps: Step[] = [];
  const open: Open[] = [];
  do {
    const step = readStep(scanner, variables);
    scanner.end();
    if ("operator" in step) {
      open.push({ step, missing: step.arity });
      continue;
    }
    steps.push(step);
    for (let top = open.at(-1); top && --top.missing === 0; top = open.at(-1)) {
      steps.push(top.step);
      open.pop();
    }
  } while (open.length > 0);
  return steps;
}
