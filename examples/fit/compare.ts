/**
 * Fits one orbit twice: with a local optimizer, and with igoc.
 *
 *   npx tsx examples/fit/compare.ts
 */
import { compileFile } from "igoc/node";
import { minimize } from "igoc/runtime";
import nights from "./data.json" with { type: "json" };
import { levenbergMarquardt } from "./levenberg-marquardt.js";
import misfit, { bounds, residuals } from "./orbit.js";

type Orbit = Parameters<typeof misfit>;

// A natural start: the size and the mean of the speeds, and a period from the middle of its range.
const speeds = nights.map(({ speed }) => speed);
const swing = (Math.max(...speeds) - Math.min(...speeds)) / 2;
const mean = speeds.reduce((sum, speed) => sum + speed) / speeds.length;
const fitFrom = (period: number): Orbit =>
  levenbergMarquardt((x) => residuals(...(x as Orbit)), [period, swing, 0, mean]) as Orbit;

const [shortest, longest] = bounds.period;
const local = fitFrom((shortest + longest) / 2);
console.log(`Levenberg-Marquardt: period ${local[0].toFixed(4)} days, misfit ${misfit(...local).toFixed(2)}`);

// The same file that has just run as ordinary code is now compiled to interval code.
const { status, optimum, point, optimizers = [] } = minimize(await compileFile(new URL("orbit.ts", import.meta.url)));
if (status !== "solved" || point === null) throw new Error(`The search ended as ${status}.`);
console.log(`igoc:                period ${point[0].toFixed(4)} days, misfit ${optimum[1].toFixed(2)}`);
console.log(`Proved: no orbit in the bounds has a misfit below ${optimum[0]}.`);
for (const { box } of optimizers) console.log(`The best period may lie in [${box[0].join(", ")}].`);

const starts = Array.from({ length: 100 }, (_, k) => shortest + ((longest - shortest) * (k + 0.5)) / 100);
const lucky = starts.filter((period) => misfit(...fitFrom(period)) < 1.001 * optimum[1]);
console.log(`Of ${starts.length} evenly spaced starting periods, ${lucky.length} lead the local method there.`);
