/** `lookup` and `rank` against exact fractions, on every target, written out and rolled into loops. */

import { expect, test } from "vitest";
import { wasmCode } from "../../compiler/driver/targets.js";
import { interpret } from "../../compiler/emit/interpreter.js";
import { printLink } from "../../compiler/emit/js/program.js";
import { Graph } from "../../compiler/graph/graph.js";
import { lookup, rank } from "../../compiler/graph/ops/tables.js";
import { lowerProgram } from "../../compiler/lower/program.js";
import { instantiate } from "../../runtime/module/machine.js";
import { FORMAT, Grade } from "../../runtime/module/problem.js";
import { parseDecimal } from "../../runtime/numeric/decimal.js";
import { Rational } from "../../runtime/numeric/rational.js";
import { isValue, valueAt } from "../oracle/mpfr.js";
import { seeded } from "./support.js";

/** Encloses the nodes, of one variable, on two boxes at once. All targets must give the same ends. */
function machines(g: Graph, outputs) {
  const x = g.variable(0, -Infinity, Infinity);
  const padding = Array.from({ length: 1600 }, (_, k) => g.add(x, g.number(k + 1)));
  const objective = { name: "f", graph: g, root: x, variables: [{ name: "x", node: x, inner: [0, 0] as const }] };
  const codes = [outputs, [...outputs, ...padding]].flatMap((all) => {
    const kernels = [{ name: "value", outputs: all }];
    return [wasmCode(kernels), { link: new Function(`return ${printLink(lowerProgram(kernels), objective)}`)() }];
  });
  codes.push({ link: interpret([{ name: "value", outputs }]) });
  const all = codes.map((code) => instantiate({ format: FORMAT, code }, 8000));
  return (box: number[]) => {
    const results = all.map(({ memory, kernels }) => {
      memory.set([Number.NaN, 1e300, ...box]);
      kernels.value(0, 4, 2, 4000);
      return outputs.map((_, k) => [memory[4000 + 2 * k] + 0, memory[4001 + 2 * k] + 0]);
    });
    for (const result of results) expect(result).toEqual(results[0]);
    return results[0];
  };
}

test.each([2, 3, 8, 13, 100])("a table of %d entries", (n) => {
  const [g, random, first] = [new Graph(), seeded(n), -4];
  const entries = Array.from({ length: n }, (_, k) =>
    g.constant(Rational.of(BigInt(1000 * random.whole(-99, 99) + k), 10n)),
  );
  const node = g.apply(lookup(g, entries, first), [g.variable(0, -Infinity, Infinity)]);
  const run = machines(g, [node, g.grade(node)]);
  const placeOf = (x: number) => Math.min(Math.max(Math.round(x) - first, 0), n - 1);
  const hull = (from: number, to: number) => {
    const some = entries.slice(Math.max(from, 0), to + 1);
    return [Math.min(...some.map(({ range }) => range.lo)), Math.max(...some.map(({ range }) => range.hi))];
  };
  for (let k = 0; k < 300; k++) {
    const lo = random.whole(4 * first - 6, 4 * (first + n) + 2) / 4;
    const box = k === 0 ? [-Infinity, Infinity] : [lo, lo + random.pick([0, 0.25, 1, random.whole(0, n)])];
    const [[value, grade], [from, to]] = [run(box), box.map(placeOf)];
    const exact = hull(from, to);
    if (to - from <= 1) expect(value).toEqual(exact);
    expect([value[0] <= exact[0], value[1] >= exact[1]]).toEqual([true, true]);
    if (to > from) expect(grade[0]).toBe(Grade.DEFINED);
    if (box[0] === box[1] && Number.isInteger(lo)) expect(grade[0]).toBe(Grade.SMOOTH);
    if (k < 9) expect(valueAt(node, [lo])).toMatchObject({ lo: entries[placeOf(lo)].range.lo });
  }
});

test("a rank, at its steps and at the doubles next to them", () => {
  const g = new Graph();
  const places = ["-1e400", "-2.5", "-0.1", "0", "1e-400", "3e-308", "0.1", "0.10000000000000000001", "1", "1e400"];
  const steps = places.flatMap((text, k) =>
    [[false, true], [true], [false]][k % 3].map((isStrict) => ({
      at: g.constant(parseDecimal(text)),
      isStrict,
    })),
  );
  const node = g.apply(rank(g, steps), [g.variable(0, -Infinity, Infinity)]);
  const run = machines(g, [node, g.grade(node)]);
  const passed = (x: number) =>
    steps.filter(({ at, isStrict }) => Rational.fromDouble(x).compare(at.exact) >= Number(isStrict)).length;
  const ends = steps.flatMap(({ at }) => [at.range.lo, at.range.hi]).filter(Number.isFinite);
  const points = [...new Set([...ends, -Number.MIN_VALUE, 1 - 2 ** -53, 1 + 2 ** -52, -7, 0.5])].sort((a, b) => a - b);
  for (const [k, lo] of points.entries()) {
    for (const hi of points.slice(k)) {
      const [value, grade] = run([lo, hi]);
      expect([value[0] <= passed(lo), value[1] >= passed(hi)], `${lo} ${hi}`).toEqual([true, true]);
      const touches = steps.some(
        ({ at }) => Rational.fromDouble(lo).compare(at.exact) <= 0 && Rational.fromDouble(hi).compare(at.exact) >= 0,
      );
      if (touches) expect(grade[0]).toBe(Grade.DEFINED);
    }
  }
  for (const x of [-7, -2.5, 0.5, 1 - 2 ** -53, 1, 1 + 2 ** -52]) {
    expect(run([x, x])[0]).toEqual([passed(x), passed(x)]);
    const answer = valueAt(node, [x]);
    expect(isValue(answer) && answer.near).toBe(passed(x));
  }
  expect(run([0.25, 0.75])[1][0]).toBe(Grade.SMOOTH);
});
