import { expect, test } from "vitest";
import { Grade } from "../../../runtime/module/problem.js";
import { AT, meanValueDown, outerPrune, pruningSteps } from "../../../runtime/papers/pruning.js";
import { meanValue } from "../../../runtime/search/bounds/mean-value.js";
import { monotonicity } from "../../../runtime/search/contractors/monotonicity.js";
import { pruning } from "../../../runtime/search/contractors/pruning.js";
import { Domain } from "../../../runtime/search/domain.js";
import { HUGE, stepped } from "../../functions/doubles.js";
import { atMost, exact, greatest, total } from "./fractions.js";
import { type Draw, list, ordered, property, rig } from "./rig.js";

/** A side with its centre and derivative, and the most that f can fall along it. */
function sideOf(draw: Draw, across: number, steep: number) {
  const [lo, c, hi] = list(3, () => draw.number(across)).sort((a, b) => a - b);
  const [dLo, dHi] = list(2, () => draw.number(steep)).sort((a, b) => a - b);
  const fall = greatest([exact(c).minus(lo).times(dHi), exact(c).minus(hi).times(dLo), 0]);
  return { lo, c, hi, dLo, dHi, fall };
}

function boxOf(draw: Draw) {
  const [across, steep] = [draw.exponent(), draw.exponent()];
  const sides = list(1 + draw.below(3), () => sideOf(draw, across, steep));
  const value = draw.number(Math.min(across + steep + draw.pick([0, 3, 20]), 1020));
  const box = rig(sides.map(({ lo, hi }) => [lo, hi]));
  box.expandAt(
    sides.map(({ c }) => c),
    value,
  );
  box.memory.set(
    sides.flatMap(({ dLo, dHi }) => [dLo, dHi]),
    box.node.gradient,
  );
  return { ...box, sides, value, fall: total(sides.map(({ fall }) => fall)) };
}

property("the mean-value form is below its exact value", 500, 0.85, (draw) => {
  const { apply, node, value, fall } = boxOf(draw);
  apply(meanValue);
  return ordered(node.lower, exact(value).minus(fall));
});

property("the mean-value form cuts out only points at which it is above the incumbent", 3000, 0.2, (draw) => {
  const { apply, context, node, sides, value, fall } = boxOf(draw);
  context.incumbent.value = value - Math.abs(value) * draw.positive(1);
  if (context.incumbent.value === -Infinity) return false;
  const tight: boolean[] = [];
  node.exclude = (i, from, to) => {
    const { c, dLo, dHi } = sides[i];
    const excess = exact(value).minus(context.incumbent.value).minus(fall).plus(sides[i].fall);
    if (atMost(excess, 0)) throw new Error("The form is not above the incumbent at the centre.");
    tight.push(dHi <= 0 || ordered(exact(c).minus(excess.over(dHi)), from));
    tight.push(dLo >= 0 || ordered(to, exact(c).minus(excess.over(dLo))));
  };
  apply(pruning);
  return tight.length > 0 && tight.every(Boolean);
});

test.each([
  [[-Infinity, Infinity], [0, 0], 1],
  [[0, 0], [-Infinity, Infinity], 1],
  [[-HUGE, HUGE], [-1, 1], -Infinity],
  [[0, Infinity], [0, Infinity], 1],
  [[-Infinity, 0], [0, 5e-324], -Infinity],
])("on the side %j with the derivative %j, the form's least value %d is kept", (side, derivative, lowest) => {
  const { apply, expandAt, context, node, memory, keeps } = rig([side]);
  expandAt([0], 1);
  memory.set(derivative, node.gradient);
  context.incumbent.value = Math.max(lowest, 0);
  apply(meanValue);
  apply(pruning);
  expect(node.lower).toBeLessThanOrEqual(Math.max(lowest, -HUGE));
  expect(node.lower).toBeGreaterThanOrEqual(lowest - 1e-15);
  keeps([Math.max(side[0], -HUGE)]);
});

property("monotonicity keeps a minimizer on a bound that is no double, and only its face", 200, 1, (draw) => {
  const [a, sign] = [draw.number(draw.exponent()), draw.pick([-1, 1])];
  const ends = [a, stepped(a, 1), stepped(a, 5), stepped(a, 6)];
  const domain = new Domain(Float64Array.of(ends[0], ends[3]), Float64Array.of(ends[1], ends[2]));
  const face = sign > 0 ? ends.slice(0, 2) : ends.slice(2);
  const { apply, node, memory, keeps, side } = rig([[ends[0], ends[3]]], {}, {}, domain);
  memory.set(sign > 0 ? [5e-324, Infinity] : [-Infinity, -5e-324], node.gradient);
  memory[node.grade] = draw.pick([Grade.DEFINED, Grade.OPEN, Grade.SMOOTH]);
  apply(monotonicity);
  keeps([total(face).times(0.5)]);
  return side(0).every((end, k) => end === face[k]);
});

function subinterval({ lo, hi, c, dLo, dHi }, value: number) {
  const memory = new Float64Array(3 * AT.SIZE);
  for (const X of list(3, (k) => k * AT.SIZE)) {
    memory.set([lo, hi], X + AT.LO);
    memory.set([dLo, dHi, c, c, value], X + AT.D);
    memory.set([-Infinity, -Infinity], X + AT.F_LEFT);
  }
  return memory;
}

property("the mean-value form of Sotiropoulos and Grapsa is below its exact value", 500, 0.85, (draw) => {
  const side = sideOf(draw, draw.exponent(), draw.exponent());
  const value = draw.number(draw.pick([0, 20]));
  return ordered(meanValueDown(subinterval(side, value), 0), exact(value).minus(side.fall));
});

property("their pruning steps stop short of where f can reach the level", 3000, 0.7, (draw) => {
  const { lo, c, hi } = sideOf(draw, draw.exponent(), 0);
  const [steep, high] = [draw.exponent(), draw.exponent()];
  const [dLo, dHi] = [-draw.positive(steep), draw.positive(steep)];
  const [level, value] = [draw.number(high), draw.number(high)].sort((a, b) => a - b);
  if (level === value) return false;
  const reach = (x: number, derivative: number) => exact(level).minus(value).over(derivative).plus(x);
  const memory = subinterval({ lo, hi, c, dLo, dHi }, value);
  pruningSteps(memory, 0, level, AT.SIZE, 2 * AT.SIZE);
  memory.set([value, value], AT.F_LEFT);
  outerPrune(memory, 0, level);
  return [
    ordered(reach(c, dHi), memory[AT.SIZE + AT.HI]),
    ordered(memory[2 * AT.SIZE + AT.LO], reach(c, dLo)),
    ordered(memory[AT.LO], reach(lo, dLo)),
    ordered(reach(hi, dHi), memory[AT.HI]),
  ].every(Boolean);
});

test("an infinite height with an unbounded derivative prunes nothing", () => {
  const memory = subinterval({ lo: -1, hi: 1, c: 0, dLo: -Infinity, dHi: Infinity }, 0);
  memory.set([Infinity, Infinity], AT.F_LEFT);
  outerPrune(memory, 0, 0);
  expect([memory[AT.LO], memory[AT.HI]]).toEqual([-1, 1]);
});
