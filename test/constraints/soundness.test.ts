import { expect, test } from "vitest";
import { Random } from "../functions/doubles.js";
import { SEED, scaled } from "../kernels/terms.js";
import { audit } from "./audit.js";
import { FLAVOUR_NAMES, randomCase } from "./problems.js";

test.each(FLAVOUR_NAMES.map((flavour, k) => [flavour, k] as const))(
  "no contractor loses a planted point of the %s problems",
  (flavour, k) => {
    const random = new Random(SEED + k);
    const results = Array.from({ length: scaled(6) }, (_, j) => audit(random, randomCase(random, flavour, j % 3 > 0)));
    // A search that never rules anything out, or never proves a point feasible, would pass the audit.
    expect(results.filter((result) => result?.status === "solved").length).toBeGreaterThan(0.25 * results.length);
  },
);
