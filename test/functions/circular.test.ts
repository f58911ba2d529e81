/** The sine and the cosine where they are so small that only the direction of the range reduction keeps them enclosed. */
import { expect, test } from "vitest";
import { isValue, valueAt } from "../oracle/mpfr.js";
import { CASES, instantiate } from "./cases.js";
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
