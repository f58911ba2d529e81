/** A module with parameters, given their values, against the module that has those values written into it. */
import { expect, onTestFinished, test } from "vitest";
import { build, buildProblem } from "../../compiler/driver/build.js";
import { CompileError } from "../../compiler/frontend/diagnostic.js";
import { readExpression } from "../../compiler/frontend/typescript/index.js";
import { ROWS } from "../../compiler/tuning.js";
import { minimize } from "../../runtime/node.js";
import { parametricEvaluators } from "../../runtime/parameters/evaluators.js";
import { Random } from "../functions/doubles.js";
import { randomPoint } from "../kernels/checks.js";
import { boundsText, decimal, op, SEED, scaled, substituted, sum, valueOfTerm, variables } from "../kernels/terms.js";
import { isValue } from "../oracle/mpfr.js";
import { AIMS, Grammar, generate } from "../rewrites/generator.js";

const LITERAL = /\(-\d+(\.\d+)?\)|(?<![\w.])\d+(\.\d+)?(?![\w.])/g;

/** Makes parameters of a share of the numbers in texts; a share of 1 still leaves squares. Equal numbers may or may not become the same parameter. */
function abstracted(random: Random, texts: string[], share: number) {
  const [ranges, values] = [{}, {}];
  const replace = (literal: string) => {
    if (random.between(0, 1) >= share || (share === 1 && literal === "2")) return literal;
    const value = literal.replace(/[()]/g, "");
    const earlier = Object.keys(values).find((name) => values[name] === value);
    if (earlier && random.below(2)) return earlier;
    const [name, x] = [`p${Object.keys(values).length}`, Number(value)];
    const reach = () => random.pick([0.01, 0.5, 1, 4, 20, Infinity]);
    const end = (side: number) => (Number.isInteger(2 * x) && random.below(4) === 0 ? x : x + side * reach());
    ranges[name] = [end(-1), end(1)];
    values[name] = value;
    return name;
  };
  return { texts: texts.map((text) => text.replace(LITERAL, replace)), ranges, values };
}

function read([text, ...subjectTo]: string[], bounds: number[][], parameters?) {
  try {
    return readExpression(text, { bounds: boundsText(bounds), subjectTo, parameters }).objective;
  } catch (error) {
    if (error instanceof CompileError) return undefined;
    throw error;
  }
}

const overlap = (a, b) => a[0] <= b[1] && b[0] <= a[1];

/** Returns whether each of the two was solved, or nothing if the case is outside the language. */
function compare(random: Random, f, bounds: number[][], conditions: string[] = [], share = 0.5) {
  const { texts, ranges, values } = abstracted(random, [f.text, ...conditions], share);
  if (Object.keys(values).length === 0) return undefined;
  const [general, special] = [read(texts, bounds, ranges), read([f.text, ...conditions], bounds)];
  if (!general || !special) return undefined;
  const where = JSON.stringify({ texts, bounds: boundsText(bounds), ranges, values }, (_, x) =>
    typeof x === "number" ? `${x}` : x,
  );
  const { problem, warnings } = build(general, { method: "auto" });
  expect(warnings, where).toEqual([]);
  const specialised = buildProblem(special, { method: "auto" });
  if (problem.innerBounds.some(([lo, hi]) => lo > hi)) return undefined;

  const targets = random.below(3) ? [] : ["wasm", "js"];
  const pair = targets.map((target) => parametricEvaluators(buildProblem(general, { method: "csendes-ratz", target })));
  const { F } = parametricEvaluators(problem);
  for (let k = 0; k < 3; k++) {
    const point = randomPoint(random, problem.innerBounds);
    const box = point.map((x) => [x, x]);
    const value = valueOfTerm(f, point);
    if (isValue(value)) expect(overlap([value.lo, value.hi], F(box, values)), `${where} at ${point}`).toBe(true);
    const [wasm, js] = pair.map((each) => [each.F(box, values), each.gradient(box, values)]);
    expect(js, where).toEqual(wasm);
  }

  const options = { maximize: random.below(2) === 0, maxBoxes: 300 };
  const verify = random.below(4) === 0;
  const [a, b] = [minimize(problem, { ...options, verify, parameters: values }), minimize(specialised, options)];
  expect(overlap(a.optimum, b.optimum), `${where}: ${a.optimum} and ${b.optimum}`).toBe(true);
  const meet = (p, q) => p.box.every((side, i) => overlap(side, q.box[i]));
  if (b.point)
    expect(
      a.optimizers?.some((p) => b.optimizers?.some((q) => meet(p, q))),
      where,
    ).toBe(true);
  return [a, b].map(({ status }) => status !== "stopped");
}

function expectAlike(outcomes: (boolean[] | undefined)[]) {
  const [general, special] = [0, 1].map((k) => outcomes.filter((each) => each?.[k]).length);
  expect(special).toBeGreaterThan(outcomes.length / 4);
  expect(general).toBeGreaterThan(0.75 * special);
}

test("for every rewrite, the two agree, the targets give the same bits, and few searches are lost", () => {
  const random = new Random(SEED + 1);
  const aims = Object.values(AIMS).filter(({ sizes }) => sizes[0] < 10);
  const outcomes = Array.from({ length: scaled(aims.length) }, (_, k) => {
    const { f, bounds } = generate(random, aims[k % aims.length]);
    return compare(random, f, bounds);
  });
  expectAlike(outcomes);
}, 600_000);

test("so they do with equations, inequalities, alternatives and integers", () => {
  const random = new Random(SEED + 2);
  const g = new Grammar(random);
  const x = variables(3);
  const linear = () => x.map(({ text }) => `${g.number().text} * ${text}`).join(" + ");
  const side = () => (random.below(2) ? linear() : `${g.any(x, 1).text} + ${g.affine(random.pick(x)).text}`);
  const comparison = () => `${side()} ${random.pick(["<=", "<=", ">=", "<", "==="])} ${g.number().text}`;
  const condition = () =>
    random.pick([comparison, comparison, () => `${comparison()} || ${comparison()}`, () => "Number.isInteger(x0)"])();
  const outcomes = Array.from({ length: scaled(8) }, () => {
    const f = g.oneOf(...[g.well, g.affine].map((make) => () => make(g.any(x, 1))));
    const bounds = x.map(() => [random.pick([-3, -1, 0]), random.pick([1, 2, 5])]);
    return compare(random, f, bounds, [condition(), condition()]);
  });
  expectAlike(outcomes);
}, 600_000);

test("so they do for a sum that is rolled into a formula over columns", () => {
  const { terms } = ROWS;
  onTestFinished(() => void Object.assign(ROWS, { terms }));
  Object.assign(ROWS, { terms: 4 });
  const random = new Random(SEED + 3);
  const g = new Grammar(random);
  const [x, y, t] = variables(3);
  const outcomes = Array.from({ length: scaled(4) }, () => {
    const row = g.well(op("add", g.any([x, op("mul", t, y)], 1), t));
    const f = sum([0.3, 4, -1.5, 2.7, 3].map((entry) => substituted(row, [x, y, decimal(entry)])));
    return compare(
      random,
      f,
      [
        [-1, 2],
        [0.5, 3],
      ],
      [],
      1,
    );
  });
  expectAlike(outcomes);
}, 600_000);
