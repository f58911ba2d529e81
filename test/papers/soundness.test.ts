/** The papers assume a smooth f on a bounded box. These are the objectives that they leave out. */
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { pathOf } from "../../bench/problems.js";
import { maximize, minimize } from "../../runtime/index.js";
import { expectAnswer, METHODS, problemOf, solve, width } from "./support.js";

const edgeCases = JSON.parse(readFileSync(pathOf("edge-cases.json"), "utf8"));

describe.each(METHODS)("%s", (method) => {
  const cases = edgeCases.filter(({ bounds }) => method === "csendes-ratz" || !bounds.includes(","));

  test.each(cases)("$name", ({ name, expression, bounds, minimum, minimizers, empty }) => {
    const result = solve(expression, bounds, { method, maxBoxes: 1e6 });
    if (empty) return expect(result).toMatchObject({ status: "empty", point: null, optimizers: [] });
    expectAnswer(result, minimum, minimizers);
    // The natural extension of x log x has no lower bound next to 0.
    if (name === "entropy" || name === "unbounded below") return expect(result.reason).toBe("precision");
    expect(result.status).toBe("solved");
    expect(width(result.optimum)).toBeLessThan(method === "csendes-ratz" ? 1e-8 : 1e-3);
  });

  test("maximizes", () => {
    const result = maximize(problemOf("1 - (x*x - 0.25)**2", "x=-1..2", method), { method });
    expectAnswer(result, "1", [["-0.5"], ["0.5"]]);
    expect(width(result.optimum)).toBeLessThan(2e-8);
    expect(Math.abs(result.point[0])).toBeCloseTo(0.5, 3);
  });

  test("keeps an end that is no double, and gives a point within it", () => {
    const result = maximize(problemOf("x", "x=0..0.1", method), { method });
    expectAnswer(result, "0.1", [["0.1"]]);
    expect(width(result.optimum)).toBeLessThan(1e-16);
    expect(result.point).toEqual([0.09999999999999999]);
  });

  test("solves for a variable fixed at a number that is no double", () => {
    const result = solve("3 * x", "x=0.1..0.1", { method });
    expect(result.status).toBe("solved");
    expectAnswer(result, "0.3", [["0.1"]]);
    expect(result.point[0]).toBeCloseTo(0.1, 15);
  });

  test("takes no upper bound from a box on which f may be undefined", () => {
    // F is finite on every box, but f is defined only from 0.5 up.
    const result = solve("x + 0 * sqrt(x - 0.5)", "x=0..1", { method });
    expectAnswer(result, "0.5", [["0.5"]]);
    expect(result.point[0]).toBeGreaterThanOrEqual(0.5);
    expect(result.definedEverywhere).toBe(false);
  });

  test("proves f defined from the pieces, where the whole box cannot", () => {
    const result = solve("log(x*x - 2*x + 1.5)", "x=0..2", { method, tolerance: 1e-4 });
    expect(result).toMatchObject({ status: "solved", definedEverywhere: true });
    expect(result.optimum[0]).toBeCloseTo(Math.log(0.5), 3);
  });

  test("finds a minimum on an unbounded interval, and no false one at infinity", () => {
    expectAnswer(solve("(x - 3)**2 + 1", "x=-Infinity..Infinity", { method }), "1", [["3"]]);
    const falling = solve("x", "x=-Infinity..0", { method });
    expect(falling).toMatchObject({ status: "stopped", reason: "precision" });
    expectAnswer(falling, "-Infinity");
  });

  test.each(["(x - 0.3)**2 + 0.1", "0.1 + 0*x"])("ends on %s with a tolerance that doubles cannot meet", (f) => {
    const result = solve(f, "x=0..1", { method, tolerance: 0 });
    expect(result).toMatchObject({ status: "stopped", reason: "precision" });
    expectAnswer(result, "0.1", [["0.3"]]);
    expect(width(result.optimum)).toBeLessThan(1e-15);
  });

  test("assumeInterior stops, with a valid enclosure, if it leaves no box", () => {
    const result = solve("x + 2", "x=0..1", { method, assumeInterior: true });
    expect(result).toMatchObject({ status: "stopped", reason: "assumption", optimizers: [] });
    expectAnswer(result, "2");
  });

  test.each([
    ["memory", { maxMemory: 0.001 }],
    ["boxes", { maxBoxes: 5 }],
  ])("is still right when it stops for %s", (reason, limit) => {
    const result = solve("sin(40 * x)**2 + x*x - x*x", "x=-1..2", { method, ...limit });
    expect(result).toMatchObject({ status: "stopped", reason });
    expectAnswer(result, "0", [["0"], ["1.5707963267948966192"]]);
  });
});

describe("a planted minimizer", () => {
  /** Each is 0 at t = 0 and positive elsewhere, within its side. `side` is in tenths, relative to the minimizer. */
  const shapes = [
    { f: (t) => `${t}**2`, side: [-13, 20] },
    { f: (t) => `${t}**2 * (2 + sin(9 * ${t}))`, side: [-20, 7] },
    { f: (t) => `abs(${t})`, side: [-10, 10] },
    { f: (t) => `max(3 * ${t}, -${t} / 2)`, side: [-4, 17] },
    { f: (t) => `sqrt(abs(${t}))`, side: [-10, 30] },
    { f: (t) => `sqrt(${t}) + ${t}`, side: [-10, 10] },
    { f: (t) => `(${t} > 0 ? 1 - ${t} / 4 : -${t})`, side: [-10, 10] },
    { f: (t) => `${t} * (3 - ${t})`, side: [0, 25] },
    { f: (t) => `exp(-${t}) - 1`, side: [-9, 0] },
    { f: (t) => `${t}`, side: [0, 0] },
  ];
  const tenths = (k) => (k / 10).toFixed(1);
  const variable = fc.record({ shape: fc.constantFrom(...shapes), at: fc.integer({ min: -20, max: 20 }) });

  test.each(METHODS)("is never lost by %s, on a face, a kink, a jump or the end of the domain", (method) => {
    const property = fc.property(
      fc.array(variable, { minLength: 1, maxLength: method === "csendes-ratz" ? 3 : 1 }),
      fc.integer({ min: -50, max: 50 }),
      fc.constantFrom("A", "B", "C", "D"),
      fc.boolean(),
      (variables, floor, rule, flip) => {
        const terms = variables.map(({ shape, at }, i) => `(${shape.f(`(x${i} - (${tenths(at)}))`)})`);
        const f = `${terms.join(" + ")} + ${terms[0]} * ${terms.at(-1)} + (${tenths(floor)})`;
        const bounds = variables.map(({ shape, at }, i) => `x${i}=${shape.side.map((k) => tenths(at + k)).join("..")}`);
        const problem = problemOf(flip ? `-(${f})` : f, bounds.join(), method);
        const result = minimize(problem, { method, rule, maximize: flip, tolerance: 1e-5, maxBoxes: 2e4 });
        expectAnswer(result, tenths(flip ? -floor : floor), [variables.map(({ at }) => tenths(at))]);
        // Rules A and D cannot see a cusp or a jump, and may need many more boxes to close in on one.
        if (variables.length > 1 && (rule === "A" || rule === "D") && result.reason === "boxes") return;
        expect(result.status, `${f} on ${bounds}`).toBe("solved");
        expect(width(result.optimum)).toBeLessThan(method === "csendes-ratz" ? 1e-5 : 0.01);
        expect(result.point).toEqual(variables.map(({ at }) => expect.closeTo(at / 10, 1)));
      },
    );
    fc.assert(property, { seed: 4, numRuns: 150 });
  });
});
