/** npm run bench:verify: which of the test problems `--verify` proves again, given no limit, and at what cost. */
import { duration } from "../compiler/tools/text/layout.js";
import { resolveOptions } from "../runtime/options.js";
import { Run } from "../runtime/run.js";
import { WITH_EXTRAS } from "../runtime/search/extras.js";
import { Verification } from "../runtime/search/verify/verification.js";
import { publish, table, whole } from "./markdown.js";
import { checkAnswer, compileProblem, type Reference, references } from "./problems.js";

interface Cost {
  readonly name: string;
  readonly verified: boolean;
  /** Of the second proof alone. */
  readonly boxes: number;
  readonly seconds: number;
  /** Its boxes, over those of the search. */
  readonly ratio: number;
}

async function measure(reference: Reference): Promise<Cost> {
  const run = new Run(await compileProblem(reference.name, "auto"), resolveOptions(), undefined, WITH_EXTRAS);
  run.advance(Infinity);
  const first = run.result();
  checkAnswer(reference, first);
  const verification = new Verification(run, first);
  verification.advance(Infinity);
  const { verified = false, stats } = verification.result();
  const [boxes, seconds] = [stats.boxes - first.stats.boxes, stats.seconds - first.stats.seconds];
  return { name: reference.name.split("/")[1], verified, boxes, seconds, ratio: boxes / first.stats.boxes };
}

const median = (values: number[]): number => values.sort((a, b) => a - b)[values.length >> 1];

const rows: string[][] = [];
const failed: Cost[] = [];
for (const folder of ["univariate", "csendes-ratz", "hard"] as const) {
  const costs: Cost[] = [];
  for (const reference of references(folder)) costs.push(await measure(reference));
  const proved = costs.filter(({ verified }) => verified);
  const of = (figure: "boxes" | "seconds" | "ratio"): number[] => proved.map((cost) => cost[figure]);
  failed.push(...costs.filter(({ verified }) => !verified));
  rows.push([
    folder,
    `${proved.length} of ${costs.length}`,
    whole(median(of("boxes"))),
    `${median(of("ratio")).toFixed(1)}×`,
    duration(median(of("seconds"))),
    duration(Math.max(...of("seconds"))),
  ]);
}

const header = ["Problems", "verified", "median boxes", "against the search", "median time", "longest"];
const rest = failed.map(({ name, seconds }) => `${name} (${duration(seconds)})`).join(", ");
publish("benchmarks.md", "verify", `${table(header, rows)}\n\nNot verified, with the time until it gave up: ${rest}.`);
