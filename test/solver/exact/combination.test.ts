import { Combination, reachFrom } from "../../../runtime/search/verify/combination.js";
import type { PlainRows } from "../../../runtime/search/verify/rows.js";
import { atMost, exact, greatest, least, total } from "./fractions.js";
import { type Draw, list, ordered, property } from "./rig.js";

/** A weighted sum of rows in one variable, on enclosures that are written by hand, and its exact form. */
function drawSum(draw: Draw) {
  const [lo, c, hi] = list(3, () => draw.number()).sort((a, b) => a - b);
  const terms = list(1 + draw.below(2), () => ({
    weight: draw.number() || 1,
    level: draw.below(2) * draw.number(),
    value: draw.below(2) * draw.number(),
    partial: draw.around(draw.number()),
  }));
  // Where the second row cancels the first, a later margin cannot cover for an earlier one.
  if (terms.length === 2 && draw.below(2)) {
    const [a, b] = terms;
    b.weight = -1;
    b.level = 0;
    if (draw.below(2)) b.value = a.weight * (a.value - a.level);
    else b.partial = draw.around(a.weight * a.partial[0]);
  }
  const rows = {
    list: terms.map(() => ({ variables: [0] })),
    onBox: { memory: terms.flatMap(({ partial }) => partial), partials: (r) => 2 * r },
    atCentre: { lo: (r) => terms[r].value, hi: (r) => terms[r].value },
  };
  const box = Float64Array.of(lo, hi);
  const sum = new Combination(rows as unknown as PlainRows, box, Float64Array.of(c, c));
  for (const [r, { weight, level }] of terms.entries()) sum.add(r, weight, level);

  const constant = total(terms.map(({ weight, value, level }) => exact(value).minus(level).times(weight)));
  const slopes = [least, greatest].map((end) =>
    total(terms.map(({ weight, partial }) => end(partial.map((p) => exact(p).times(weight))))),
  );
  const at = (x) => least(slopes.map((slope) => exact(x).minus(c).times(slope))).plus(constant);
  return { sum, box, lo, c, hi, constant, slopes, at };
}

property("a sum of rows is bounded below its exact mean-value form", 6000, 0.99, (draw) => {
  const { sum, lo, hi, at } = drawSum(draw);
  return ordered(sum.least(), least([at(lo), at(hi)]), 1000);
});

property("narrowing by a sum of rows keeps each point at which it can be low enough", 6000, 0.1, (draw) => {
  const { sum, box, lo, c, hi, constant, slopes } = drawSum(draw);
  const [bound, room] = [sum.least(), draw.positive()];
  sum.narrow(room);
  const edges = slopes
    .filter(({ top }) => top !== 0n)
    .map((slope) => exact(bound).plus(room).minus(constant).over(slope).plus(c))
    .filter((x) => atMost(lo, x) && atMost(x, hi));
  return edges.flatMap((x) => [ordered(box[0], x, 1000), ordered(x, box[1], 1000)]).includes(true);
});

property("a reach is above its exact value", 2000, 0.99, (draw) => {
  const [change, rate] = [draw.number(), draw.positive()];
  const start = draw.below(2) ? -change / rate : draw.number();
  return ordered(
    exact(change).over(rate).plus(start),
    reachFrom(start, change, rate),
    Math.abs(start) + Math.abs(change / rate),
  );
});
