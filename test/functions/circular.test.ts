/** The sine and the cosine where they are so small that only the direction of the range reduction keeps them enclosed. */
import { describe, expect, test } from "vitest";
import { anglesWith } from "../../compiler/interval/elementary/arcs.js";
import { isValue, valueAt } from "../oracle/mpfr.js";
import { CASES, instantiate } from "./cases.js";
import { Random } from "./doubles.js";
import { contains, enclose } from "./enclose.js";

const [sin, cos] = ["sin", "cos"].map((name) => instantiate(CASES.filter((entry) => entry.name === name)[0]).root);

test("the doubles nearest to multiples of π/2 are enclosed, and keep their signs", () => {
  for (const base of [0, 204_500, 1e9]) {
    for (let k = base + 1; k < base + 120; k++) {
      for (const x of [k, -k].map((quarters) => quarters * (Math.PI / 2))) {
        const root = k % 2 === 0 ? sin : cos;
        const [value, [lo, hi]] = [valueAt(root, [x]), enclose(root, [[x, x]])];
        expect(isValue(value) && contains([lo, hi], value) && lo * hi > 0, `${x}`).toBe(true);
        expect(hi - lo).toBeLessThan(2e-29 * Math.abs(x) + 2e-15 * Math.abs(hi));
      }
    }
  }
});

test("the sine of a tiny x reaches below x, and not across 0", () => {
  for (let x = Number.MIN_VALUE; x < 1e-280; x *= 3) {
    const [[lo, hi], [low, high]] = [x, -x].map((each) => enclose(sin, [[each, each]]));
    expect(lo >= 0 && lo < x && x <= hi && low <= -x && -x < high && high <= 0, `${x}`).toBe(true);
  }
});

describe.each([
  ["sine", sin, 0.25],
  ["cosine", cos, 0],
])("the angles with a given %s", (_, root, crest) => {
  const random = new Random(11);

  test("include each angle that has it, at any distance from an end, an extremum or 0", () => {
    for (let trial = 0; trial < 3000; trial++) {
      const quarters = Math.round(random.between(-1, 1) * random.pick([4, 1e3, 1e9, 1e12]));
      const x = quarters * (Math.PI / 2) + random.between(-1, 1) * random.pick([0, 1e-12, 1e-6, 0.01, 1]);
      const [below, above] = [0, 1].map(() => random.pick([0, 1e-9, 0.1, 3, 50, Infinity]) * random.between(0.5, 1));
      const [least, most] = enclose(root, [[x, x]]);
      const value = { lo: random.pick([least, -1, -Infinity]), hi: random.pick([most, 1, Infinity]) };
      const { lo, hi } = anglesWith(value, { lo: x - below, hi: x + above }, crest);
      expect(lo <= x && x <= hi, `${x}`).toBe(true);
    }
  });

  test("reach within 1.2% of the first and the last", () => {
    for (let trial = 0; trial < 200; trial++) {
      const reach = random.between(0.01, 3);
      const [first, last] = [-3, 5].map((turns) => (turns + crest) * 2 * Math.PI);
      const { lo, hi } = anglesWith({ lo: Math.cos(reach), hi: 1 }, { lo: first - 3.1, hi: last + 3.1 }, crest);
      for (const found of [first - lo, hi - last]) expect(Math.abs(found / reach - 1.006)).toBeLessThan(0.006);
    }
  });
});
