/**
 * Imports a generated module, with its types, and minimizes it.
 *
 *   npx igoc compile examples/camel.ts && npx tsx examples/use-module.ts
 */
import { type Interval, minimize } from "igoc/runtime";
import problem, { dF, F, variables } from "./camel.igoc.mjs";

const box: Interval[] = [
  [0, 0.5],
  [-1, -0.5],
];
console.log("On", box, "f lies in", F(box), `and its slope in ${variables[1]} in`, dF[1](box));

const { status, optimum, optimizers = [] } = minimize(problem, { tolerance: 1e-10, relTolerance: 0 });
console.log(`${status}: the minimum lies in`, optimum);
for (const { box } of optimizers) console.log("A minimizer may lie in", box);
