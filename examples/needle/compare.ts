/**
 * Looks for a needle with a million random points, and then with intervals, which cannot step over it.
 *
 *   npx tsx examples/needle/compare.ts
 */
import { compileFile } from "igoc/node";
import { minimize } from "igoc/runtime";
import { seeded } from "../random.js";
import needle, { bounds } from "./needle.js";

const SAMPLES = 1_000_000;

const random = seeded(7);
const within = ([lo, hi]: number[]): number => lo + (hi - lo) * random();
let least = Infinity;
for (let k = 0; k < SAMPLES; k++) least = Math.min(least, needle(within(bounds.x), within(bounds.y)));
console.log(`Sampling: the least of ${SAMPLES} values is ${least.toFixed(6)}`);

const { status, optimum, point, stats } = minimize(await compileFile(new URL("needle.ts", import.meta.url)));
console.log(`igoc: ${status} with ${stats.nfe} evaluations. The minimum lies in [${optimum.join(", ")}]`);
console.log(`The best point is (${point?.join(", ")})`);
