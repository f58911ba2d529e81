/** The contractors that a browser's main file has no room for. A search is as sure without them, but may be far longer. */
import type { Strategy } from "./auto.js";
import { dualFixing, equationNewton } from "./constraints/derivatives.js";
import { incumbentLagrangian, lagrangianTaylor } from "./constraints/lagrangian.js";
import { boundTightening } from "./constraints/linear.js";
import { optimality } from "./constraints/optimality.js";
import { shaving } from "./constraints/propagation.js";
import type { AnyContractor } from "./contractor.js";
import { coercivity } from "./contractors/coercivity.js";
import { projection } from "./fits/projection.js";
import { fitStarts } from "./fits/starts.js";
import { SEQUENCE } from "./sequence.js";

/** By the member of `SEQUENCE` that they come before. */
const EXTRAS = new Map<AnyContractor, readonly AnyContractor[]>([
  [shaving, [dualFixing, incumbentLagrangian]],
  [boundTightening, [lagrangianTaylor]],
  [coercivity, [equationNewton, optimality, fitStarts, projection]],
]);

export const WITH_EXTRAS = {
  contractors: SEQUENCE.flatMap((each) => [...(EXTRAS.get(each) ?? []), each]),
} satisfies Strategy;
