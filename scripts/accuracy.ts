/**
 * Writes the two tables of docs/functions.md: `npm run accuracy`. It measures each function that is new or whose bound
 * has changed, and any that are named: `npm run accuracy exp log`, or `npm run accuracy all`.
 */
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { APPROXIMATED, type Approximated, worstError } from "../test/functions/accuracy.js";
import { EXPORTS } from "./math.js";

export const PAGE = fileURLToPath(new URL("../docs/functions.md", import.meta.url));

const SAMPLES = 200_000;

/** Replaces the rows of the table that has this heading. */
function withRows(page: string, heading: string, rows: readonly string[]): string {
  const lines = page.split("\n");
  const first = lines.indexOf(heading) + 2;
  if (first < 2) throw new Error(`${PAGE} has no table with the heading ${heading}`);
  return lines.toSpliced(first, lines.indexOf("", first) - first, ...rows).join("\n");
}

/** `seen` gives a function's worst error. It is told the one on the page, if that stands beside the present bound. */
export function updated(page: string, seen: (entry: Approximated, listed: number | undefined) => number): string {
  const errors = APPROXIMATED.map((entry) => {
    const start = `| \`${entry.name}\` | ${entry.approximation.error.toFixed(1)} | `;
    const row = page.split("\n").find((line) => line.startsWith(start));
    return `${start}${seen(entry, row ? Number.parseFloat(row.slice(start.length)) : undefined).toFixed(2)} |`;
  });
  const exports = EXPORTS.map(({ name, names, summary }) => `| \`${name}(${names.join(", ")})\` | ${summary} |`);
  return withRows(withRows(page, "| Export | Value |", exports), "| Function | Bound derived | Worst seen |", errors);
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const named = process.argv.slice(2);
  const unknown = named.find((name) => name !== "all" && !APPROXIMATED.some((entry) => entry.name === name));
  if (unknown !== undefined) throw new RangeError(`No case named ${unknown} has an approximation.`);
  const page = updated(readFileSync(PAGE, "utf8"), (entry, listed) => {
    if (listed !== undefined && !named.includes(entry.name) && !named.includes("all")) return listed;
    const worst = worstError(entry, SAMPLES);
    console.log(`${entry.name}: ${worst.toFixed(2)}, of at most ${entry.approximation.error}`);
    return worst;
  });
  writeFileSync(`${PAGE}.tmp`, page);
  renameSync(`${PAGE}.tmp`, PAGE);
}
