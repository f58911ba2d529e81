/** Tree dynamic programming: the bounds of a term, what a message does between levels, and the two sweeps. */
import { Grade } from "../../../runtime/module/problem.js";
import { midpoint } from "../../../runtime/numeric/rounding.js";
import { Bag } from "../../../runtime/search/tree/bag.js";
import { Cell, Grid, Limit } from "../../../runtime/search/tree/grid.js";
import { Message } from "../../../runtime/search/tree/message.js";
import { Term } from "../../../runtime/search/tree/term.js";
import { exact, type Fraction, least, total } from "./fractions.js";
import { type Draw, list, ordered, property, rig } from "./rig.js";

const axesOf = (box: number[][]) => box.map(([lo, hi], variable) => ({ variable, lo, hi, delay: 0 }));
const usage = { bytes: 0 };

function childrenOf({ data, width }: Grid, cell: number): number[] {
  return list(
    (data[cell + Cell.END] - data[cell + Cell.CHILDREN]) / width,
    (k) => data[cell + Cell.CHILDREN] + k * width,
  );
}

const cornerOf = ({ data, axes }: Grid, cell: number, c: number) =>
  axes.map((_, k) => data[cell + Cell.BOX + 2 * k + ((c >> k) & 1)]);

/** The function at `field` of a cell, at a point. */
function valueAt({ data, corners }: Grid, cell: number, field: number, point: number[]): Fraction {
  const shares = point.map((x, k) => {
    const [lo, hi] = data.subarray(cell + Cell.BOX + 2 * k);
    return lo === hi ? exact(0) : exact(x).minus(lo).over(exact(hi).minus(lo));
  });
  const weighted = (c: number) =>
    shares.reduce((value, t, k) => value.times((c >> k) & 1 ? t : exact(1).minus(t)), exact(data[cell + field + c]));
  return total(list(corners, weighted));
}

property("a term's bound is below its mean-value or Taylor form at each corner", 600, 0.4, (draw) => {
  const d = 2 + draw.below(2);
  const isSecondOrder = draw.below(2) === 0;
  // In a lopsided case, all there is is a product that underflows, and is then multiplied by a long step.
  const isLopsided = draw.below(10) === 0;
  const [across, steep] = [draw.pick([0, 0, 0, -530, 60]), isLopsided ? -1068 : draw.exponent()];
  const box = list(d, (i) => list(2, () => draw.number(isLopsided ? (i ? -60 : 600) : across)).sort((a, b) => a - b));
  const interval = (isZero: boolean) => (isZero ? [0, 0] : draw.around(draw.number(steep), steep));
  const slopes = list(d, () => interval(isLopsided));
  const hessian = list(d, (i) => list(i + 1, (j) => interval(isLopsided && i === j)));
  const value = isLopsided ? 0 : draw.number(draw.pick([0, 20, -1068]));
  if (box.every(([lo, hi]) => lo === hi)) return false;
  const { context, memory } = rig(list(5, () => [0, 1]));
  // The bounds of lower order are far down, so that the one under test is taken.
  const gradient = (_, onBox, __, atCentre) => {
    const wide = slopes.map(() => [-Infinity, Infinity]);
    memory.set([-1e230, Infinity, Grade.SMOOTH, Grade.SMOOTH, ...(isSecondOrder ? wide : slopes).flat()], onBox);
    memory.set([value, value, Grade.SMOOTH, Grade.SMOOTH, ...slopes.flat()], atCentre);
  };
  const curvature = (_, out) => memory.set(hessian.flat(2), out);
  const term = new Term(
    axesOf(box),
    { variables: [], gradient, hessian: isSecondOrder ? curvature : undefined },
    context,
  );
  if (term.data[term.bound] === -1e230) return false;
  return list(term.corners, (c) => {
    const steps = cornerOf(term, 0, c).map((x, i) => exact(x).minus(midpoint(box[i][0], box[i][1])));
    const changes = steps.map((step, i) => least(slopes[i].map((slope) => step.times(slope))));
    const bends = hessian.flatMap((row, i) =>
      row.map(([lo, hi], j) =>
        least(
          (i === j ? [lo, 0] : [lo, hi]).map((h) =>
            steps[i]
              .times(steps[j])
              .times(h)
              .over(i === j ? 2 : 1),
          ),
        ),
      ),
    );
    return ordered(term.data[term.bound + c], total([exact(value), ...changes, ...(isSecondOrder ? bends : [])]));
  }).every(Boolean);
});

/** Divides some cells, and returns each with those above it. */
function grow(draw: Draw, grid: Grid, depth: number, path = [0]): number[][] {
  const cell = path[path.length - 1];
  if (path.length > depth || (path.length > 1 && draw.below(3) > 0)) return [path];
  grid.divide(cell, path.length - 1, usage);
  return [path, ...childrenOf(grid, cell).flatMap((child) => grow(draw, grid, depth, [...path, child]))];
}

property("each cell of a settled message is below all that was written on any part of it", 150, 0.5, (draw) => {
  const box = list(1 + draw.below(2), () => [draw.number(), draw.number()].sort((a, b) => a - b));
  const axes = axesOf(box).map((axis) => ({ ...axis, delay: draw.below(4) === 0 ? 1 : 0 }));
  const message = new Message(axes, 2);
  const paths = grow(draw, message, 2);
  const { bound, corners } = message;
  message.clear(bound);
  // A plane loses nothing but rounding. Noise tries the rest.
  const [height, slopes, noise] = [draw.number(4), box.map(() => draw.number(4)), draw.below(4) === 0 ? 1 : 0];
  const written = paths.filter(() => draw.below(3) > 0).map((path) => path[path.length - 1]);
  for (const cell of written) {
    for (let c = 0; c < corners; c++) {
      const plane = cornerOf(message, cell, c).reduce((sum, x, k) => sum + slopes[k] * x, height);
      message.data[cell + bound + c] = plane + noise * draw.number(2);
    }
  }
  const before = Object.assign(new Grid(axes, 2), { data: message.data.slice() });
  message.settle(bound);
  const leaves = paths.filter((path) => childrenOf(message, path[path.length - 1]).length === 0);
  const checks = leaves.flatMap((path) =>
    list(corners, (c) => {
      const point = cornerOf(message, path[path.length - 1], c);
      const values = path.filter((cell) => written.includes(cell)).map((cell) => valueAt(before, cell, bound, point));
      return (
        values.length === 0 ||
        path.map((cell) => ordered(valueAt(message, cell, bound, point), least(values), 1e3)).every(Boolean)
      );
    }),
  );
  return checks.every(Boolean);
});

property(
  "a message that is received is below the sender's, whichever of the two has the finer cells",
  100,
  0.5,
  (draw) => {
    const box = list(1 + draw.below(2), () => [draw.number(), draw.number()].sort((a, b) => a - b));
    const axes = axesOf(box).map((axis) => ({ ...axis, delay: draw.below(4) === 0 ? 1 : 0 }));
    const [sender, receiver] = list(2, () => new Message(axes, 2));
    const [sent, received] = [sender, receiver].map((message) => grow(draw, message, 1 + draw.below(3)));
    const { outside, corners } = sender;
    sender.clear(outside);
    const leaves = sent.map((path) => path[path.length - 1]).filter((cell) => childrenOf(sender, cell).length === 0);
    for (const cell of leaves) for (let c = 0; c < corners; c++) sender.data[cell + outside + c] = draw.number(4);
    sender.settle(outside);
    receiver.receive(outside, sender.copy());

    const holds = ({ data }: Grid, cell: number, point: number[]) =>
      point.every((x, k) => data[cell + Cell.BOX + 2 * k] < x && x < data[cell + Cell.BOX + 2 * k + 1]);
    const point = box.map(([lo, hi]) => lo + ((hi - lo) * (2 * draw.below(16) + 1)) / 32);
    const leaf = leaves.find((cell) => holds(sender, cell, point));
    if (leaf === undefined) return false;
    for (const cell of received.map((path) => path[path.length - 1]).filter((each) => holds(receiver, each, point)))
      ordered(valueAt(receiver, cell, outside, point), valueAt(sender, leaf, outside, point));
    return true;
  },
);

property("the sweeps are below the least sum over all corners, on a chain and on a ring", 150, 0.95, (draw) => {
  const [a, b, c, d] = axesOf(list(4, () => [0, 1]));
  // Most sums of these are exact, so the one that is not decides.
  const number = () => (draw.below(7) - 3) * (draw.below(4) === 0 ? 2 ** 53 : 1) * (draw.below(8) === 0 ? 2 ** -53 : 1);
  const termOn = (...axes) => {
    const term = new Grid(axes, 1);
    term.data.set(list(term.corners, number), term.bound);
    return term;
  };
  const isRing = draw.below(2) === 0;
  const terms = [termOn(c, d), termOn(b, c), termOn(a, b), ...(isRing ? [termOn(a, d)] : [])];
  const sums = new Float64Array(8);
  const bags = [new Bag(isRing ? [a, c, d] : [c, d], [terms[0], ...terms.slice(3)], sums)];
  bags.push(new Bag(isRing ? [a, b, c] : [b, c], [terms[1], bags[0].message], sums));
  bags.push(new Bag([a, b], [terms[2], bags[1].message], sums));
  bags.push(new Bag([a], [bags[2].message], sums));
  for (const bag of bags) Array.from(bag.sweepUp());
  for (const bag of bags.toReversed()) Array.from(bag.sweepDown(Limit.OCCUPIED, new Float64Array(4)));

  const sumAt = (grids: Grid[], choice: number) =>
    total([
      exact(0),
      ...grids.map((term) =>
        valueAt(
          term,
          0,
          term.bound,
          term.axes.map(({ variable }) => (choice >> variable) & 1),
        ),
      ),
    ]);
  const lowest = least(list(16, (choice) => sumAt(terms, choice)));
  // The terms that lie outside the first bag.
  const { message } = bags[0];
  for (let choice = 0; choice < 16; choice++) {
    const point = message.axes.map(({ variable }) => (choice >> variable) & 1);
    ordered(valueAt(message, 0, message.outside, point), sumAt(terms.slice(1, 3), choice));
  }
  return bags.map((bag) => ordered(bag.lowest, lowest, 2 ** 50)).every(Boolean);
});

property("what goes down to a bag is below the sum less that bag's own share", 100, 0.9, (draw) => {
  const axes = axesOf([[0, 1]]);
  const below = new Message(axes, 2);
  const [sums, shares] = list(2, () => Float64Array.from(list(2, () => draw.number())));
  below.data.set(shares, below.bound);
  below.clear(below.outside);
  new Bag(axes, [below], sums).send(2, below.outside, 0, 1, Infinity);
  return list(2, (c) => ordered(below.data[below.outside + c], exact(sums[c]).minus(shares[c]))).every(Boolean);
});
