/** A graph that counts the work of building it, since a short file can ask for much. */
import type { Rational } from "../../../runtime/numeric/rational.js";
import { Graph } from "../../graph/graph.js";
import type { Node } from "../../graph/node.js";
import type { Operation } from "../../graph/ops/operation.js";
import { count } from "../diagnostic.js";
import { LIMITS } from "../limits.js";

/** A step is about a microsecond. So many bits of a fraction take as long to enclose, and to bring to lowest terms. */
const BITS_PER_STEP = { enclosing: 32, folding: 8 };

export class BudgetedGraph extends Graph {
  /** Refuses the model. While it is unset, as it is for the passes after the front end, nothing is counted. */
  refuse: ((message: string, fix: string) => never) | undefined;
  private steps = 0;

  override constant(value: Rational): Node {
    if (this.refuse) this.spend(value.bits / BITS_PER_STEP.enclosing);
    return super.constant(value);
  }

  override apply(op: Operation, args: readonly Node[], parameter?: number, folds?: boolean): Node {
    if (this.refuse) {
      const bits = args.every(({ exact }) => exact) ? args.reduce((sum, { exact }) => sum + (exact?.bits ?? 0), 0) : 0;
      this.spend(1 + bits / BITS_PER_STEP.folding);
    }
    return super.apply(op, args, parameter, folds);
  }

  private spend(steps: number): void {
    this.steps += steps;
    if (this.size > LIMITS.graphNodes)
      this.refuse?.(`The model is past the limit of ${count(LIMITS.graphNodes, "operation")}.`, "Use fewer.");
    if (this.steps > LIMITS.nlSteps)
      this.refuse?.(
        `Building the model is past the limit of ${count(LIMITS.nlSteps, "step")}.`,
        "Use fewer operations on constants, and shorter lists in `alldiff`.",
      );
  }
}
