import { basename } from "node:path";
import { describe, expect, test } from "vitest";
import { Rational } from "../../runtime/numeric/rational.js";
import { expectValues, pointedAt, readFiles, readSource, refusalOf } from "../frontend/support.js";

const model = (file, term, rows = "rows") => `import rows from "./${file}";
export const bounds = { a: [0, 2] };
export default (a) => ${rows}.reduce((sum, row) => sum + ${term}, 0);`;

const read = (file, data, term, rows) => readFiles({ "model.ts": model(file, term, rows), [file]: data });

async function faultOf(...args) {
  const { diagnostic } = await refusalOf(() => read(...args));
  return `${basename(diagnostic.file)}:${diagnostic.line} <${pointedAt(diagnostic)}> ${diagnostic.message} ${diagnostic.fix}`;
}

describe("an imported table", () => {
  test("gives an object for each row, with numbers and text", async () => {
    const data = "Run 7\nTime (s);y;group\n0,5;2;NA\n1;3;b\n";
    const reading = await read("d.CSV", data, '(row.group === "NA" ? a : 1) * row["Time (s)"] * row.y');
    expectValues(reading, [[2]], (a) => a + 3);
    expect(reading.files.map((file) => basename(file))).toEqual(["model.ts", "d.CSV"]);
  });

  test("has exact decimals", async () => {
    const { objective } = await read("d.tsv", "y\n0,1\n0,2\n", "row.y");
    expect(objective.root.exact).toEqual(Rational.of(3n, 10n));
  });

  test("is read in the code page that spells the importer's words", async () => {
    const reading = await read("d.csv", Buffer.from("\xc2\xe5\xf1\n4\n", "latin1"), "a * row.Вес");
    expectValues(reading, [[1]], () => 4);
  });

  const GAPS = "t,y\n1,2\n2,\n3,NA\n4,5\n";

  test.each(["row.y", "Number(row.y)", "+row.y", "parseFloat(row.y)", "Math.max(row.y, 0)", "(row.y < a)"])(
    "names the blank cell that %s reads",
    async (cell) => {
      expect(await faultOf("d.csv", GAPS, `a * ${cell}`)).toMatch(/^d.csv:3 <> In row 3, column `y`, the blank cell/);
    },
  );

  test.each(["Number.isFinite(row.y)", "row.y !== undefined", "row.y != null", "!isNaN(row.y)"])(
    "loses its gaps to the filter %s",
    async (filter) => {
      expectValues(await read("d.csv", GAPS, "a * row.y", `rows.filter((row) => ${filter})`), [[1]], () => 7);
    },
  );

  test.each(["a * row.y", "(a + row.y) ** 2", "a * Number(row.y)"])("names a mistyped cell in %s", async (term) => {
    const fault = await faultOf("d.csv", "t,y\n1,2\n2,2.4l\n3,4\n", term);
    expect(fault).toMatch(/^d.csv:3 <2.4l> In row 3, column `y`, `2.4l` is not a number, but .* at .*model.ts:3/);
    expect(fault).not.toContain("Number(…)");
  });

  test("names its header for a column that it lacks", async () => {
    expect(await faultOf("d.csv", "t,Time (s)\n1,2\n", "a * row.y")).toMatch(/^d.csv:1 .* no `y`.* t, Time \(s\)/);
  });

  test("may have an ambiguous column that nothing reads", async () => {
    expectValues(await read("d.csv", "t;y\n2;1,234\n", "a * row.t"), [[1]], () => 2);
    expect(await faultOf("d.csv", "t;y\n2;1,234\n", "a * row.y")).toMatch(/No cell shows which/);
  });
});

describe("JSON data", () => {
  const data = (cell) => `[\n{"y": 1, "note": null},\n{"y": ${cell}},\n{"y": 3, "note": ""}\n]`;
  const cases = ["null", '""', '" "', '"NA"'].flatMap((cell) =>
    ["row.y", "Number(row.y)", "+row.y"].map((use) => [cell, use]),
  );

  test.each(cases)("name the place of %s, which %s reads", async (cell, use) => {
    const fault = await faultOf("d.json", data(cell), `a * ${use}`);
    expect(fault).toContain(`d.json:3 <${cell}> At \`[1].y\` in the data, \`${cell}\` is not a number`);
    expect(fault).not.toContain("Number(…)");
  });

  test("name the place of an element, a number in quotes, and an object that lacks a key", async () => {
    expect(await faultOf("d.json", '{"y": [1,\nnull]}', "a * row", "rows.y")).toMatch(/^d.json:2 <null> At `y\[1\]`/);
    expect(await faultOf("d.json", data('"2.5"'), "a * row.y")).toMatch(/^d.json:3 <"2.5"> .* is text/);
    expect(await faultOf("d.json", '[{"y": 1},\n{"Y": 2}]', "a * row.y")).toMatch(/^d.json:2 .* no `y`.*`Y`/);
  });

  test("may have text that a filter leaves out", async () => {
    const rows = "rows.map(({ y }) => Number(y)).filter(Number.isFinite)";
    expectValues(await read("d.json", data('"NA"'), "a * row", rows), [[1]], () => 4);
    expect(await faultOf("d.json", data('""'), "a * row", rows)).toMatch(/^d.json:3 /);
  });
});

test("a blank in the source's own text is 0, as in JavaScript, with a warning", async () => {
  const { objective, warnings } = await readSource(
    'const y = "1,,3".split(",").map(Number); export default (a) => a * y[1];',
  );
  expect(objective.root).toBe(objective.graph.zero);
  expect(warnings.map(({ message }) => message)).toEqual([
    expect.stringMatching(/a blank string, which JavaScript reads as 0/),
  ]);
});
