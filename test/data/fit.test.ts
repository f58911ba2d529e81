import { describe, expect, test } from "vitest";
import { fit as fitted } from "../../compiler/index.js";
import { parseDecimal } from "../../runtime/numeric/decimal.js";
import { Rational } from "../../runtime/numeric/rational.js";

// Not t and y: esbuild would rename the parameters of each model that shadowed them.
const ts = [0, 0.5, 1, 1.5, 2, 3, 4, 6];
const ys = [5.1, 3.92, 3.05, 2.41, 1.93, 1.27, 0.91, 0.62];
const CSV = `t,y\n${ts.map((time, i) => `${time},${ys[i]}`).join("\n")}\n`;
const DECAY = "y = a * exp(-k * t) + c";
const BOUNDED = { bounds: "a=0..10,k=0..5,c=-2..2", threads: 1 };

const exact = (x) => parseDecimal(`${x}`);
const sum = (terms) => terms.reduce((a, b) => a.add(b));
const near = (x) => x.enclosure()[0];

/** Linear least squares in exact fractions, by the normal equations. */
function oracle(columns, data) {
  const dot = (a, b) => sum(a.map((x, i) => x.mul(b[i])));
  const n = columns.length;
  const rows = columns.map((a, i) => [
    ...columns.map((b) => dot(a, b)),
    ...columns.map((_, j) => exact(+(i === j))),
    dot(a, data),
  ]);
  for (let p = 0; p < n; p++) {
    rows[p] = rows[p].map((x) => x.div(rows[p][p]));
    for (let i = 0; i < n; i++) if (i !== p) rows[i] = rows[i].map((x, j) => x.sub(rows[i][p].mul(rows[p][j])));
  }
  const point = rows.map((row) => row[2 * n]);
  const residuals = data.map((datum, i) => sum(columns.map((column, j) => column[i].mul(point[j]))).sub(datum));
  const squares = dot(residuals, residuals);
  const errors = rows.map((row, i) => Math.sqrt(near(row[n + i].mul(squares)) / (data.length - n)));
  return { point: point.map(near), squares, errors };
}

const powers = (xs, degrees) => degrees.map((degree) => xs.map((x) => exact(x).pow(degree)));

function expectClose(found, expected, share) {
  expect(found.map((x, i) => Math.abs(x / expected[i] - 1) < share || x)).toEqual(expected.map(() => true));
}

function expectEnclosed([lo, hi], value) {
  expect([Rational.fromDouble(lo).compare(value) <= 0, Rational.fromDouble(hi).compare(value) >= 0]).toEqual([
    true,
    true,
  ]);
}

const refusal = (...args) =>
  fitted(...args).then(
    () => "no error",
    ({ message }) => message,
  );

describe("against exact fractions", () => {
  test("a line is proved with no bounds", async () => {
    const [result, expected] = [
      await fitted(CSV, "y = b + a * t", { maxBoxes: 100 }),
      oracle(powers(ts, [0, 1]), ys.map(exact)),
    ];
    expect(result).toMatchObject({ status: "solved", variables: ["b", "a"], warnings: [] });
    expect(result.fit).toMatchObject({ rows: 8, skipped: 0, onBound: [false, false], degreesOfFreedom: 6 });
    expectEnclosed(result.optimum, expected.squares);
    expectClose([...result.point, ...result.fit.standardErrors], [...expected.point, ...expected.errors], 1e-12);
  });

  test("standard errors survive a condition of 1e10, whose square no double holds", async () => {
    const years = ts.map((time) => 2000 + time);
    const result = await fitted({ x: years, y: ys }, "y = a + b*x + c*x**2 + d*x**3", { maxBoxes: 1 });
    const expected = oracle(powers(years, [0, 1, 2, 3]), ys.map(exact));
    expectEnclosed(result.optimum, expected.squares);
    expectClose(result.fit.standardErrors, expected.errors, 1e-4);
  });

  test("sigma divides each difference, and may be an expression", async () => {
    const s = ts.map((time) => (1 + time) / 10);
    const weighted = (column) => column.map((x, i) => x.div(exact(s[i])));
    const expected = oracle(powers(ts, [0, 1]).map(weighted), weighted(ys.map(exact)));
    for (const sigma of ["error (V)", "(1 + t) / 10"]) {
      const result = await fitted({ t: ts, y: ys, "error (V)": s }, "y = b + a * t", { sigma, maxBoxes: 100 });
      expectEnclosed(result.optimum, expected.squares);
      expectClose(result.fit.standardErrors, expected.errors, 1e-12);
    }
  });

  test("a value on its bound is held there", async () => {
    const result = await fitted(CSV, "y = b + a * t", { bounds: "b=-9..0,a=-9..9" });
    expect(result.fit).toMatchObject({ onBound: [true, false], standardErrors: [null, expect.any(Number)] });
    expectClose(result.fit.standardErrors.slice(1), oracle(powers(ts, [1]), ys.map(exact)).errors, 1e-12);
  });

  test("an equation among the values takes a direction from them", async () => {
    const result = await fitted(CSV, "y = b + a * t", { bounds: "-9..9", subjectTo: "b = 2 * a" });
    const expected = oracle([ts.map((time) => exact(time + 2))], ys.map(exact));
    expectEnclosed(result.optimum, expected.squares);
    expectClose(result.fit.standardErrors, [2 * expected.errors[0], expected.errors[0]], 1e-8);
  });

  test("values that the data cannot tell apart have no finite error, and the others keep theirs", async () => {
    const result = await fitted(CSV, "y = b + (p + q) * t", { bounds: "-9..9", valueOnly: true, maxBoxes: 50 });
    const [error] = oracle(powers(ts, [0, 1]), ys.map(exact)).errors;
    expect(result.fit.standardErrors).toEqual([expect.closeTo(error, 10), Infinity, Infinity]);
  });
});

test("each kind of function has the partials that differences give", async () => {
  const model = (a, t) =>
    Math.atan2(t, a) + Math.max(a * t, 0.2) + (t > 2 ? Math.abs(1 - a) ** 1.5 : Math.tanh(a / (t + 1)));
  const {
    point,
    optimum,
    fit: { standardErrors },
  } = await fitted({ t: ts, y: ts.map((time, i) => model(0.5, time) + ys[i] / 100) }, model, { bounds: "0.1..0.9" });
  const slopes = ts.map((time) => (model(point[0] + 1e-6, time) - model(point[0] - 1e-6, time)) / 2e-6);
  expectClose(standardErrors, [Math.sqrt(optimum[1] / 7) / Math.hypot(...slopes)], 1e-7);
});

test("every form of data and of model gives the same fit", async () => {
  const { optimum, point } = await fitted(CSV, DECAY, BOUNDED);
  expect(optimum[1] - optimum[0]).toBeLessThan(1e-8 * optimum[0]);
  const rows = [...ts.map((time, i) => ({ t: time, y: ys[i] })), { t: 7, y: null }, { t: Number.NaN, y: 1 }, { t: 8 }];
  const titled = (header) => CSV.replace("t,y", header);
  const forms = [
    [Buffer.from(CSV, "utf16le"), "Y ~ a * e ** (-k * T) + c"],
    [rows, (t, a, k, c) => a * Math.exp(-k * t) + c],
    [{ t: Float64Array.from(ts), y: ys }, ({ t, y }, { a, k, c }) => y - 1 === a * Math.exp(-k * t) + c - 1],
    [titled("Time (s),yield"), "yield = a * exp(-k * Time (s)) + c"],
    [titled("E,1/v"), "`1/v` = a * exp(-k * E) + c"],
  ];
  for (const [data, model] of forms) {
    const result = await fitted(data, model, BOUNDED);
    expectClose([...result.point, result.optimum[1]], [...point, optimum[1]], 1e-8);
    expect(result.fit).toMatchObject({ rows: 8, skipped: data === rows ? 3 : 0 });
  }
});

test("data and options count as they were at the call, though the caller fills the same objects again", async () => {
  const row = { t: 1, y: 0 };
  const columns = { t: [1, 1], y: Float32Array.of(0, 0) };
  const [bytes, buffer] = [Buffer.alloc(12), new ArrayBuffer(12)];
  const options = { bounds: { a: [0, 0], b: [0, 9] }, subjectTo: [""], threads: 1 };
  const sweep = [1, 2].flatMap((y) => {
    row.y = y;
    columns.y.fill(y);
    bytes.write(`t,y\n1,${y}\n1,${y}\n`);
    new Uint8Array(buffer).set(bytes);
    const all = [[row, row], columns, bytes, buffer];
    const ofData = all.map((data) => fitted(data, "y = a * t", { bounds: "0..9", threads: 1 }));
    options.bounds.a.splice(0, 2, y, 9);
    options.subjectTo[0] = `b >= ${y}`;
    return [...ofData, fitted({ t: [1, 2, 3], y: [0, 0, 0] }, "y = a * t + b", options)];
  });
  const sums = (await Promise.all(sweep)).map(({ point }) => Math.round(point.reduce((a, b) => a + b)));
  expect(sums).toEqual([1, 1, 1, 1, 2, 2, 2, 2, 2, 4]);
});

test("a constraint that names a column holds in every row", async () => {
  const {
    point: [b, a],
    status,
  } = await fitted(CSV, "y = b + a * t", { bounds: "-9..9", subjectTo: "b + a * t >= y" });
  expect([status, b, b + 6 * a]).toEqual(["solved", expect.closeTo(5.1, 7), expect.closeTo(0.62, 7)]);
});

test("a column of text can choose among values, and exact data give round ones", async () => {
  const result = await fitted("g,x,y\nA,1,2\nB,1,3\nA,2,4\nB,3,9\n", 'y = (g === "A" ? p : q) * x + c', {
    maxBoxes: 100,
  });
  expect(result).toMatchObject({ status: "solved", point: [2, 3, 0] });
});

describe("with no bounds", () => {
  const made = (f, from, to) => {
    const x = Array.from({ length: 40 }, (_, i) => from + ((to - from) * i) / 39);
    return { x, y: x.map((at, i) => f(at) * (1 + 1e-3 * Math.sin(i * i))) };
  };

  test.each([
    ["y = a * sin(w * x + p)", made((x) => 2 * Math.sin(7.3 * x + 1), 0, 10), [2, 7.3, 1]],
    [
      "y = a / (1 + exp(-k * (x - m)))",
      made((x) => 3e8 / (1 + Math.exp(-0.03 * (x - 1950))), 1790, 2020),
      [3e8, 0.03, 1950],
    ],
    ["y = A * exp(-E / x)", made((x) => 1e13 * Math.exp(-1e4 / x), 300, 360), [1e13, 1e4]],
  ])("%s is fitted at any scale, by its plainest values", async (model, data, values) => {
    expectClose((await fitted(data, model, { maxBoxes: 2 })).point, values, 0.05);
  });

  test("it names the bounds that are lacking, and they do prove the fit", async () => {
    const result = await fitted(CSV, DECAY, {
      bounds: "a=-Infinity..Infinity,k=0.1..Infinity",
      maxBoxes: 300,
      threads: 1,
    });
    const proved = await fitted(CSV, DECAY, { bounds: result.fit.suggested.bounds, threads: 1 });
    expect(result.fit.suggested).toEqual({ bounds: { a: [0.4, 50], k: [0.1, 6], c: [0.04, 5] }, proved: true });
    expect([result.status, proved.status]).toEqual(["stopped", "solved"]);
    expectClose(result.point, proved.point, 1e-8);
  });
});

test("a name that differs from a column in letter case alone is fitted, with a warning", async () => {
  const { variables, warnings } = await fitted({ t: ts, y: ys, A: ts }, "y = a * t", { bounds: "-9..9" });
  expect([variables, warnings[0].message]).toEqual([["a"], "`a` is fitted, though the table has a column `A`."]);
});

test.each([
  ["a * t", {}, /not an equation/],
  ["z = a * t", {}, /^<formula>:1:1: <data> has no column `z`. Its columns are t, y/],
  ["y = a * time + b", {}, /None of a, time, b is a column/],
  ["y = a * time", { bounds: "a=0..1" }, /^<formula>:1:9: .*no column `time`/],
  ["y = 2 * t", {}, /nothing to fit/],
  ["y = a * t", { bounds: "t=0..1" }, /`t` has bounds, but it is a column/],
  ["y = a * t", { subjectTo: "b > 0" }, /`b` is neither a variable/],
  ["y = a * t", { sigma: "t" }, /^<data>:2:1: In row 2, column `t`, `0` is 0 or less/],
  ["ln(y - 1) = a * t", {}, /^<data>:8:3: In row 8, column `y`, `0.91` makes `ln\(y - 1\)` undefined/],
  ["y = a / t", {}, /^<data>:2:1: .* makes `a \/ t` undefined/],
  [(t, y, a) => y - a * t, {}, /which column the model is to be compared with/],
  [(t, y, a) => a * t === y, {}, /depends on a fitted value/],
  ["y = a * t", { bound: "0..1" }, /no option bound\b/],
  ["y = a * t", { maximize: true }, /no option maximize/],
])("%s with %j is refused", async (model, options, message) =>
  expect(await refusal(CSV, model, options)).toMatch(message),
);

test.each([
  ["data.csv", /not its path/],
  [{ t: ts, y: [1] }, /8 and 1 values/],
  [[[0, 1]], /must be an object/],
  [{ t: [1, 2], y: [1, Infinity] }, /row 2, column `y`, `Infinity` is not a number/],
  ["t,y\n1,0\n2,1e-200\n", /row 3.*too small to square/],
  ["t,y\n1,\n2,NA\n", /The column `y` has no values/],
])("the data %j are refused", async (data, message) => expect(await refusal(data, "y = a * t")).toMatch(message));
