/** The table of Sotiropoulos and Grapsa, on other problems than theirs. `--write` puts it in the docs. */
import { minimize } from "../../runtime/index.js";
import type { Stats } from "../../runtime/result.js";
import { mean, percent, publish, sum, table, whole } from "../markdown.js";
import { checkAnswer, compileProblem, references } from "../problems.js";
import { PRUNING } from "./published.js";

const TITLES = { nfe: "NFE", nde: "NDE", bisections: "Subdiv." } as const;
type Measure = keyof typeof TITLES;

const runs: { label: string; M: Stats; P: Stats }[] = [];
for (const reference of references("univariate")) {
  const problem = await compileProblem(reference.name, "prune");
  const [M, P] = (["bisect", "prune"] as const).map((method) => {
    const result = minimize(problem, { method, tolerance: 1e-8 });
    checkAnswer(reference, result);
    return result.stats;
  });
  runs.push({ label: reference.label, M, P });
}

const line = (name: string, cells: (measure: Measure) => string[]): string[] => [
  name,
  ...(Object.keys(TITLES) as Measure[]).flatMap(cells),
];
const compare = (m: number, p: number): string[] => [whole(m), whole(p), percent(p / m)];

publish(
  "sotiropoulos-grapsa.md",
  "table",
  table(
    line("Problem", (key) => [`${TITLES[key]} M`, "P", "P/M"]),
    [
      ...runs.map(({ label, M, P }) => line(label, (key) => compare(M[key], P[key]))),
      line("**Sum**", (key) => compare(sum(runs.map(({ M }) => M[key])), sum(runs.map(({ P }) => P[key])))),
      line("**Average**", (key) => ["", "", percent(mean(runs.map(({ M, P }) => P[key] / M[key])))]),
      line("Paper's sum", (key) => compare(PRUNING[key].bisect, PRUNING[key].prune)),
      line("Paper's average", (key) => ["", "", percent(PRUNING[key].average)]),
    ],
  ),
);
