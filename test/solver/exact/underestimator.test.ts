/** The linear underestimator has all its rounding in its kernel, so that is compiled here, and held to exact fractions. */
import { buildProblem } from "../../../compiler/driver/build.js";
import { readExpression } from "../../../compiler/frontend/typescript/index.js";
import { instantiate } from "../../../runtime/module/machine.js";
import { linearUnderestimator } from "../../../runtime/search/bounds/underestimator.js";
import { exact, type Fraction, total } from "./fractions.js";
import { list, ordered, property, rig } from "./rig.js";

const tenth = (x: Fraction) => x.over(10);

/** Each has every kind of plane that a rational function can have: products, tangents, chords and least slopes. */
const CASES: [string, string, (x: Fraction[]) => Fraction][] = [
  [
    "a * b * c - (c - d) ** 2 + 0.1 * e ** 2 + (e - a) ** 3 - d * b + c * e",
    "-Infinity..Infinity",
    ([a, b, c, d, e]) =>
      total([
        a.times(b).times(c),
        c.minus(d).squared().negated(),
        tenth(e.squared()),
        e.minus(a).squared().times(e.minus(a)),
        d.times(b).negated(),
        c.times(e),
      ]),
  ],
  [
    "(a * b - c) / (1 + d ** 2) + 0.1 * abs(e - a) * d + (c - b) * e + a * d",
    "-1e200..1e200",
    ([a, b, c, d, e]) =>
      total([
        a.times(b).minus(c).over(d.squared().plus(1)),
        tenth(e.minus(a).abs().times(d)),
        c.minus(b).times(e),
        a.times(d),
      ]),
  ],
];

for (const [text, bounds, f] of CASES) {
  const { memory, kernels } = instantiate(buildProblem(readExpression(text, { bounds }).objective), 40);
  const underestimate = (_: Float64Array, inputs: Float64Array) => {
    memory.set(inputs.subarray(0, 14));
    kernels.underestimate0(0, 20, 0, 20);
    return [...memory.subarray(20, 32)];
  };

  property(`the linear underestimator of ${text} keeps a point, and is below f there`, 600, 0.2, (draw) => {
    const exponent = Math.min(draw.exponent(), 500);
    const point = list(5, () => draw.number(exponent));
    const { apply, context, node, keeps } = rig(
      point.map((x) => draw.around(x, exponent - draw.pick([0, 20]))),
      {},
      { underestimate },
    );
    const value = f(point.map(exact));
    context.incumbent.value = value.ceiling();
    apply(linearUnderestimator);
    keeps(point);
    return ordered(node.lower, value, 1e3 * Math.abs(value.near()));
  });
}
