/**
 * Makes data.json: simulated speeds of a star that a planet pulls to and fro, on 30 nights spread over 60 days.
 *
 *   npx tsx examples/fit/make-data.ts > examples/fit/data.json
 */
import { seeded } from "../random.js";

const TRUTH = { period: 4.7, sine: 40, cosine: -25, drift: 12 };
const NOISE = 8;

const random = seeded(2024);
/** Twelve uniform numbers add up to nearly a normal one, with variance 1. */
const normal = (): number => Array.from({ length: 12 }, random).reduce((sum, x) => sum + x, -6);
const rounded = (x: number): number => Number(x.toFixed(2));

const days = Array.from({ length: 30 }, () => rounded(60 * random() - 30)).sort((a, b) => a - b);
const nights = days.map((day) => {
  const angle = (2 * Math.PI * day) / TRUTH.period;
  const speed = TRUTH.drift + TRUTH.sine * Math.sin(angle) + TRUTH.cosine * Math.cos(angle) + NOISE * normal();
  return `  { "day": ${day}, "speed": ${rounded(speed)} }`;
});
console.log(`[\n${nights.join(",\n")}\n]`);
