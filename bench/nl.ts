/** How many of a folder's .nl models are settled in 10 s each: `npm run bench:nl -- FOLDER [--write]`. */
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { publish, table } from "./markdown.js";
import { solve } from "./processes.js";

const FLAGS = ["--value-only", "--time-limit", "10"];

function outcomeOf(file: string): string {
  try {
    const { status, point } = solve([file, ...FLAGS]).result;
    if (status !== "stopped") return status === "solved" ? "Solved" : "Proved infeasible";
    return point ? "Stopped, with a feasible point" : "Stopped, with none";
  } catch (error) {
    if (/: error: .*\n[\s\S]*^fix: /m.test((error as Error).message)) return "Refused";
    throw error;
  }
}

const { positionals } = parseArgs({ allowPositionals: true, options: { write: { type: "boolean" } } });
const [folder = fileURLToPath(new URL("../examples/nl", import.meta.url))] = positionals;
const counts = new Map<string, number>();
for (const name of readdirSync(folder).filter((file) => file.endsWith(".nl"))) {
  const outcome = outcomeOf(join(folder, name));
  console.error(`${name}: ${outcome}`);
  counts.set(outcome, (counts.get(outcome) ?? 0) + 1);
}
const rows = [...counts].sort((a, b) => b[1] - a[1]).map(([outcome, count]) => [outcome, `${count}`]);
publish("benchmarks.md", "nl", table(["In 10 s", "models"], rows));
