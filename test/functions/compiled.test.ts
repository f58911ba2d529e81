/** Each function as it is compiled, under several declared bounds, since those decide what code is left. */
import { expect, test } from "vitest";
import { buildProblem } from "../../compiler/driver/build.js";
import { gradient } from "../../compiler/graph/derivatives.js";
import { evaluators } from "../../runtime/module/evaluators.js";
import { Grade } from "../../runtime/module/problem.js";
import { isValue, valueAt } from "../oracle/mpfr.js";
import { CASES, instantiate } from "./cases.js";
import { Random } from "./doubles.js";
import { contains, enclose, ensure, isProper, ROUNDS } from "./enclose.js";

const BOUNDS = [
  [-Infinity, Infinity],
  [0, 30],
  [-0.75, 0.5],
  [1.5, 4],
];

/** To the accuracy that is promised, and with both ends taken as equal once they are near overflow. */
const isNear = (a: number, b: number): boolean =>
  Math.abs(a - b) <= 1e-11 * Math.abs(b) + 1e-15 || (a * b > 0 && Math.min(Math.abs(a), Math.abs(b)) > 1e250);

test.each(CASES)("$name is enclosed by each target, and the two compiled ones agree bit for bit", (entry) => {
  const { name, arity, places } = entry;
  const random = new Random(9);
  const drawn = Array.from({ length: ROUNDS / 200 }, () =>
    Array.from({ length: arity }, () => random.interval(places)),
  );
  for (const bounds of [...BOUNDS.map((range) => Array(arity).fill(range)), ...drawn]) {
    const { g, root, variables: nodes } = instantiate(entry, bounds);
    const variables = nodes.map((node, i) => ({ name: "xy"[i], node, inner: bounds[i] }));
    const objective = { name: "f", graph: g, root, variables };
    const [wasm, js, interpreter] = (["wasm", "js", "interpreter"] as const).map((target) =>
      evaluators(buildProblem(objective, { target, method: "csendes-ratz" })),
    );
    const partials = gradient(g, root, arity);

    for (let round = 0; round < 24; round++) {
      const point = bounds.map((range) => random.inside(range, places));
      const box = point.map((x, i) => {
        const other = round % 2 ? x : random.pick([...bounds[i], random.inside(bounds[i], places)]);
        return [Math.min(x, other), Math.max(x, other)];
      });
      const results = [wasm.F(box), ...wasm.gradient(box)];
      expect([js.F(box), ...js.gradient(box)], JSON.stringify({ bounds, box })).toEqual(results);

      const value = valueAt(root, point);
      if (!isValue(value)) continue;
      const plain = [root, ...partials].map((node) => enclose(node, box));
      const isSmooth = enclose(g.grade(root), box)[0] === Grade.SMOOTH;
      for (const [f, ...slopes] of [results, [interpreter.F(box), ...interpreter.gradient(box)]]) {
        const evidence = { name, bounds, box, point, value, f, slopes, plain };
        ensure([f, ...slopes].every(isProper) && contains(f, value), "the value is enclosed", evidence);
        // Ranges may make an enclosure narrower than the rules alone do, but never wider.
        const isNoWider = (x: number[], [lo, hi]: number[]): boolean =>
          (x[0] >= lo || isNear(x[0], lo)) && (x[1] <= hi || isNear(x[1], hi));
        ensure(isNoWider(f, plain[0]), "the value is as tight as the rule's", evidence);
        if (!isSmooth || round % 2 === 0) continue;
        const meets = (x: number[], [lo, hi]: number[]): boolean => x[0] <= hi && lo <= x[1];
        const agree = slopes.every((x, i) => meets(x, plain[i + 1]) && isNoWider(x, plain[i + 1]));
        ensure(agree, "the slopes at a point are the rules'", evidence);
      }
    }
  }
});
