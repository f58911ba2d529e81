/** Each rewrite against each operation. `FUZZ_SCALE=110` makes it 100,000 searches. */
import { describe, expect, test } from "vitest";
import { compile } from "../../compiler/index.js";
import { minimize } from "../../runtime/index.js";
import { Random } from "../functions/doubles.js";
import { SEED, scaled } from "../kernels/terms.js";
import { atMost, dot } from "../solver/exact/fractions.js";
import { audit } from "./audit.js";
import { FAULTS, withFault } from "./faults.js";
import { AIMS, generate } from "./generator.js";
import CASES from "./wrong-answers.json" with { type: "json" };

/** Objective number `round` of an aim, with all that is found out about it. */
function attempt(aim: string, round: number, trials?: number) {
  const random = new Random(1000 * round + Object.keys(AIMS).indexOf(aim));
  const { f, bounds } = generate(random, AIMS[aim]);
  return audit(random, f, bounds, trials);
}

const has = ([lo, hi]: readonly number[], decimal: string) => lo <= Number(decimal) && Number(decimal) <= hi;

async function expectRight({ expression, bounds, minimum, minimizers = [] }: (typeof CASES)[number]) {
  const problem = await compile(expression, { bounds });
  const result = minimize(problem, { maxBoxes: 50_000 });
  expect(has(result.optimum, minimum), `${result.optimum} has ${minimum}`).toBe(true);
  for (const point of minimizers) {
    expect(result.optimizers?.some(({ box }) => box.every((side, i) => has(side, point[i])))).toBe(true);
  }
  return { result, mismatches: problem.warnings.filter(({ file }) => file === "<compiler>") };
}

test.each(CASES)("the minimum is right for $name", async (known) => {
  const { result, mismatches } = await expectRight(known);
  expect(mismatches).toEqual([]);
  if (!known.mayStop) expect(result.status).toBe("solved");
});

test("a point at which a guard binds is on the guard's defined side", async () => {
  const bounds = [[-3, 5], [1, 2], [-1, 1], [-10, -1], [-10, 10], [-10, 2], ...Array(12).fill([-2, 3])];
  const names = bounds.map((_, i) => `x${i}`);
  const squares = names.slice(1).map((x) => `${x} ** 2`);
  const f = `max(${names.join(" + ")} < 40 ? x1 * log2(x0 / -0.5) : 0.5, 2.7) + (cos(3 * x0) + x0 / 10) + ${squares.join(" + ")}`;
  const problem = await compile(f, { bounds: Object.fromEntries(names.map((x, i) => [x, bounds[i]])) });
  const { point } = minimize(problem, { maximize: true, maxBoxes: 300, bounds: { x0: [1, 5] } });
  expect(atMost(40, dot(point, Array(18).fill(1)))).toBe(true);
});

test.each(Object.keys(AIMS))("no search is wrong, and no kernel fails many more trials, on %s", (aim) => {
  const { rounds = 10 } = AIMS[aim];
  let [solves, solved] = [0, 0];
  for (let round = 0; round < scaled(rounds); round++) {
    const found = attempt(aim, 100 * SEED + round, 96);
    expect(found.wrong).toBeUndefined();
    expect(found.mismatch).toBeUndefined();
    solves += found.solves;
    solved += found.solved;
  }
  // A search that never rules anything out is never wrong.
  expect(solves).toBeGreaterThan(scaled(6 * rounds));
  expect(solved).toBeGreaterThan(0.25 * solves);
  if (process.env.FUZZ_SCALE) console.log(`${aim}: ${solves} searches, of which ${solved} finished`);
});

describe.each(FAULTS)("when $name", (fault) => {
  test("the generator finds a wrong answer, on which the check at compile time also fails", async () => {
    const isFound = await withFault(fault, () =>
      Array.from({ length: 400 }).some((_, round) => {
        const { wrong, mismatch } = attempt(fault.aim, round);
        return wrong && mismatch;
      }),
    );
    expect(isFound).toBe(true);
  });

  test("compiling warns, and the answer is right all the same", async () => {
    const known = CASES.find(({ name }) => name === fault.example);
    const { mismatches } = await withFault(fault, () => expectRight(known));
    expect(mismatches).toEqual([
      expect.objectContaining({ message: expect.stringMatching(/the kernel \w+ does not/) }),
    ]);
  });
});
