/** Each function of `igoc/math`: as plain JavaScript, and as the compiler reads it. */
import { describe, expect, test } from "vitest";
import { readExpression } from "../../compiler/frontend/typescript/index.js";
import { plainValue } from "../../compiler/graph/ops/library.js";
import { EXPORTS, mathCode } from "../../scripts/math.js";
import { compiled, readSource } from "../frontend/support.js";
import { isValue, valueAt } from "../oracle/mpfr.js";
import { CASES, instantiate } from "./cases.js";
import { LEAST, Random } from "./doubles.js";
import { contains, ensure, ROUNDS } from "./enclose.js";

const plain = await import(`data:text/javascript,${encodeURIComponent(mathCode())}`);

describe.each(EXPORTS)("$name", (exported) => {
  const { name, names } = exported;
  const entry = CASES.find((each) => each.name === name);
  const { root } = instantiate(entry);
  const randomPoint = (random: Random) => names.map(() => random.double(entry.places));

  test("in JavaScript it is within its bound, and is the double that the compiler expects", () => {
    const random = new Random(4);
    let judged = 0;
    for (let round = 0; round < ROUNDS; round++) {
      const point = randomPoint(random);
      const [got, truth] = [plain[name](...point), valueAt(root, point)];
      expect(got, `at ${point}`).toBe(plainValue(exported, point));
      if (truth === "undefined") ensure(!Number.isFinite(got), "it is no real number", { point, got });
      if (!isValue(truth) || entry.approximation.covers?.(point[0], point[1]) === false) continue;
      const allowed = (entry.approximation.error + 1) * Math.max(2 ** -53 * Math.abs(truth.near), LEAST);
      ensure(got === truth.near || Math.abs(got - truth.near) <= allowed, "it is accurate", { point, got, truth });
      judged++;
    }
    expect(judged).toBeGreaterThan(ROUNDS / 4);
  });

  test("it converts its arguments as the functions of Math do", () => {
    expect([plain[name](), plain[name](...names.map(() => NaN))]).toEqual([NaN, NaN]);
    expect(plain[name](...names.map(() => "0.75"))).toBe(plain[name](...names.map(() => 0.75)));
  });

  test("a file can import it, and an expression knows its name", async () => {
    const call = `${name}(${names})`;
    const file = await readSource(`import { ${name} } from "igoc/math";\nexport default (${names}) => ${call};`);
    const random = new Random(5);
    for (const { F } of [file, readExpression(call)].map(compiled)) {
      const points = Array.from({ length: 20 }, () => randomPoint(random));
      const known = points.filter((point) => isValue(valueAt(root, point)));
      expect(known.length).toBeGreaterThan(0);
      for (const point of known) expect(contains(F(point.map((x) => [x, x])), valueAt(root, point))).toBe(true);
    }
  });
});

test("the limits at infinity and at a pole are those of the real functions", () => {
  const { erf, erfc, lgamma } = plain;
  expect([-Infinity, -0, Infinity].map(erf)).toEqual([-1, -0, 1]);
  expect([-Infinity, 0, 28, Infinity].map(erfc)).toEqual([2, 1, 0, 0]);
  expect([-1.5, 0, 1, 2, 1e306, Infinity].map(lgamma)).toEqual([NaN, Infinity, 0, 0, Infinity, Infinity]);
});
