/** Tables 1 to 4 and Figures 1 and 2 of Csendes and Ratz. `--write` puts them in the docs. */
import { minimize } from "../../runtime/index.js";
import type { Stats } from "../../runtime/result.js";
import { mean, percent, publish, save, sum, table, whole } from "../markdown.js";
import { checkAnswer, compileProblem, type Reference, references } from "../problems.js";
import { drawFigure, PAPER_OPTIONS, RULES } from "./figures.js";
import { FIGURE_1_BOXES, HARD, SECONDS } from "./published.js";

const PAGE = "csendes-ratz.md";

/** One problem: a figure for each of the rules A to D, from this run and from the paper. */
interface Row {
  readonly reference: Reference;
  readonly ours: readonly number[];
  readonly theirs: readonly number[];
}

type Format = (x: number) => string;

/** A short search runs again until 20 ms have passed, and keeps its best time, so that cold code is not what is timed. */
async function run(reference: Reference): Promise<Stats[]> {
  const problem = await compileProblem(reference.name, "csendes-ratz");
  return RULES.map((rule) => {
    const times: number[] = [];
    for (const start = performance.now(); ; ) {
      const result = minimize(problem, { ...PAPER_OPTIONS, rule, valueOnly: true });
      checkAnswer(reference, result);
      times.push(result.stats.seconds);
      if (performance.now() - start > 20) return { ...result.stats, seconds: Math.min(...times) };
    }
  });
}

/** One of the paper's tables, twice over: ours, then theirs. `totals` are the lines that sum up a set of rows. */
function paperTable(
  rows: readonly Row[],
  totals: Record<string, (values: readonly number[]) => number>,
  formats: readonly [ours: Format, theirs: Format] = [whole, whole],
): string {
  const sides = ["ours", "theirs"] as const;
  const againstA = (values: readonly number[], format: Format): string[] =>
    values.map((x, r) => (r === 0 ? format(x) : `${format(x)} (${percent(x / values[0])})`));
  const line = (name: string, n: string, cells: (side: "ours" | "theirs", format: Format) => string[]): string[] => [
    name,
    n,
    ...sides.flatMap((side, i) => cells(side, formats[i])),
  ];
  const summary = (set: readonly Row[], suffix: string): string[][] => [
    ...Object.entries(totals).map(([name, total]) =>
      line(`**${name}${suffix}**`, "", (side, format) =>
        againstA(
          RULES.map((_, r) => total(set.map((row) => row[side][r]))),
          format,
        ),
      ),
    ),
    line(`**AoP${suffix}**`, "", (side) =>
      RULES.map((_, r) => (r === 0 ? "" : percent(mean(set.map((row) => row[side][r] / row[side][0]))))),
    ),
  ];
  const hard = rows.filter((row) => HARD.includes(row.reference.label));
  return table(
    ["Problem", "n", ...RULES, ...RULES.map((rule) => `Paper ${rule}`)],
    [
      ...rows.map((row) =>
        line(row.reference.label, String(row.reference.n), (side, format) => againstA(row[side], format)),
      ),
      ...summary(rows, ""),
      ...summary(hard, ", hard"),
    ],
  );
}

/** The rows, sorted by their worst error in NFE and NDE over rules A to C. */
function agreement(nfe: readonly Row[], nde: readonly Row[]): string {
  const errors = nfe.map(({ reference: { label, n } }, i) => ({
    name: nfe.filter((row) => row.reference.label === label).length > 1 ? `${label} (n = ${n})` : label,
    error: Math.max(
      ...[nfe[i], nde[i]].flatMap(({ ours, theirs }) => [0, 1, 2].map((r) => Math.abs(ours[r] / theirs[r] - 1))),
    ),
  }));
  const group = (title: string, above: number, upTo: number): string => {
    const members = errors.filter(({ error }) => above < error && error <= upTo);
    const names = members.map(({ name, error }) => (error > 0.1 ? `${name} (${percent(error)})` : name));
    return `- **${title} (${members.length}):** ${names.join(", ")}.`;
  };
  return [group("Equal", -1, 0), group("Within 10%", 0, 0.1), group("Further off", 0.1, Infinity)].join("\n");
}

const runs: { reference: Reference; stats: Stats[] }[] = [];
for (const reference of references("csendes-ratz")) runs.push({ reference, stats: await run(reference) });

const rowsOf = (
  measure: Exclude<keyof Stats, "remoteBoxes">,
  published: (reference: Reference) => readonly number[] | undefined,
): Row[] =>
  runs.map(({ reference, stats }) => ({
    reference,
    ours: stats.map((s) => s[measure]),
    theirs: published(reference) ?? [],
  }));
const seconds = rowsOf("seconds", ({ name }) => SECONDS[name]);
const nfe = rowsOf("nfe", ({ paper }) => paper?.nfe);
const nde = rowsOf("nde", ({ paper }) => paper?.nde);
const list = rowsOf("maxList", ({ paper }) => paper?.list);

const decimals = (x: number, digits: number): string =>
  x.toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits });
const tables = {
  "Table 1: time, ours in milliseconds and the paper's in seconds": paperTable(seconds, { Sum: sum }, [
    (x) => decimals(1000 * x, 2),
    (x) => decimals(x, 2),
  ]),
  "Table 2: function evaluations (NFE)": paperTable(nfe, { Sum: sum }),
  "Table 3: evaluations of a partial derivative (NDE)": paperTable(nde, { Sum: sum }),
  "Table 4: greatest length of the list": paperTable(list, { Maximum: (x) => Math.max(...x), Average: mean }),
};
const sections = Object.entries(tables).map(([title, text]) => `### ${title}\n\n${text}`);
publish(PAGE, "tables", sections.join("\n\n"));
publish(PAGE, "agreement", agreement(nfe, nde));

const total = (side: "ours" | "theirs"): number => sum(seconds.flatMap((row) => row[side]));
publish(
  PAGE,
  "time",
  `The ${runs.length * RULES.length} searches take ${decimals(total("ours"), 1)} s together. ` +
    `The paper's took ${decimals(total("theirs") / 3600, 1)} hours.`,
);

const figure1 = await drawFigure("csendes-ratz/six-hump-camel", 100, false);
const figure2 = await drawFigure("csendes-ratz/ex1", 10, true);
save("figures/csendes-ratz-1.svg", figure1.svg);
save("figures/csendes-ratz-2.svg", figure2.svg);
publish(
  PAGE,
  "figure",
  `Rules A to D leave ${figure1.counts.join(", ")} boxes in Figure 1. The paper has ${FIGURE_1_BOXES.join(", ")}.`,
);
