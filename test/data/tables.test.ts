import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readTable } from "../../compiler/frontend/data/table.js";
import { parseDecimal } from "../../runtime/numeric/decimal.js";

const exact = (decimal) => (decimal === undefined ? undefined : parseDecimal(`${decimal}`).toString());

function columns(content, names = ["t", "y"], options = { names }) {
  const table = readTable("d.csv", content, options);
  return names.map((name) => table.decimals(table.column(name)).map(exact));
}

function failure(content, names = ["t", "y"]) {
  try {
    columns(content, names);
  } catch (error) {
    return error.message;
  }
  return "no error";
}

const PLAIN = "t,y\n0,5.1\n0.5,-3.92\n12,1250.5\n";
const VALUES = [
  [0, 0.5, 12],
  [5.1, -3.92, 1250.5],
].map((column) => column.map(exact));
const BODY = PLAIN.slice(4);
const GERMAN = PLAIN.replaceAll(",", ";").replaceAll(".", ",");
const bytes = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part, "latin1")));

describe("the same table, saved in another way", () => {
  const WAYS = {
    "line ends": "t,y\r\n0,5.1\r0.5,-3.92\r\r\n12,1250.5",
    "a byte-order mark": Buffer.from(`\ufeff${PLAIN}`),
    "UTF-16": Buffer.from(`\ufeff${PLAIN}`, "utf16le"),
    "UTF-16, big end first, with no mark": Buffer.from(PLAIN, "utf16le").swap16(),
    "UTF-32": new Uint8Array(Uint32Array.from(`\ufeff${PLAIN}`, (c) => c.codePointAt(0)).buffer),
    "Windows-1252": bytes("t (\xb5s);y (\x80)\n0;5,1\n0,5;\x963,92\n12;1\xa0250,5 \x80\n"),
    tabs: PLAIN.replaceAll(",", "\t"),
    "tabs that align": "t\t\ty\n0\t\t5.1\n0.5\t-3.92\n12\t1250.5\n",
    semicolons: PLAIN.replaceAll(",", ";"),
    "decimal commas": GERMAN,
    "decimal commas between tabs": GERMAN.replaceAll(";", "\t"),
    "decimal commas between spaces": GERMAN.replaceAll(";", "  "),
    "decimal commas in quotes": 't,y\n0,"5,1"\n"0,5","-3,92"\n12,"1.250,5"\n',
    "a line that names the separator": `sep=;\n${GERMAN}`,
    spaces: "  t (s)    y (m s)\n  0  5.1\n  0.5 -3.92 # odd\n 12\t1250.5  \n",
    Markdown: "```\n| t | y |\n|---|---:|\n| 0 | 5.1 |\n| 0.5 | -3.92 |\n| 12 | 1250.5 |\n```\n",
    "padding and quotes": ' "t" , "note", "y"\n 0, "a, ""b""" ,5.1\n0.5,"two\nlines"," -3.92 "\n12,5" pipe,1250.5\n',
    "ditto marks": 't,y,note\n0,5.1,"\n0.5,-3.92,\n12,1250.5,"\n',
    titles: `"Best" run, of 7\nDecay run 7,,\n\n,,\n${PLAIN}`,
    settings: `Operator,Ann\nGain,25\nPoints,3\nMode,fast\n\n${PLAIN}`,
    "a count above the header": `3\n${PLAIN}`,
    "a long preamble": `${"Setting of the instrument: 12 units\n".repeat(400)}${GERMAN}`,
    comments: '# run 7, "B\nt,y\n0,5.1 # first\n#0.2,9\n// gap\n0.5,-3.92\n12,1250.5\n',
    "a header in a comment": `# Decay of sample\n# t y\n${BODY.replaceAll(",", " ")}`,
    "a row of units": `t,y\ns,mV\n${BODY}`,
    "a row with no units": `t,y\n-,-\n${BODY}`,
    "full-width brackets": `t（s）,y\n${BODY}`,
    "padding with NUL": `${PLAIN}\0\0\0\0`,
    "single quotes": "'t','y'\n'0','5.1'\n'0.5','-3.92'\n'12','1250.5'\n",
    "a row of groups": `Input,Output\n${PLAIN}`,
    "units in the header": `t [s],y / mV\n${BODY}`,
    capitals: `T,Y\n${BODY}`,
    "empty rows and columns": ",t,y,\n,0,5.1,\n,,,\n  \n,0.5,-3.92,\n,12,1250.5,\n,,,\n",
    "a separator at the end of each row": "t,y\n0,5.1,\n0.5,-3.92,\n12,1250.5,\n",
    "R's row names": '"t" "y"\n"1" 0 5.1\n"2" 0.5 -3.92\n"3" 12 1250.5\n',
    "pandas' index": ",t,y\n0,0,5.1\n1,0.5,-3.92\n2,12,1250.5\n",
    "labels that begin with #": "id,t,y\n#1,0,5.1\n#2,0.5,-3.92\n#3,12,1250.5\n",
    "dates and notes": "day,t,y,note\n1.2.2024,0,5.1,a; b\n2.2.2024,0.5,-3.92,run 1 of 2\n3.2.2024,12,1250.5,c; d\n",
    "two files joined": "t,y\n0,5.1\n\ufefft,y\n0.5,-3.92\n12,1250.5\n",
    "a footer": `${PLAIN}Total,1251.68\nEnd of data\n\x1a`,
    "other spellings": 't,y\n+0.,５.１\n50%,(3.92)\n1.2D+01,"$1,250.50"\n',
    "more spellings": "t;y\n'0;51E-1\n.5;−3.92\n1.2×10¹;1'250.5\n",
  };
  test.each(Object.entries(WAYS))("%s", (_, content) => {
    expect(columns(content)).toEqual(VALUES);
    // An import gives no names to go by.
    expect(columns(content, ["t", "y"], {})).toEqual(VALUES);
  });

  test("any mixture of separator, decimal mark, quotes, padding, titles and gaps", () => {
    const cell = fc.option(fc.integer({ min: -9e6, max: 9e6 }), { freq: 12 });
    const style = fc.record({
      separator: fc.constantFrom(",", ";", "\t", "|", " "),
      mark: fc.constantFrom(".", ","),
      group: fc.constantFrom("", "other", "\u202f", "'"),
      quotes: fc.boolean(),
      pad: fc.constantFrom("", " "),
      title: fc.constantFrom("", "Run 7\n", "# a, b; c\n\n", "Date: 2024-01-02, 10:00\n"),
      end: fc.constantFrom("\n", "\r\n", "\r"),
    });
    const property = fc.property(fc.array(fc.tuple(cell, cell), { maxLength: 8 }), style, (more, s) => {
      const rows = [[125, 250], ...more.filter((row) => row.some((n) => n !== null))];
      const spell = (n) => {
        if (n === null) return s.separator === " " || s.quotes ? "NA" : "";
        const [whole, cents] = (n / 100).toFixed(2).split(".");
        const group = s.group === "other" ? ".,".replace(s.mark, "") : s.group;
        return whole.replace(/(?<=\d)(?=(\d{3})+$)/g, group) + s.mark + cents;
      };
      const wrap = (text) => s.pad + (s.quotes || text.includes(s.separator) ? `"${text}"` : text);
      const lines = [["t", "y"], ...rows.map((row) => row.map(spell))].map((row) => row.map(wrap).join(s.separator));
      const expected = [0, 1].map((j) => rows.map((row) => (row[j] === null ? undefined : exact(`${row[j]}e-2`))));
      expect(columns(s.title + lines.join(s.end))).toEqual(expected);
    });
    fc.assert(property, { seed: 1, numRuns: 400 });
  });
});

test("a code page is known by the names that are asked for", () => {
  expect(columns(bytes("\xc2\xf0\xe5\xec\xff;y\n1;2\n"), ["Время"])).toEqual([["1"]]);
  expect(columns(bytes("\x8e\x9e\x8a\xd4,y\n1,2\n"), ["時間"])).toEqual([["1"]]);
});

test("no digit is lost", () => {
  expect(columns("y\n0,10000000000000000000001\n", ["y"])).toEqual([[`1${"0".repeat(21)}1/1${"0".repeat(23)}`]]);
});

test("a missing value is no number", () => {
  const cells = ["", "NA", "n/a", "NaN", "#N/A", "#DIV/0!", "-", "null"];
  const [t, y] = columns(`y,t\n7,0\n${cells.map((cell) => `${cell},1`).join("\n")}\n8`);
  expect(y).toEqual(["7", ...cells.map(() => undefined), "8"]);
  expect(t).toEqual(["0", ...cells.map(() => "1"), undefined]);
});

test("columns answer to their header, and to identifiers made from it", () => {
  const text = "Flow rate (L/min),T (K),T (°C),2θ,260\n1,2,3,4,5\n";
  const names = ["Flow_rate", "Flow rate (L/min)", "T_K", "T_C", "_2θ", "_260"];
  expect(columns(text, names).flat()).toEqual(["1", "1", "2", "3", "4", "5"]);
  expect(failure(text, ["T"])).toMatch(/could be column 2, `T \(K\)`, or column 3.*Write `T_K` or `T_C`/);
  expect(columns("1 2\n3 4\n", ["column2"])).toEqual([["2", "4"]]);
});

describe("1,234", () => {
  test.each([
    ["t;y\n0,5;1,234\n", "1.234"],
    ["t;y\n0,5;1.234\n", "1234"],
    ['t,y\n0.5,"1,234"\n', "1234"],
    ["t,y\n1,1.234\n", "1.234"],
    ["t\ty\n1\t1.234\n", "1.234"],
  ])("is settled by the rest of %j", (text, value) => expect(columns(text)[1]).toEqual([exact(value)]));

  test.each(["t;y\n1;1,234\n", "t;y\n1;1.234\n", 't,y\n1,"1,234"\n', "t\ty\n1\t1.200\n2\t950\n"])(
    "is refused in %j",
    (text) => expect(failure(text)).toMatch(/^d.csv:2:\d: In row 2, column `y`, .* No cell shows which/),
  );

  test("is settled by the option", () => {
    expect(columns("t;y\n1;1,234\n", ["y"], { decimal: "," })).toEqual([[exact("1.234")]]);
  });
});

test.each([
  ["t,y\n0,1\n1, 2.4l\n", /^d.csv:3:4: In row 3, column `y`, `2.4l` is not a number/],
  ["t,y\nO.5,2.4l\n1,2\n2,3\n", /^d.csv:2:1: .*`O.5` is not a number/],
  ['t,n,y\n0,"a\nb",1\n1,1,x\n2,1,3\n', /^d.csv:4:5: .*`x`/],
  ["t,y\n0,1\nsensor,off\n1,2\n2,3\n", /^d.csv:3:1: .*`sensor`/],
  ["t,y\n0,1\n1,2\n<0.1,<0.2\n", /^d.csv:4:1: /],
  ["t,y\n0,1\n1,<0.1\n", /A limit is no value/],
  ["t,y\n2024-01-02,1\n2024-01-03,2\n", /dates and times as numbers/],
  ["t,y\n0,1\n1,10²\n", /`10²` is not a number/],
  ["t,y\n0,1e9999\n", /past the limit/],
  ["t;y\n0;1,5\n1;2.5\n2;3,5\n", /^d.csv:3:3: .*has a decimal point, but the column has decimal commas/],
  ["t,y\n0,5,1\n1,3,9\n", /^d.csv:2:5: Row 2 has 3 cells, but the header has 2.*decimal commas/],
  ["t x y\n0 1 2\n1   3\n2 3 4\n", /Row 3 has 2 cells.*write NA/],
  ["t y\n1 2 000\n2 4 100\n", /Row 2 has 3 cells/],
  ['"t,y"\n"1,2"\n"2,4.1"\n', /Each line is in quotes/],
  ["t,1,2,3\ny,2,4,6\n", /names a row.*Transpose/],
  ["1,2\n2,4.1\n3,6\n", /no line of column names, so its columns are column1, column2/],
  ["t,y,y\n0,1,2\n", /could be column 2.*Rename/],
  ["time,signal\n0,1\n", /no column `t`. Its columns are time, signal/],
  ["0,1\n2,3\n", /no line of column names/],
  ["t,y\n", /no rows of data/],
  ["", /empty/],
  ['[{"t": 1, "y": 2}]', /JSON/],
  [bytes("PK\x03\x04\0\0"), /workbook.*Save the sheet as CSV/],
])("%j is refused with its place and cause", (content, message) => expect(failure(content)).toMatch(message));

test("a repeated header gets a warning", () => {
  expect(readTable("d.csv", "t,y\n1,2\nt,y\n3,4\n").warnings.map(({ line }) => line)).toEqual([3]);
});

test.each([
  ["a,1\nb,2\nTotal,3\n", [4]],
  ["a,1\nSubtotal,1\nb,2\nMean,1.5\nSD,0.7\nSource: the lab\n", [3, 5, 6]],
  ["ND,1\nSD,2\n", []],
  ["average,1\naverage,2\n", []],
])("of %j, the rows that sum up the others are left out with a warning", (body, lines) => {
  const table = readTable("d.csv", `name,y\n${body}`);
  expect([table.decimals(table.column("y")), table.warnings.map(({ line }) => line)]).toEqual([["1", "2"], lines]);
});
