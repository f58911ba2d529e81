import { describe, expect, test } from "vitest";
import { type BoundsOption, type Reading, readExpression } from "../../compiler/frontend/typescript/index.js";
import { expectValues, readSource, refusalOf } from "./support.js";

const summary = ({ objective }: Reading) =>
  objective.variables
    .map(({ name, node }) => `${name}=${node.range.lo}..${node.range.hi}`.replace("=-Infinity..Infinity", ""))
    .join();

describe("the variables of an expression", () => {
  test.each<[string, BoundsOption | undefined, string]>([
    ["y + sin(x) * PI", undefined, "y,x"],
    ["y + x", "x=0..1, y = -2 .. 2", "x=0..1,y=-2..2"],
    ["y + x", "-5..5", "y=-5..5,x=-5..5"],
    ["y + x", "-5..5,x=1..max(2, 3)", "x=1..3,y=-5..5"],
    ["y + x", "0..1,2..3", "y=0..1,x=2..3"],
    ["x", "x=0..1,unused=1/2..Infinity", "x=0..1,unused=0.5..Infinity"],
    ["E * min", "E=0..1,min=0..0.5", "E=0..1,min=0..0.5"],
    ["x[0] + x[2]", "0..1", "x[0]=0..1,x[1]=0..1,x[2]=0..1"],
    ["x[0] + x[1]", "x=0..1,x[1]=2..3", "x[0]=0..1,x[1]=2..3"],
    [
      "x.reduce((s, v) => s + v)",
      [
        [0, 1],
        [2, 3],
      ],
      "x[0]=0..1,x[1]=2..3",
    ],
    ["[1, 2].map((k) => k * t)[1]", undefined, "t"],
    ["a * b", { b: [0, 0.1], a: [-Infinity, 1] }, "b=0..0.1,a=-Infinity..1"],
  ])("%s with %j", (text, bounds, expected) => expect(summary(readExpression(text, { bounds }))).toBe(expected));
});

describe("the variables of a file", () => {
  test.each<[string, string, string | undefined, string]>([
    ["x: number, y: number", "", undefined, "x,y"],
    ["x: number, y: number", "", "y=0..1", "x,y=0..1"],
    ["x: number, y: number", "{ y: [2, 3], x: [0, 1] }", undefined, "x=0..1,y=2..3"],
    ["x: number, y: number", "[[0, 1], [2, 3]]", "y=5..5", "x=0..1,y=5..5"],
    ["x: number, k = 2", "[[0, 1]]", undefined, "x=0..1"],
    ["x: number, k = 2", "[[0, 1], [2, 3]]", undefined, "x=0..1,k=2..3"],
    ["x: number[], n = x.length", "[[0, 1], [2, 3]]", "-5..5", "x[0]=-5..5,x[1]=-5..5"],
    ["x: Float64Array", "[[0, 1], [2, 3]]", "x[1]=7..8", "x[0]=0..1,x[1]=7..8"],
    ["x: number[]", "{ x: [[0, 1]] }", undefined, "x[0]=0..1"],
    ["x: number[]", "", "x[1]=0..1,x[0]=2..3", "x[0]=2..3,x[1]=0..1"],
    ["x: number[]", "{ a: [0, 1], b: [2, 3] }", undefined, "a=0..1,b=2..3"],
    ["x: [number, number]", "", "0..1", "x[0]=0..1,x[1]=0..1"],
    ["x", "[[0, 1], [2, 3]]", undefined, "x[0]=0..1,x[1]=2..3"],
    ["...x: number[]", "[[0, 1], [2, 3]]", undefined, "x[0]=0..1,x[1]=2..3"],
    ["[a, b]: number[]", "{ b: [2, 3], a: [0, 1] }", undefined, "a=0..1,b=2..3"],
    ["[a, ...x]: number[]", "[[0, 1], [2, 3]]", undefined, "a=0..1,x[1]=2..3"],
    ["{ a, b, k = 1 }", "{ b: [2, 3], a: [0, 1] }", undefined, "a=0..1,b=2..3"],
    ["p: { a: number; b: number }", "[[0, 1], [2, 3]]", undefined, "a=0..1,b=2..3"],
  ])("(%s) with %s and %s", async (parameters, declared, bounds, expected) => {
    const text = `${declared && `export const bounds = ${declared};`}\nexport function f(${parameters}) { return 1 }`;
    expect(summary(await readSource(text, { bounds }))).toBe(expected);
  });

  test("arguments follow the names, and not the order of the bounds", async () => {
    const text =
      "export const bounds = { b: [-9, 9], a: [-9, 9] };\nexport const g = () => 0, f = (a, k = 5, b = 1) => a - k * b;";
    expectValues(await readSource(text, { export: "f" }), [[1, 2]], (a, b) => a - 5 * b);
  });
});

test("a bound is a real number, and is rounded both ways", () => {
  const [x, y, z] = readExpression("x", { bounds: "x=0.1..PI,y=0.1..1/10,z=-1e400..2" }).objective.variables;
  expect([x.node.range.lo, ...x.inner, x.node.range.hi]).toEqual([
    0.09999999999999999,
    0.1,
    Math.PI,
    3.1415926535897936,
  ]);
  expect([y.node.range.lo, y.node.range.hi, ...y.inner]).toEqual([0.09999999999999999, 0.1, 0.1, 0.09999999999999999]);
  expect([z.node.range.lo, z.inner[0]]).toEqual([-Infinity, -Number.MAX_VALUE]);
});

test.each<[BoundsOption, RegExp]>([
  ["x=1..0", /above its upper bound/],
  ["x=0.30000000000000000001..0.3", /above its upper bound/],
  ["x=sqrt(2)*sqrt(3)..sqrt(6)", /too close/],
  ["x=0..log(-1)", /not a real number/],
  ["x=Infinity..Infinity", /no real number/],
  ["x=1e400..1e500", /beyond the largest double/],
  ["x=-Infinity..-exp(1000)", /beyond the largest double/],
  ["x=0..inf", /`Infinity`/],
  ["x=0..1,x=0..2", /twice/],
  ["x=0...5", /two ways/],
  ["x=[0,1]", /lower\.\.upper/],
  ["x=0..", /lower\.\.upper/],
  ["", /lower\.\.upper/],
  ["y=0..1", /`x` is not defined.*bounds/],
  ["x=0..1,a b=0..1", /name of a variable/],
  ["x[999999999]=0..1", /limit/],
  [{ x: [0, Number.NaN] }, /not a real number/],
  [{ x: [0, 1, 2] }, /pair/],
  [{ x: ["0", "1"] as never }, /pair|number/],
  [
    [
      [0, 1],
      [0, 1],
    ],
    /bounds for 2 variables/,
  ],
])("the bounds %j are refused", async (bounds, cause) => {
  expect((await refusalOf(() => readExpression("x", { bounds }))).message).toMatch(cause);
});
