import { radiusAbout } from "../../../runtime/numeric/rounding.js";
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
  sum.narrow(Infinity);
  return ordered(sum.lower, least([at(lo), at(hi)]), 1000);
});

// The margin of a later step mostly covers for an earlier one, so each step is also held to its own inputs.
property("one more row is added outward to what a sum has so far", 2000, 0.99, (draw) => {
  // A product's own margin hides the least where it lies just below a power of 2, and its factor just above one.
  const [value, partial, weight] = [1.05, 1, 1.8].map((x) => draw.pick([x, -x]) * draw.between(1, 1.03));
  const [level, start] = [draw.between(0, 0.04), draw.below(2) * draw.scaled(0, 8)];
  const rows = {
    list: [{ variables: [0] }],
    onBox: { memory: [partial, partial], partials: () => 0 },
    atCentre: { lo: () => value, hi: () => value },
  };
  const sum = new Combination(rows as unknown as PlainRows, new Float64Array(2), new Float64Array(2));
  sum.constant = start;
  sum.partials.fill(start);
  sum.add(0, weight, level);
  const slope = exact(partial).times(weight).plus(start);
  ordered(sum.partials[0], slope);
  ordered(slope, sum.partials[1]);
  return ordered(sum.constant, exact(value).minus(level).times(weight).plus(start), 1000);
});

property("the terms of a sum of rows, their total and the room above it are rounded outward", 6000, 0.99, (draw) => {
  const { sum, lo, c, hi } = drawSum(draw);
  const ceiling = draw.number();
  sum.narrow(ceiling);
  const products = [lo, hi].flatMap((x) => [...sum.partials].map((p) => exact(x).minus(c).times(p)));
  ordered(sum.terms[0], least(products));
  ordered(sum.lower, exact(sum.constant).plus(sum.terms[0]));
  return ordered(exact(ceiling).minus(sum.lower), sum.room, 1000);
});

property("a side keeps each point at which its term is within the room", 20000, 0.05, (draw) => {
  const { sum, box, lo, c, hi } = drawSum(draw);
  sum.narrow(Infinity);
  sum.narrow(sum.lower + draw.positive());
  const edges = [...sum.partials]
    .filter((p) => p !== 0)
    .map((p) => exact(sum.terms[0]).plus(sum.room).over(p).plus(c))
    .filter((x) => atMost(lo, x) && atMost(x, hi));
  return edges.flatMap((x) => [ordered(box[0], x, 1000), ordered(x, box[1], 1000)]).includes(true);
});

property("narrowing by a sum of rows keeps each point at which it can be low enough", 6000, 0.1, (draw) => {
  const { sum, box, lo, c, hi, constant, slopes } = drawSum(draw);
  sum.narrow(Infinity);
  const ceiling = sum.lower + draw.positive();
  sum.narrow(ceiling);
  const edges = slopes
    .filter(({ top }) => top !== 0n)
    .map((slope) => exact(ceiling).minus(constant).over(slope).plus(c))
    .filter((x) => atMost(lo, x) && atMost(x, hi));
  return edges.flatMap((x) => [ordered(box[0], x, 1000), ordered(x, box[1], 1000)]).includes(true);
});

property("a radius reaches both ends of its side", 500, 0.99, (draw) => {
  const [lo, c, hi] = list(3, () => draw.number()).sort((a, b) => a - b);
  return ordered(greatest([exact(c).minus(lo), exact(hi).minus(c)]), radiusAbout(c, lo, hi));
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
