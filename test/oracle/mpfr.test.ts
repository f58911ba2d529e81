import { describe, expect, test } from "vitest";
import { Graph } from "../../compiler/graph/graph.js";
import { exp, expm1, log } from "../../compiler/graph/ops/exponential.js";
import { abs } from "../../compiler/graph/ops/piecewise.js";
import { atan2, sin } from "../../compiler/graph/ops/trigonometric.js";
import { Rational } from "../../runtime/numeric/rational.js";
import { op, valueOfTerm, variables } from "../kernels/terms.js";
import { derivativeAt, valueAt } from "./mpfr.js";

const g = new Graph();
const [x, y] = [0, 1].map((i) => g.variable(i, -Infinity, Infinity));

describe("the oracle", () => {
  test("brackets a value between neighbouring doubles", () => {
    expect(valueAt(g.pi, [])).toMatchObject({ lo: 3.141592653589793, hi: 3.1415926535897936 });
    expect(valueAt(g.constant(Rational.of(-1n, 10n)), [])).toMatchObject({ lo: -0.1, hi: -0.09999999999999999 });
    expect(valueAt(g.add(x, y), [1, 2])).toMatchObject({ lo: 3, hi: 3 });
  });

  test("knows the side of a value that is nearer to a double than its precision shows", () => {
    expect(valueAt(g.apply(sin, [x]), [5e-324])).toMatchObject({ lo: 0, hi: 5e-324 });
    expect(valueAt(g.apply(exp, [x]), [-1e300])).toMatchObject({ lo: 0, hi: 5e-324 });
    expect(valueAt(g.apply(expm1, [x]), [-183.18])).toMatchObject({ lo: -1, hi: -0.9999999999999999 });
    expect(valueAt(g.apply(exp, [x]), [1e300])).toMatchObject({ lo: Number.MAX_VALUE, hi: Infinity });
  });

  test("finds a double that is reached through inexact steps", () => {
    expect(valueAt(g.mul(g.div(x, y), y), [1, 49])).toMatchObject({ lo: 1, hi: 1 });
  });

  test("has one zero, and counts only the side of a branch that is taken", () => {
    expect(valueAt(g.apply(atan2, [y, x]), [-1, -0])).toMatchObject({ near: Math.PI });
    const guarded = g.select(g.less(g.zero, x), g.apply(log, [x]), y);
    expect(valueAt(guarded, [-1, 7])).toMatchObject({ lo: 7, hi: 7 });
    expect(valueAt(g.apply(log, [x]), [0])).toBe("undefined");
  });

  test("gives any base to an exponent that is whole by construction, and to no other", () => {
    const [a, b] = variables(2);
    const power = (exponent, ...point: number[]) => valueOfTerm(op("pow", a, exponent), point);
    expect(power(op("round", b), -2, 2.75)).toMatchObject({ lo: -8, hi: -8 });
    expect(power(op("max", b, 0), 0, -1)).toMatchObject({ lo: 1, hi: 1 });
    expect(power(op("round", b), 0, -1)).toBe("undefined");
    expect(power(op("div", op("round", b), 2), -2, 3)).toBe("undefined");
    expect(power(b, -2, 3)).toBe("undefined");
  });

  test("does not take a slope that a huge term hides for 0", () => {
    expect(derivativeAt(g.add(x, g.constant(Rational.of(3n ** 2000n))), [1], [0])).toBe("unsure");
  });

  test("takes one-sided and mixed derivatives", () => {
    expect(derivativeAt(g.apply(abs, [x]), [0], [0], -1)).toMatchObject({ near: -1 });
    expect(derivativeAt(g.mul(g.powi(x, 3), g.powi(y, 2)), [2, 5], [0, 1])).toMatchObject({ near: 120 });
  });
});
