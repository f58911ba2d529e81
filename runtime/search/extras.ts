/** The contractors that a browser's main file has no room for. A search is as sure without them, but may be far longer. */
import type { Strategy } from "./auto.js";
import { minorant } from "./bounds/minorant.js";
import { treeBound, treeBoundBy } from "./bounds/tree.js";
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
import { treeProgramming } from "./tree/programming.js";

/** By the member of `SEQUENCE` that they come before. */
const EXTRAS = new Map<AnyContractor, readonly AnyContractor[]>([
  [shaving, [dualFixing, incumbentLagrangian]],
  [boundTightening, [lagrangianTaylor]],
  [coercivity, [equationNewton, optimality, fitStarts, projection, minorant]],
]);

export const fullTreeBound = treeBoundBy(treeProgramming);

export const WITH_EXTRAS = {
  contractors: SEQUENCE.flatMap((each) => [...(EXTRAS.get(each) ?? []), each === treeBound ? fullTreeBound : each]),
} satisfies Strategy;

/** A tree's rounds are for the whole domain, so the coordinator alone leads them. */
export const FOR_WORKERS = {
  contractors: WITH_EXTRAS.contractors.filter((each) => each !== fullTreeBound),
} satisfies Strategy;
