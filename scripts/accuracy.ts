/** Prints the table of errors in docs/functions.md: `npm run accuracy [samples]`. */
import { SUBJECTS, worstError } from "../test/functions/accuracy.js";

const samples = Number(process.argv[2] ?? 100_000);
if (!Number.isInteger(samples) || samples < 1)
  throw new RangeError("The number of samples must be a positive integer.");

console.log("| Function | Bound derived | Worst seen |\n|---|--:|--:|");
for (const [name, { error }] of Object.entries(SUBJECTS)) {
  console.log(`| \`${name}\` | ${error.toFixed(1)} | ${worstError(name, samples).toFixed(2)} |`);
}
