/**
 * npm run bench:fits -- FOLDER [NAME…]: proves each fit of a folder on one thread, and checks its sum of squares. The
 * folder has NAME.csv for each, and a reference.json that gives each name a `model`, `bounds` and `sumOfSquares`.
 */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Result } from "../runtime/result.js";
import { publish, table, whole } from "./markdown.js";
import { igoc } from "./processes.js";

interface Reference {
  readonly model: string;
  readonly bounds: string;
  readonly sumOfSquares: string;
}

/** Makes the command end with its processor time, in microseconds. */
const TIMER = `data:text/javascript,process.on("exit", () => console.error(process.cpuUsage().user))`;

/** A fit that takes fewer boxes shares one row with the others like it. */
const FEW_BOXES = 250;

const [folder, ...names] = process.argv.slice(2).filter((arg) => arg !== "--write");
if (folder === undefined) throw new Error("Give the folder of the fits.");
const references: Record<string, Reference> = JSON.parse(readFileSync(join(folder, "reference.json"), "utf8"));

function measure(name: string) {
  const { model, bounds, sumOfSquares } = references[name];
  const flags = ["--bounds", bounds, "--value-only", "--threads", "1", "--time-limit", "300", "--json"];
  const { stdout, stderr } = igoc(["fit", join(folder, `${name}.csv`), "-e", model, ...flags], ["--import", TIMER]);
  const { status, optimum, variables, stats, fit }: Result & { fit: { rows: number } } = JSON.parse(stdout);
  // The reference has 11 digits.
  if (optimum[0] > Number(sumOfSquares) * (1 + 1e-10)) throw new Error(`${name}: ${optimum} is above ${sumOfSquares}.`);
  const seconds = Number(stderr.trim().split("\n").at(-1)) / 1e6;
  return { name, isProved: status === "solved", rows: fit.rows, values: variables.length, boxes: stats.boxes, seconds };
}

const all = (names.length > 0 ? names : Object.keys(references)).map(measure);
const easy = all.filter(({ isProved, boxes }) => isProved && boxes < FEW_BOXES);
const most = (key: "rows" | "values" | "boxes" | "seconds"): number => Math.max(...easy.map((each) => each[key]));
const rows = all
  .filter((each) => !easy.includes(each))
  .sort((a, b) => b.seconds - a.seconds)
  .map((each) => ({ ...each, name: each.isProved ? each.name : `${each.name} (not proved)` }));
if (easy.length > 0) {
  const name = `${easy.length} others, at most`;
  rows.push({
    name,
    isProved: true,
    rows: most("rows"),
    values: most("values"),
    boxes: most("boxes"),
    seconds: most("seconds"),
  });
}
const cells = rows.map((row) => [
  row.name,
  whole(row.rows),
  whole(row.values),
  whole(row.boxes),
  row.seconds.toFixed(1),
]);
publish("benchmarks.md", "fits", table(["Fit", "rows", "values", "boxes", "time, s"], cells));
