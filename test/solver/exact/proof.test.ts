import { meanValueBound } from "../../../runtime/search/verify/unconstrained.js";
import { exact, least } from "./fractions.js";
import { list, ordered, property } from "./rig.js";

property("the second proof's mean-value form is below its exact value", 4000, 0.9, (draw) => {
  const [lo, c, hi] = list(3, () => draw.number()).sort((a, b) => a - b);
  const derivative = list(2, () => draw.number()).sort((a, b) => a - b);
  const change = least([lo, hi].flatMap((x) => derivative.map((d) => exact(x).minus(c).times(d))));
  // Where f(c) cancels the change, the last rounding cannot cover for those before it.
  const value = draw.below(4) ? -change.near() : draw.number(4);
  const [partials, box, centre] = [derivative, [lo, hi], [c, c]].map((ends) => Float64Array.from(ends));
  return ordered(meanValueBound(value, partials, box, centre), change.plus(value), Math.abs(value));
});
