/** Code is specialised by the limits of its instructions, and rules declare some of those with `assume`. */
import { test } from "vitest";
import { sechSquared } from "../../compiler/graph/ops/hyperbolic.js";
import { direction, powWithLimits } from "../../compiler/graph/ops/powers.js";
import { rootOf } from "../../compiler/graph/ops/roots.js";
import { erfcOperand } from "../../compiler/graph/ops/special.js";
import { settle } from "../../compiler/interval/rounding.js";
import { CASES, instantiate } from "../functions/cases.js";
import { EXTREMES, Random } from "../functions/doubles.js";
import { ensure, isProper, ROUNDS } from "../functions/enclose.js";
import { operand, runner } from "./run.js";

const RULES = [
  ...CASES.filter(({ name }) => !name.includes("**")).map((entry) => ({ ...entry, op: instantiate(entry).root.op })),
  ...[sechSquared, rootOf, erfcOperand].map((op) => ({ name: op.name, op, arity: 1, places: EXTREMES })),
  ...[direction, powWithLimits].map((op) => ({ name: op.name, op, arity: 2, places: EXTREMES })),
];

test.each(RULES)("$name keeps its limits, and specialising it changes no result by more than rounding", (rule) => {
  const { op, arity, places } = rule;
  const random = new Random(7);
  for (let round = 0; round < ROUNDS / 2; round++) {
    const bounds = Array.from({ length: arity }, () => random.interval(places));
    const isPoint = random.below(4) === 0;
    const degree = 3 + random.below(4);
    const operands = bounds.map((range, i) => operand(i, range, isPoint));
    const recorded = settle(op.enclose(operands, degree));
    for (let trial = 0; trial < 4; trial++) {
      const box = bounds.map((range) => {
        const [a, b] = [random.inside(range, places), random.inside(range, places)];
        return isPoint ? [a, a] : random.pick([range, [a, a], [Math.min(a, b), Math.max(a, b)]]);
      });
      const result = runner(box)(recorded);
      const plain = settle(
        op.enclose(
          box.map(([lo, hi]) => ({ lo, hi })),
          degree,
        ),
      );
      const isNear = (a, b): boolean => a === b || Math.abs(a - b) <= 1e-11 * Math.abs(b) + 1e-300;
      const agree = isNear(result[0], plain.lo) && isNear(result[1], plain.hi);
      ensure(isProper(result) && agree, "the results agree", { bounds, box, result, plain });
    }
  }
});
