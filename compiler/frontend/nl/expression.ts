/** Expressions, from the file's prefix order to postfix order. Nothing recurses, since a file may nest them deeply. */
import { count } from "../diagnostic.js";
import { LIMITS } from "../limits.js";
import { OPERATORS, type Operator, REFUSED, type Sort } from "./operators.js";
import type { Scanner } from "./scanner.js";

export type Step =
  | { readonly constant: number }
  /** Past the model's own, it is a defined variable. */
  | { readonly variable: number; readonly at: number }
  | { readonly operator: Operator; readonly arity: number; readonly at: number };

interface Open {
  readonly operator: Operator;
  readonly arity: number;
  readonly at: number;
  done: number;
}

export const NO_FUNCTIONS = "igoc cannot enclose a function that it cannot see. Write its formula in the model.";

export class ExpressionReader {
  private size = 0;

  /** There are so many variables, with the defined ones. */
  constructor(
    private readonly scanner: Scanner,
    private readonly variables: number,
  ) {}

  /** Counts one item of the file against the limit. */
  spend(): void {
    if (++this.size > LIMITS.nlItems)
      this.scanner.fail(
        `The model is past the limit of ${count(LIMITS.nlItems, "term")} and operations.`,
        "Use fewer.",
      );
  }

  read(sort: Sort): Step[] {
    const steps: Step[] = [];
    const open: Open[] = [];
    do {
      const parent = open.at(-1);
      const wanted = parent ? parent.operator.operands[parent.operator.length ? 0 : parent.done] : sort;
      const item = this.item(wanted);
      if ("operator" in item) {
        open.push({ ...item, done: 0 });
        continue;
      }
      steps.push(item);
      for (let top = parent; top && ++top.done === top.arity; top = open.at(-1)) steps.push(open.pop() as Open);
    } while (open.length > 0);
    return steps;
  }

  finite(): number {
    const x = this.scanner.double();
    return Number.isFinite(x) ? x : this.scanner.fail(`${x} is not a real number.`, "Only a bound may be infinite.");
  }

  private item(wanted: Sort): Step {
    const { scanner } = this;
    const key = scanner.key();
    const { at } = scanner;
    this.spend();
    if (key === "o") return this.operator(wanted, at);
    if (key === "f") scanner.fail("The model calls an imported function.", NO_FUNCTIONS);
    if (key === "v" && wanted === "number") {
      const variable = scanner.integer();
      if (variable < 0 || variable >= this.variables) scanner.fail(`There is no variable ${variable}.`);
      scanner.end();
      return { variable, at };
    }
    if (!"nsl".includes(key)) scanner.fail(`A ${wanted} was expected here.`);
    const x = key === "n" ? this.finite() : key === "s" ? scanner.short() : scanner.integer();
    scanner.end();
    return { constant: wanted === "condition" ? Number(x !== 0) : x };
  }

  private operator(wanted: Sort, at: number): Step {
    const { scanner } = this;
    const code = scanner.integer();
    const [name, fix] = REFUSED[code] ?? [];
    if (name) scanner.fail(`The operator ${name} (o${code}) is not supported.`, fix, at);
    const operator = OPERATORS[code] ?? scanner.fail(`There is no operator o${code}.`, undefined, at);
    // A condition may stand for 0 or 1, as Pyomo lets it.
    if (wanted === "condition" && operator.result === "number")
      scanner.fail("A condition was expected here.", undefined, at);
    scanner.end();
    if (operator.length === undefined) return { operator, arity: operator.operands.length, at };
    const stated = scanner.integer();
    if (stated < 1) scanner.fail(`An operator cannot have ${stated} operands.`);
    scanner.end();
    return { operator, arity: operator.length(stated), at };
  }
}
