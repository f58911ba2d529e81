import { describe, expect, test } from "vitest";
import { compile } from "../../compiler/index.js";
import { History, withOpening } from "../../compiler/tools/report/history.js";
import { html } from "../../compiler/tools/report/markup.js";
import { Report } from "../../compiler/tools/report/page.js";
import { linear, logarithmic } from "../../compiler/tools/report/scale.js";
import { formatInterval } from "../../compiler/tools/text/decimal.js";
import { minimize, type Options } from "../../runtime/index.js";
import { newStats } from "../../runtime/search/search.js";

async function render(source: string, bounds: string, options: Options = {}, subjectTo?: string[]) {
  const problem = await compile(source, { bounds, subjectTo });
  const result = minimize(problem, options);
  return { result, page: new Report({ problem, source, options }).render(result) };
}

/** The points of each curve. The second coordinate runs from 0 at the top to 1000 at the bottom. */
const graphs = (page: string) =>
  [...page.matchAll(/class="graph" d="M([^"]*)"/g)].map(([, data]) =>
    [...data.matchAll(/([-\d.]+) ([-\d.]+)/g)].map(([, x, y]) => [Number(x), Number(y)]),
  );

const occurrences = (page: string, text: string) => page.split(text).length - 1;

test.each<[string, string, string[], Record<string, number>]>([
  ["an inequality", "x + y", ["x*x + y*y <= 1", "x < 1.5"], { '<g class="veil"': 1, "<b>binds</b>": 1, "<b></b>": 1 }],
  ["a guard", "x + y >= 1 ? x*x + y*y : NaN", [], { '<g class="veil"': 1, 'class="hole"': 0, Constraints: 0 }],
  [
    "a system",
    "0",
    ["x*x + y*y = 1", "y = x"],
    { "exactly one solution": 2, '<path class="equation"': 1, minim: 0, 'class="level"': 0 },
  ],
  ["a pole, which is no root", "x + y", ["1 / (x - 0.123) = y / 9"], { '<path class="equation"': 0 }],
  [
    "two integers",
    "n + k",
    ["[n, k].every(Number.isInteger)", "n*n + k*k <= 1"],
    { '<circle class="whole"': 5, ">integer<": 2 },
  ],
  ["one integer of two", "n * x", ["Number.isInteger(n)"], { '<path class="whole"': 1 }],
  [
    "an integer alone",
    "(n - 0.4)**2",
    ["Number.isInteger(n)", "n > -1"],
    { '<circle class="whole"': 3, '<path class="veil"': 1 },
  ],
  [
    "slices",
    "a*a + b*b + c*c",
    ["a + b + c = 1", "a >= 0.5"],
    { '<path class="equation"': 3, '<path class="veil"': 1 },
  ],
  ["no feasible point", "x + y", ["x*x + y*y <= 1", "x*y >= 1"], { "Infeasible:": 1, '<g class="veil"': 1, binds: 0 }],
  ["no proof of one", "x", ["sin(x + 2)**2 = 0"], { "not proved to hold": 1, "--equality-tolerance": 1 }],
  ["markup as a name", "x", ["({ '<img src=x>': x >= 0 })"], { "<img": 0, "&#60;img": 1 }],
])("the page of a problem with %s", async (_, source, subjectTo, expected) => {
  const { page } = await render(source, "-2..2", {}, subjectTo);
  for (const [text, times] of Object.entries(expected)) expect(occurrences(page, text), text).toBe(times);
  expect(/="[^"]*NaN/.test(page)).toBe(false);
});

describe("the page", () => {
  test.each<[string, string, string, Options, Record<string, number>]>([
    ["one variable", "sin(x) + x / 9", "-5..5", {}, { "chart curve": 1, '<circle class="best"': 1 }],
    ["two minimizers", "(x*x - 1)**2 + y*y", "-2..2", {}, { "chart map": 1, 'class="ring"': 2 }],
    ["many variables", "a*b + sin(c) * d", "-2..2", {}, { "chart slice": 4 }],
    ["too many to draw", "x[29] + x.reduce((s, t) => s + t*t, 0)", "-2..2", {}, { "chart slice": 12, "12 of 30": 1 }],
    ["a continuum", "(x*x + y*y - 1)**2", "-2..2", {}, { '<path class="boxes"': 1 }],
    ["undefined in part", "sqrt(x) + x", "-1..1", {}, { '<path class="hole"': 1 }],
    [
      "infinite bounds",
      "(x - 50)**2 + y*y",
      "-Infinity..Infinity",
      {},
      { "past the edges": 1, '<circle class="best"': 1 },
    ],
    ["a fixed variable", "x*x + y", "x=-1..1,y=0.1..0.1", {}, { "chart curve": 1, ">fixed<": 1 }],
    ["all fixed", "x + 1", "2..2", {}, { "The objective": 0 }],
    ["a constant", "0*x + 0*y + 3", "0..1", {}, { 'class="level" style': 1 }],
    ["maximizing", "-x*x - y*y", "-1..2", { maximize: true }, { "global maximum": 1, minimum: 0 }],
    ["the value only", "x*x", "-1..2", { valueOnly: true }, { Minimizers: 0 }],
    ["stopped", "sin(5*x*y) + x", "-3..3", { maxBoxes: 0 }, { "Stopped at the limit on boxes": 1 }],
    ["assumed", "x*x", "-1..2", { method: "csendes-ratz", assumeInterior: true }, { "under an assumption": 1 }],
    ["empty", "sqrt(-1 - x*x - y*y)", "-1..1", {}, { "defined nowhere": 1, 'class="level"': 0 }],
    ["a pole", "1 / x", "-1..1", { maxBoxes: 500 }, { "chart curve": 1 }],
    ["no lower bound", "x + y", "-Infinity..Infinity", { maxBoxes: 500 }, { "chart map": 1 }],
    ["overflow", "x*x*x", "-1e308..1.7e308", { maxBoxes: 500 }, { "chart curve": 1 }],
    ["tiny bounds", "x", "0..1e-322", {}, { "chart curve": 1 }],
    ["close bounds", "x + y", "1..1.0000000000000005", {}, { "chart map": 1 }],
  ])("%s", async (_, source, bounds, options, expected) => {
    const { page, result } = await render(source, bounds, options);
    expect(Object.fromEntries(Object.keys(expected).map((text) => [text, occurrences(page, text)]))).toEqual(expected);
    expect(page.match(/.{0,60}(NaN|="[^"]*(Infinity|undefined)|<script|src=|href=|url\()/)?.[0]).toBeUndefined();
    if (result.status !== "empty") expect(page.replace(/<[^>]*>/g, "")).toContain(formatInterval(result.optimum));
  });

  test("a curve goes down the needle that its grid steps over", async () => {
    const { page } = await render("x / 100 - exp(-1e14 * (x - 0.31234)**2)", "0..1");
    const depths = graphs(page)[0].map(([, depth]) => depth);
    expect(Math.max(...depths) - Math.min(...depths)).toBeGreaterThan(800);
  });

  test("a curve goes down every well, and not only that of the best point", async () => {
    const { page } = await render("-exp(-1e14 * (x - 0.31234)**2) - exp(-1e14 * (x - 0.81234)**2)", "0..1");
    const deep = graphs(page)[0].filter(([, depth]) => depth > 900);
    expect(new Set(deep.map(([x]) => Math.round(x)))).toEqual(new Set([312, 812]));
  });
});

describe("a close-up", () => {
  test.each([
    ["x*x - 2 * exp(-1e12 * (x - 0.7)**2)", false],
    ["1e6 + 2 / (1 + 1e20 * (x - 0.7)**2) - x*x", true],
  ])("draws the well of %s, with its walls and its rim", async (source, maximize) => {
    const { page } = await render(source, "-10..10", { maximize });
    const depths = graphs(page)[1].map(([, depth]) => (maximize ? 1000 - depth : depth));
    const share = depths.filter((depth) => depth > 500).length / depths.length;
    expect(share).toBeGreaterThan(0.05);
    expect(share).toBeLessThan(0.5);
    expect(Math.max(...depths)).toBeGreaterThan(900);
    expect(Math.max(depths[0], depths[depths.length - 1])).toBeLessThan(100);
    expect(page).toContain(">x − 0.7<");
  });

  test.each<[string, string, string[] | undefined, number]>([
    ["a needle over two variables", "x*x + y*y - 9 * exp(-1e8 * ((x - 1)**2 + (y + 2)**2))", undefined, 2],
    ["a small feasible region", "x + y", ["x*x + y*y <= 1"], 2],
    ["a needle in one slice of three", "x*x + y*y - exp(-1e8 * (z - 1)**2)", undefined, 4],
    ["nothing for a bowl", "x*x - 2*x/3 + 1/9", undefined, 1],
    ["nothing for a pole", "1 / (x - 0.3)", undefined, 1],
  ])("shows %s", async (_, source, subjectTo, charts) => {
    const { page } = await render(source, "-100..100", {}, subjectTo);
    expect(page.match(/class="chart (curve|map|slice)"/g)).toHaveLength(charts);
  });
});

describe("the history", () => {
  test("stays short, and keeps both ends", () => {
    const history = new History();
    for (let boxes = 0; boxes < 99_998; boxes++) history.record({ optimum: [0, 1], stats: { ...newStats(), boxes } });
    const counts = history.samples.map(({ boxes }) => boxes);
    expect([counts[0], counts.at(-1)]).toEqual([0, 99_997]);
    expect(counts.length).toBeGreaterThan(200);
    expect(counts.length).toBeLessThanOrEqual(401);
  });

  test("replays the bounds that the search itself had", async () => {
    const problem = await compile("sin(5*x) * cos(4*y) + x*y / 5", { bounds: "-3..3" });
    const { optimum, stats } = minimize(problem);
    const samples = withOpening(problem, {}, [{ optimum, ...stats }]).slice(0, -1);
    expect(samples.length).toBeGreaterThan(5);
    for (const [k, sample] of samples.entries()) {
      expect(sample.seconds).toBeLessThanOrEqual(stats.seconds);
      if (sample.boxes === samples[k - 1]?.boxes) continue;
      expect(sample.optimum).toEqual(minimize(problem, { maxBoxes: sample.boxes }).optimum);
    }
  });
});

test("templates escape strings, and nest", () => {
  const { source } = html`<p title="${`"'`}">${["<&>", html`<b>${1}</b>`, false, undefined, "\u202e"]}</p>`;
  expect(source).toBe('<p title="&#34;&#39;">&#60;&#38;&#62;<b>1</b>\ufffd</p>');
});

test("ticks are round numbers", () => {
  const labels = (ticks: { label: string }[]) => ticks.map(({ label }) => label).join(" ");
  expect(labels(linear([-0.3, 0.3]).ticks(5))).toBe("−0.3 −0.2 −0.1 0 0.1 0.2 0.3");
  expect(labels(linear([-Number.MAX_VALUE, Number.MAX_VALUE]).ticks(3))).toBe("−1e308 0 1e308");
  expect(labels(logarithmic([1e-9, 20]).ticks(5))).toBe("1e−8 1e−6 1e−4 0.01 1");
});
