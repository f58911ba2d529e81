import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { compileFile } from "../../compiler/node.js";
import { evaluators } from "../../runtime/module/evaluators.js";
import { minimize } from "../../runtime/node.js";
import { scratch } from "../cli/harness.js";
import { example, exampleBytes, nlText, OPTIMA, problemOf, read } from "./files.js";

const near = ([lo, hi]: readonly number[], x: number) => lo - 1e-13 <= x && x <= hi + 1e-13 && hi - lo < 1e-6;

async function solved(segments: string, counts = {}, options = {}) {
  const problem = await problemOf(nlText(segments, counts), options);
  return minimize(problem, { maximize: problem.maximize, maxBoxes: 5000 });
}

describe("the example models", () => {
  test.each(Object.entries(OPTIMA))(
    "%s has its optimum, and is one problem in all three forms",
    async (name, optimum) => {
      const problem = await compileFile(example(name));
      const result = minimize(problem, { maximize: problem.maximize });
      expect([result.status, near(result.optimum, optimum)]).toEqual(["solved", true]);
      expect(result.variables).toEqual(readFileSync(example(name).replace(/nl$/, "col"), "utf8").trim().split("\n"));
      for (const form of ["plain", "binary"]) {
        const other = await compileFile(example(`${form}/${name}`));
        expect(near(minimize(other, { maximize: other.maximize, valueOnly: true }).optimum, optimum)).toBe(true);
      }
    },
  );

  test("integers are known by their positions", async () => {
    const { constraints } = await compileFile(example("integers"));
    expect(constraints).toEqual([
      "disc",
      "budget",
      ...["n", "on", "k", "extra", "spare"].map((x) => `${x} is an integer`),
    ]);
  });

  test("one is proved infeasible", async () => {
    expect(minimize(await compileFile(example("infeasible"))).status).toBe("empty");
  });
});

describe("each operator agrees with JavaScript", () => {
  const UNARY = {
    13: "floor",
    14: "ceil",
    15: "abs",
    37: "tanh",
    38: "tan",
    39: "sqrt",
    40: "sinh",
    41: "sin",
    42: "log10",
    43: "log",
    44: "exp",
    45: "cosh",
    46: "cos",
    47: "atanh",
    49: "atan",
    50: "asinh",
    51: "asin",
    52: "acosh",
    53: "acos",
  };
  const [p, q, count] = ["o22 v0 n0", "o22 v1 n1", "o59 3 o22 v0 n0 o22 v1 n1 o22 v0 v1"];
  const total = (x, y) => +(x < 0) + +(y < 1) + +(x < y);
  const conditions = {
    "o22 v0 v1": (x, y) => x < y,
    "o23 v0 v1": (x, y) => x <= y,
    "o24 v0 v1": (x, y) => x === y,
    "o28 v0 v1": (x, y) => x >= y,
    "o29 v0 v1": (x, y) => x > y,
    "o30 v0 v1": (x, y) => x !== y,
    [`o20 ${p} ${q}`]: (x, y) => x < 0 || y < 1,
    [`o21 ${p} o34 ${q}`]: (x, y) => x < 0 && !(y < 1),
    [`o70 3 ${p} n2 ${q}`]: (x, y) => x < 0 && y < 1,
    [`o71 3 ${p} n0 ${q}`]: (x, y) => x < 0 || y < 1,
    [`o72 ${p} ${q} n1`]: (x, y) => !(x < 0) || y < 1,
    [`o73 ${p} ${q}`]: (x, y) => x < 0 === y < 1,
    "o1 v0 n2": (x) => x !== 2,
    "o21 o1 v0 n2 o34 o1 v1 n0.25": (x, y) => x !== 2 && y === 0.25,
    "o74 3 v0 v1 n2": (x, y) => new Set([x, y, 2]).size === 3,
    "o75 3 v0 v1 n2": (x, y) => new Set([x, y, 2]).size < 3,
    [`o62 n2 ${count}`]: (x, y) => total(x, y) >= 2,
    [`o63 n2 ${count}`]: (x, y) => total(x, y) <= 2,
    [`o66 n2 ${count}`]: (x, y) => total(x, y) === 2,
    [`o67 n2 ${count}`]: (x, y) => total(x, y) < 2,
    [`o68 n2 ${count}`]: (x, y) => total(x, y) > 2,
    [`o69 n2 ${count}`]: (x, y) => total(x, y) !== 2,
  };
  const cases = Object.entries({
    ...Object.fromEntries(Object.entries(UNARY).map(([code, name]) => [`o${code} v0`, (x) => Math[name](x)])),
    ...Object.fromEntries(
      Object.entries(conditions).map(([text, f]) => [`o35 ${text} s7 l-3`, (x, y) => (f(x, y) ? 7 : -3)]),
    ),
    "o1 o0 v0 n1.5 o2 v1 v0": (x, y) => x + 1.5 - y * x,
    "o3 o16 v0 v1": (x, y) => -x / y,
    "o4 v0 v1": (x, y) => x % y,
    "o5 v0 n-3": (x) => x ** -3,
    "o76 v0 n0.5": (x) => x ** 0.5,
    "o77 v0": (x) => x * x,
    "o78 n2 v1": (_, y) => 2 ** y,
    "o79 v0": (x) => 1 / (1 + Math.exp(-x)),
    "o80 v0 v1": (x, y) => Math.sign(x) * Math.abs(x) ** y,
    "o6 v0 v1": (x, y) => Math.max(x - y, 0),
    "o11 3 v0 v1 n1": (x, y) => Math.min(x, y, 1),
    "o12 3 v0 v1 n1": (x, y) => Math.max(x, y, 1),
    "o48 v0 v1": Math.atan2,
    "o54 3 v0 v1 v0": (x, y) => 2 * x + y,
    "o55 v0 v1": (x, y) => Math.trunc(x / y),
    "o58 o3 v0 n3 n2": (x) => Math.trunc((100 * x) / 3) / 100,
    "o60 3 v0 v1 n2": (x, y) => +(x === y) + +(x === 2),
    // Slopes 3, -1, 2 and 5, which change at -2, -1 and 1.
    "o64 4 n3 n-2 n-1 n-1 n2 n1 n5 v0": (x) => (x > 1 ? 5 * x - 3 : x > -1 ? 2 * x : x > -2 ? -x - 3 : 3 * x + 5),
    "o64 2 n1 n-1 n4 v0": (x) => (x > -1 ? 4 * x : x - 3),
  });
  const VALUES = [-2.5, -1.25, -0.5, 0.25, 2];

  test.each(cases)("%s", async (text, f) => {
    const { F } = evaluators(await problemOf(nlText(`O0_0 ${text} b 0_-3_3 0_-3_3`, { n: 2 })));
    for (const [x, y] of VALUES.flatMap((x) => VALUES.map((y) => [x, y]))) {
      const [lo, hi] = F([x, y].map((v) => [v, v]));
      const value = f(x, y);
      // A jump may leave both of its sides in the enclosure.
      const isTight = /^o(4|55) /.test(text) || hi - lo < 1e-9;
      expect(
        Number.isNaN(value) ? lo > hi : lo - 1e-13 <= value && value <= hi + 1e-13 && isTight,
        `at ${x}, ${y}`,
      ).toBe(true);
    }
  });
});

describe("what a model means", () => {
  test("its numbers are doubles, so 3 times 0.1 is not 0.3", async () => {
    const problem = await problemOf(nlText("C0 n0 O0_0 v0 r 4_0.3 b 4_0.1 J0_1 0_3", { rows: 1, J: 1 }));
    expect(minimize(problem).point).toBeNull();
    expect(minimize(problem, { equalityTolerance: 1e-12 }).status).toBe("solved");
  });

  test("defined variables may come in any order, and linear parts are added", async () => {
    const { optimum } = await solved("O0_1 v2 V2_1_0 0_2 o16 v1 G0_1 0_1 V1_0_0 o77 v0 b 3", { defined: 2, G: 1 });
    expect(near(optimum, 2.25)).toBe(true);
  });

  test("an integer exponent takes a negative base", async () => {
    const { optimum, point } = await solved("O0_0 o5 v0 o0 v1 n1 b 0_-2_-1 0_0_3", { n: 2, integers: 1 });
    expect([near(optimum, -8), point]).toEqual([true, [-2, 2]]);
  });

  test.each([
    ["a fixed variable", "o5 v0 v1 b 0_-2_1 4_3", 0, -8],
    ["a branch", "o5 v0 o35 o22 v0 n0 v1 n0.5 b 0_-2_1 0_1_3", 1, -8],
    ["n (n + 1) / 2", "o5 n-2 o3 o2 v1 o0 v1 n1 n2 b 0_0_0 0_0_2", 1, -8],
    ["n / 2", "o5 v0 o2 n0.5 v1 b 0_-2_1 0_1_7", 1, -8],
  ])("so does %s, where it is whole", async (name, segments, integers, least) => {
    const { optimum } = await solved(`O0_0 ${segments}`, { n: 2, integers });
    // Rounding may leave in doubt that a quotient is whole, and then only the lower end is sharp.
    expect(name.includes("/") ? [optimum[0], optimum[0]] : optimum).toSatisfy((ends) => near(ends, least));
  });

  test("further bounds that fix an exponent do not widen the domain", async () => {
    const { optimum } = await solved("O0_0 o5 v0 v1 b 0_-2_1 0_1_4", { n: 2 }, { bounds: "x[1]=3..3" });
    expect(near(optimum, 0)).toBe(true);
  });

  test("sums of integers are told apart, so four queens are placed", async () => {
    const diagonals = (sign) => `o74 4 v0 ${sign} v1 n1 ${sign} v2 n2 ${sign} v3 n3`;
    const segments = `L0 o74 4 v0 v1 v2 v3 L1 ${diagonals("o0")} L2 ${diagonals("o1")} O0_0 v0 b${" 0_1_4".repeat(4)}`;
    const { status, point } = await solved(segments, { n: 4, integers: 4, logical: 3 });
    expect([status, point]).toEqual(["solved", [2, 4, 1, 3]]);
  });

  test("a binary variable, or a defined one, may be a condition", async () => {
    const segments = "V2_0_0 o23 v0 n1 O0_0 o0 o35 v2 n0 o16 v0 o35 v1 n-1 n2 b 0_0_3 0_0_1";
    const { optimum, point } = await solved(segments, { n: 2, binaries: 1, defined: 1 });
    expect([near(optimum, -4), point]).toEqual([true, [3, 1]]);
  });

  test("a binary variable is 0 or 1, whatever its bounds", async () => {
    const { point } = await solved("O0_1 o0 v0 v1 b 0_-5_5 0_-5_5", { n: 2, binaries: 1, integers: 1 });
    expect(point).toEqual([1, 5]);
  });

  test("the linear part of a defined variable may use another", async () => {
    const { optimum } = await solved("V1_1_0 2_3 n1 V2_0_0 o77 v0 O0_0 v1 b 0_2_3", { defined: 2 });
    expect(near(optimum, 13)).toBe(true);
  });

  test("a row with no limits has to be defined", async () => {
    expect(near((await solved("C0 o39 v0 O0_0 v0 r 3 b 0_-1_1", { rows: 1 })).optimum, 0)).toBe(true);
  });

  test("a row may complement bounds that hold no number", async () => {
    expect((await solved("C0 v0 O0_0 v0 r 5_1_1 b 2_Infinity", { rows: 1 })).status).toBe("empty");
  });

  test("Windows line ends change nothing", async () => {
    const problem = await problemOf(`${exampleBytes("defined")}`.replaceAll("\n", "\r\n"));
    expect(near(minimize(problem).optimum, OPTIMA.defined)).toBe(true);
  });

  test("a binary file may be big-endian", async () => {
    const header = nlText("").replace("g3", "b3").replace("0 0 0 1", "0 0 2 1").slice(0, -1);
    // O0 0, then x * -2 with the constant as a short, and the bounds 1 and 2.5.
    const body = "4f 00000000 00000000 6f 00000002 76 00000000 73 fffe 62 30 3ff0000000000000 4004000000000000";
    const problem = await problemOf(Buffer.concat([Buffer.from(header), Buffer.from(body.replaceAll(" ", ""), "hex")]));
    expect(near(minimize(problem).optimum, -5)).toBe(true);
  });

  test("a count is exact", async () => {
    const two = "L0 o66 n2 o59 3 o28 v0 n1 o28 v1 n2 o28 v2 n3";
    const { optimum } = await solved(`${two} O0_0 o54 3 v0 v1 v2 b 0_0_5 0_0_5 0_0_5`, { n: 3, logical: 1 });
    expect(near(optimum, 3)).toBe(true);
  });

  test("a logical constraint holds", async () => {
    const { optimum } = await solved("L0 o20 o23 v0 n-2 o28 v0 n3 O0_0 o77 v0 b 0_-9_9", { logical: 1 });
    expect(near(optimum, 4)).toBe(true);
  });

  test.each([
    ["1", "0_0_5", "n1", 0],
    ["1", "0_0_5", "n-2", 2],
    ["3", "0_0_5", "n-7", 5],
    ["2", "0_-9_5", "n-7", 5],
  ])("a row of kind %s complements the bounds %s", async (sides, bounds, constant, x) => {
    const result = await solved(`C0 ${constant} r 5_${sides}_1 b ${bounds} J0_1 0_1`, { rows: 1, objectives: 0, J: 1 });
    expect([result.status, result.optimizers.length, result.point]).toEqual(["solved", 1, [expect.closeTo(x, 12)]]);
  });

  test.each(["b 0_2_1", "b 2_Infinity", "b 3 r 0_2_1"])("crossed limits, as in %s, are infeasible", async (limits) => {
    expect((await solved(`C0 v0 O0_0 v0 r 3 ${limits}`, { rows: 1 })).status).toBe("empty");
  });

  test("further bounds only narrow, and their decimals are exact", async () => {
    const within = async (bounds) => (await solved("O0_0 v0 b 0_0.0625_1", {}, { bounds })).optimum;
    expect(near(await within("-5..5"), 0.0625)).toBe(true);
    const [lo, hi] = await within("x=0.1..5");
    expect([lo < 0.1, near([lo, hi], 0.1)]).toEqual([true, true]);
    expect(await within("2..3")).toEqual([Infinity, Infinity]);
    await expect(within("log(8) / log(2) - 2..3")).rejects.toThrow(/too close/);
  });

  test("of several objectives one has to be chosen", async () => {
    const text = nlText("O0_0 v0 O1_1 v0 b 0_1_2", { objectives: 2 });
    await expect(read(text)).rejects.toThrow(/has 2 objectives/);
    const chosen = await Promise.all(
      ["1", "f[1]", "0"].map(async (name) => (await read(text, { export: name })).objective),
    );
    expect(chosen.map(({ maximize, isSystem }) => [maximize, isSystem])).toEqual([
      [undefined, undefined],
      [true, undefined],
      [undefined, true],
    ]);
  });

  test("the first local search is from the starting point", async () => {
    // sin(x·y) + sin(3·x + y) + (x - y)² / 100 + x / 50
    const waves = "O0_0 o54 4 o41 o2 v0 v1 o41 o0 o2 n3 v0 v1 o3 o77 o1 v0 v1 n100 o3 v0 n50 b 0_-9_9 0_-9_9";
    const best = async (start, maxBoxes) =>
      minimize(await problemOf(nlText(`${waves}${start}`, { n: 2 })), { maxBoxes });
    const { point, optimum } = await best("", 1e5);
    const gaps = await Promise.all(
      ["", ` x2 0_${point[0].toFixed(2)} 1_${point[1].toFixed(2)}`].map((start) => best(start, 3)),
    );
    expect(gaps.map((result) => result.optimum[1] - optimum[1] < 1e-6)).toEqual([false, true]);
  });

  test("names that do not fit the model are not used", async () => {
    const folder = scratch({
      "m.nl": `${exampleBytes("defined")}`,
      "m.col": "a\r\nb\r\nc\r\n",
      "m.row": "\ufeff</script>\r\ncost\r\n",
    });
    const { variables, constraints, warnings } = await compileFile(join(folder, "m.nl"));
    expect([variables, constraints]).toEqual([["x[0]", "x[1]"], ["</script>"]]);
    expect(warnings.map(({ message }) => message)).toEqual([expect.stringContaining("needs 2 names")]);
  });

  test("nor is a name that is too long", async () => {
    const folder = scratch({ "m.nl": nlText("O0_0 v0 b 3"), "m.col": "x".repeat(1001) });
    const { variables, warnings } = await compileFile(join(folder, "m.nl"));
    expect([variables, warnings[0].message]).toEqual([["x[0]"], expect.stringContaining("1,000 characters")]);
  });
});
