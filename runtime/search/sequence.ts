import { leastSquares } from "./bounds/least-squares.js";
import { meanValue, upperBound } from "./bounds/mean-value.js";
import { naturalExtension } from "./bounds/natural.js";
import { taylor } from "./bounds/taylor.js";
import { treeBound } from "./bounds/tree.js";
import { linearUnderestimator } from "./bounds/underestimator.js";
import { boundTightening, linearRelaxation } from "./constraints/linear.js";
import { constraintPropagation, shaving } from "./constraints/propagation.js";
import type { AnyContractor } from "./contractor.js";
import { coercivity } from "./contractors/coercivity.js";
import { concavity } from "./contractors/concavity.js";
import { monotonicity } from "./contractors/monotonicity.js";
import { newton } from "./contractors/newton.js";
import { belowIncumbent, stationarity } from "./contractors/propagation.js";
import { pruning } from "./contractors/pruning.js";

/**
 * The bounding tests and contractors, in the order in which a node meets them. Every search needs `naturalExtension`
 * and `upperBound`, and one with constraints `constraintPropagation`, whose results the later ones read. Each of the others can be left out.
 * extras.ts adds to them.
 */
export const SEQUENCE: readonly AnyContractor[] = [
  // Before any evaluation.
  constraintPropagation,
  treeBound,
  belowIncumbent,
  // First order.
  naturalExtension,
  monotonicity,
  linearUnderestimator,
  upperBound,
  meanValue,
  pruning,
  // With constraints.
  shaving,
  linearRelaxation,
  boundTightening,
  // Second order.
  coercivity,
  leastSquares,
  taylor,
  concavity,
  newton,
  stationarity,
];
