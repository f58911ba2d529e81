import { productDown, productUp, quotientDown, quotientUp, sumDown, sumUp } from "../../../runtime/numeric/directed.js";
import { HUGE, stepped } from "../../functions/doubles.js";
import { exact } from "./fractions.js";
import { ordered, property } from "./rig.js";

property("directed operations bracket the exact result between near doubles", 4000, 1, (draw) => {
  const [a, b] = [0, 1].map(() => (draw.below(2) ? draw.double() : draw.number(draw.exponent())));
  const size = Math.abs(b) || 1;
  const results = [
    [sumDown(a, b), exact(a).plus(b), sumUp(a, b)],
    [productDown(a, b), exact(a).times(b), productUp(a, b)],
    [quotientDown(a, size), exact(a).over(size), quotientUp(a, size)],
  ] as const;
  return results.every(([lo, value, hi]) => {
    ordered(lo, value);
    ordered(value, hi);
    return Math.min(hi, HUGE) <= stepped(Math.max(lo, -HUGE), 4);
  });
});
