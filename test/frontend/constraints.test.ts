import { describe, expect, test } from "vitest";
import { type Reading, readExpression, readFunction } from "../../compiler/frontend/typescript/index.js";
import { digest, digestOf, fingerprint } from "../../compiler/graph/fingerprint.js";
import type { Node } from "../../compiler/graph/node.js";
import { isWhole } from "../../compiler/graph/ops/steps.js";
import { compile } from "../../compiler/index.js";
import { compiled, pointedAt, readSource, refusalOf } from "./support.js";

const HEAD = "export const bounds = { x: [-4, 4], y: [-4, 4] };\nexport default (x, y) => x + y;\n";
const withBody = (body: string) => readSource(`${HEAD}export function constraints(x, y) { ${body} }`);

const namesOf = ({ objective }: Reading) => objective.constraints?.map(({ name }) => name);
const variablesOf = ({ objective }: Reading) => objective.variables.map(({ name }) => name);

function enclosureOf(reading: Reading, root: Node) {
  const { name, graph, variables } = reading.objective;
  const { F } = compiled({ ...reading, objective: { name, graph, variables, root } });
  return (point: number[]) => F(point.map((x) => [x, x]));
}

const STEPS = [-3, -1.25, 0.375, 1, 2, 3.5];
const GRID = STEPS.flatMap((x) => STEPS.map((y) => [x, y]));

/** Each point must be proved feasible, or proved not to be, as Node finds it. */
function expectFeasibleSet(reading: Reading, run: (...point: number[]) => unknown, points = GRID) {
  const enclosures = (reading.objective.constraints ?? []).map(({ holds }) => enclosureOf(reading, holds));
  const isMet = (value: unknown): boolean =>
    typeof value === "object" ? Object.values(value as object).every(isMet) : value === true;
  for (const point of points) {
    let isFeasible = false;
    try {
      isFeasible = isMet(run(...point));
    } catch {}
    const values = enclosures.map((at) => at(point));
    if (isFeasible) for (const value of values) expect(value.map(Math.abs), `at ${point}`).toEqual([1, 1]);
    else expect(Math.min(...values.map(([, hi]) => hi)), `at ${point}`).toBeLessThan(1);
  }
}

describe("a file's constraints", () => {
  test.each<[string, string[] | undefined]>([
    ["return x + y <= 1.1", ["x + y <= 1.1"]],
    ["return [x\n  <  y, x !== 2]", ["x < y", "x !== 2"]],
    ["return { a: x < 1, b: { c: [y > 0, y < 3] } }", ["a", "b.c[0]", "b.c[1]"]],
    ["return { side: x > 0 && x < 3 && y > 0 }", ["side[0]", "side[1]", "side[2]"]],
    ["return x > 0 && Math.log(x) < y", ["x > 0", "Math.log(x) < y"]],
    ["return [x, y].every((t) => t <= 1)", ["t <= 1 #1", "t <= 1 #2"]],
    ["return { far: [0, 1, 2].every((k) => k === 1 || x > k) }", ["far[0]", "far[2]"]],
    ["return [x, y].every(Number.isInteger)", ["Number.isInteger(x)", "Number.isInteger(y)"]],
    ["return x < -2 || y >= 2", ["x < -2 || y >= 2"]],
    ["return !(x < 0 || y <= 0)", ["!(x < 0)", "!(y <= 0)"]],
    ["return ![x, y].some((t) => t > 1)", ["!(t > 1) #1", "!(t > 1) #2"]],
    ["if (x < 0) return false; return y > 1", ["!(x < 0)", "y > 1"]],
    ["let ok = true; for (const t of [x, y]) ok &&= t > 0; return ok", ["t > 0 #1", "t > 0 #2"]],
    ["return x > 0 ? y > 1 : y < 1", ["x > 0 ? y > 1 : y < 1"]],
    ["return x > 0 ? { a: y > 1 } : { a: y < 1 }", ["a"]],
    ["if (x < 0) throw new Error('negative'); return [y > 0]", ["y > 0", "!(x < 0)"]],
    ["try { if (x < 0) throw 1; return { a: y > 0 } } catch { return { a: y < 0 } }", ["a"]],
    ["return [Math.sqrt(x) >= 0.1]", ["Math.sqrt(x) >= 0.1"]],
    ["return [x <= 5, y > 9 && x > 0, x >= -4 && y > 0]", ["x <= 5", "y > 9", "x >= -4", "y > 0"]],
    ["return [true, x > 0]", ["constraints[0]", "x > 0"]],
    ["return { 'a[0]': x > 0, a: [y > 0] }", ["a[0] #1", "a[0] #2"]],
    [
      "return [[5, 1, 7, 2][x] > 1.5 + y / 9, Number.isInteger(x)]",
      ["[5, 1, 7, 2][x] > 1.5 + y / 9", "Number.isInteger(x)"],
    ],
    ["return [x ** y < -0.001, Number.isInteger(y)]", ["x ** y < -0.001", "Number.isInteger(y)"]],
    [
      "return [Number.isInteger(x), y > 0 || !Number.isInteger(x)]",
      ["Number.isInteger(x)", "y > 0 || !Number.isInteger(x)"],
    ],
    ["return []", undefined],
  ])("%s", async (body, names) => {
    const reading = await withBody(body);
    expect(namesOf(reading)).toEqual(names);
    expectFeasibleSet(reading, new Function("x", "y", body) as () => unknown);
  });

  test("random conditions keep their feasible set when they are split", () => {
    let seed = 7;
    const below = (n: number) => {
      seed = (seed * 48271) % 2147483647;
      return seed % n;
    };
    const condition = (depth: number): string => {
      const next = () => condition(depth - 1);
      const forms = [
        () => `${["x", "y", "x + y", "x * y"][below(4)]} ${["<", "<=", ">", ">="][below(4)]} ${below(12) - 6}.1`,
        () => ["x === 1", "y !== 2", "true", "false"][below(4)],
        () => `(${next()} && ${next()})`,
        () => `(${next()} || ${next()})`,
        () => `!(${next()})`,
        () => `(${next()} ? ${next()} : ${next()})`,
        () => `[() => ${next()}, () => ${next()}].${below(2) ? "every" : "some"}((f) => f())`,
        () => `(() => { if (${next()}) ${["throw 1", "return false", "return true"][below(3)]}; return ${next()}; })()`,
      ];
      return forms[depth === 0 ? Number(below(5) === 0) : below(forms.length)]();
    };
    for (let trial = 0; trial < 150; trial++) {
      const subjectTo = `[${condition(3)}]`;
      const reading = readExpression("x + y", { bounds: "-4..4", subjectTo });
      expectFeasibleSet(reading, new Function("x", "y", `return ${subjectTo}`) as () => unknown);
    }
  });

  test("an integer test is one node, and a decided constraint is a constant", async () => {
    const {
      constraints = [],
      variables,
      graph,
    } = (await withBody("return [Number.isInteger(y), x < 5, x > 5]")).objective;
    expect(constraints.map(({ holds }) => holds)).toEqual([
      graph.apply(isWhole, [variables[1].node]),
      graph.one,
      graph.zero,
    ]);
  });

  test.each([
    ["export default (x: number, y: number) => x;\nexport const constraints = (a: number) => a > 1;", ["x", "y"]],
    ["export const f = (v: [number, number]) => v[0];\nexport const constraints = ([a]) => a > 1;", ["v[0]", "v[1]"]],
    ["export default ({ x, y }) => x;\nexport const constraints = (p) => p.x > 1;", ["x", "y"]],
    ["export const constraints = (u: number, v: number) => u > 1;", ["u", "v"]],
  ])("they take the objective's arguments: %s", async (text, variables) => {
    const reading = await readSource(text);
    expect(variablesOf(reading)).toEqual(variables);
    expectFeasibleSet(reading, (x) => x > 1);
    const { isSystem, root, graph } = reading.objective;
    expect([isSystem, root === graph.zero]).toEqual(variables[0] === "u" ? [true, true] : [undefined, false]);
  });

  test("rational bounds are kept exactly", () => {
    const { variables } = readExpression("x + y", { bounds: "x=0.1..PI,y=-Infinity..1/3" }).objective;
    expect(variables.map(({ exact }) => exact?.map((end) => end?.toString()))).toEqual([
      ["1/10", undefined],
      [undefined, "1/3"],
    ]);
  });

  test("scratch space and a table that is built on first use may be shared with the objective", async () => {
    const reading = await readSource(`const work = [0]; let table, calls = 0;
      const scaled = (x) => { table ??= [2]; work[0] = x; return table[0] * work[0]; };
      export default (x, y) => { calls++; return scaled(y); };
      export const constraints = (x) => scaled(x) > 1;`);
    expectFeasibleSet(reading, (x) => 2 * x > 1);
  });
});

describe("an integer variable", () => {
  const valueAt = (reading: Reading, point: number[]) => enclosureOf(reading, reading.objective.root)(point);

  test.each([
    () => readExpression("x ** (n + 1)", { bounds: "x=-4..4,n=0..4", integer: "n" }),
    () =>
      readExpression("(x, n) => { if (!Number.isInteger(n)) return NaN; return x ** (n + 1); }", {
        bounds: "x=-4..4,n=0..4",
      }),
  ])("as an exponent takes any base (%#)", (read) => {
    for (const end of valueAt(read(), [-2, 2])) expect(end).toBeCloseTo(-8, 10);
    expect(read().warnings).toEqual([]);
  });

  test("leaves a power as it is between the integers", () => {
    const reading = readExpression("x ** n", { bounds: "-4..4", integer: "n" });
    for (const end of valueAt(reading, [4, 0.5])) expect(end).toBeCloseTo(2, 10);
  });

  test("is not presumed of any other", async () => {
    const options = { bounds: "-4..4", integer: "x" };
    for (const end of valueAt(readExpression("x ** y", options), [4, 0.5])) expect(end).toBeCloseTo(2, 10);
    const { message } = await refusalOf(() => readExpression("x + [1, 2][y]", options));
    expect(message).toMatch(/must be a whole number/);
  });
});

describe("options", () => {
  test.each([
    ["x = y", "x === y"],
    ["x == 1 && y = 2", "x === 1 && y === 2"],
    ["x <= 1, y >= 1, x != -3", "x <= 1 && y >= 1 && x !== -3"],
    ["[x, y].every((t) => abs(t) = 1)", "x === 1 && y === 1"],
    ["[x].every((t) => { let s = t; s = s - 1; return s > 0; }) && y = 2", "x > 1 && y === 2"],
    ["(y, x) => y = 2 && x < y", "y === 2 && x < y"],
  ])("%s", (subjectTo, meaning) => {
    const reading = readExpression("x - y", { subjectTo });
    expectFeasibleSet(reading, new Function("x", "y", `return ${meaning}`) as () => unknown);
  });

  test("`=` binds as `===` does", () => {
    const [a, b] = ["x + y = 3 * x || y < 0", "x + y === 3 * x || y < 0"].map((subjectTo) =>
      readExpression("x", { subjectTo }),
    );
    expect(fingerprint(a.objective)).toBe(fingerprint(b.objective));
  });

  test("names that only a constraint has are variables too", () => {
    const reading = readExpression("x", { subjectTo: ["x + s = 1", "v[1] > s"], integer: ["v, s", "s"] });
    expect(variablesOf(reading)).toEqual(["x", "s", "v[0]", "v[1]"]);
    expect(namesOf(reading)).toEqual([
      "x + s = 1",
      "v[1] > s",
      ...["v[0]", "v[1]", "s"].map((name) => `Number.isInteger(${name})`),
    ]);
  });

  test("they add to a file's own", async () => {
    const text = `export const bounds = { a: [0, 4], b: [0, 4] };
      export default (v: number[]) => v[v.length - 1];
      export const constraints = (v: number[]) => Number.isInteger(v[0]);`;
    const reading = await readSource(text, { subjectTo: "b < sqrt(z)", integer: "a,b", bounds: "z=0..9" });
    expect(variablesOf(reading)).toEqual(["a", "b", "z"]);
    expect(reading.objective.root).toBe(reading.objective.variables[1].node);
    expect(namesOf(reading)).toEqual(["Number.isInteger(a)", "b < sqrt(z)", "Number.isInteger(b)"]);
    const points = [
      [1, 2, 5],
      [1, 2, 3],
      [1, 1.5, 5],
    ];
    expectFeasibleSet(reading, (_, b, z) => b % 1 === 0 && b < Math.sqrt(z), points);
  });

  test("a function goes by position beside a function, and by name beside an expression", () => {
    const subjectTo = (b: number, a: number) => ({ order: b < a });
    expectFeasibleSet(readFunction("(p, q) => p + q", { subjectTo }), (x, y) => x < y);
    expectFeasibleSet(readExpression("a + b", { subjectTo }), (x, y) => y < x);
    expectFeasibleSet(readExpression("v[0] + v[1]", { subjectTo: (v: number[]) => v[0] < v[1] }), (x, y) => x < y);
    const system = readExpression("0", { subjectTo });
    expect([system.objective.isSystem, variablesOf(system), namesOf(system)]).toEqual([true, ["b", "a"], ["order"]]);
  });

  test("the digests cover constraints, and are as they were without", () => {
    const plain = readExpression("x + y", { bounds: "0..1", subjectTo: [] }).objective;
    expect(plain.sourceDigest).toBe(digest('[["x + y"],null,"0..1"]'));
    expect(fingerprint(plain)).toBe(digest(`${digestOf(plain.root)} 0,1,0,1,0,1,0,1`));
    const choices = [
      {},
      { subjectTo: "x < y" },
      { subjectTo: "y < x" },
      { integer: "x" },
      { subjectTo: (x: number) => x > 0.5 },
    ];
    const all = choices.map((each) => readExpression("x + y", { bounds: "0..1", ...each }).objective);
    expect(new Set(all.map(fingerprint)).size).toBe(choices.length);
    expect(new Set(all.map(({ sourceDigest }) => sourceDigest)).size).toBe(choices.length);
  });

  test("options of the wrong type are refused", async () => {
    await expect(compile("x", { subjectTo: true as never })).rejects.toThrow(/subjectTo must be/);
    await expect(compile("x", { integer: [0] as never })).rejects.toThrow(/integer must be/);
    await expect(compile(undefined)).rejects.toThrow(/objective must be/);
  });
});

describe("diagnostics", () => {
  async function expectRefusal(read: () => unknown, place: string, cause: RegExp) {
    const { diagnostic, message } = await refusalOf(read);
    expect([pointedAt(diagnostic), message]).toEqual([place, expect.stringMatching(cause)]);
  }

  test.each([
    ["return [x > 0, x + y - 1]", "x + y - 1", /`\[1\]` is a number.*`x \+ y - 1 <= 0`/],
    ["x + y <= 1;", "}", /is undefined.*no `return`/],
    ["if (x > 0) return y > 0;", "}", /is undefined/],
    ["return 0 <= x <= 1", "0 <= x <= 1", /does not chain/],
    ["return x === y === 1", "x === y === 1", /does not chain/],
    ["return x > 0 || Number.isInteger(y)", "Number.isInteger(y)", /required outright/],
    ["return !Number.isInteger(x * y)", "Number.isInteger(x * y)", /required outright/],
    ["return x > 0 ? Number.isInteger(y) : true", "Number.isInteger(y)", /required outright/],
    ["const all = []; if (x > 0) all.push(y > 0); return all", "x > 0", /array's length.*!inCase/],
    ["return x > 0 ? [y > 0] : []", "x > 0", /which constraints there are/],
    ["return Math.random() < x", "Math.random()", /random/],
  ])("%s", (body, place, cause) => expectRefusal(() => withBody(body), place, cause));

  test.each([
    [`${HEAD}export const constraints = [1];`, "[1]", /must be a function.*an array/],
    [`${HEAD}export const constraints = (x, y, z) => z > 0;`, "z", /has none for `z`/],
    [`${HEAD}let n = 0;\nexport const constraints = (x) => x > n++;`, "n", /constraints have a memory/],
    [
      "let s = 0;\nexport default (x) => (s = x);\nexport const constraints = () => s > 1;",
      "s",
      /constraints have a memory/,
    ],
    [
      "let s = 0;\nexport default (x) => s + x;\nexport const constraints = (x) => { s = 1; return x > 1; };",
      "s",
      /objective has a memory/,
    ],
  ])("%s", (text, place, cause) => expectRefusal(() => readSource(text), place, cause));

  test.each([
    [{ subjectTo: "x = 1 && y == 2 +* 3" }, "*", /Syntax error/],
    [{ subjectTo: "x = 1 && z = 2", bounds: "x=0..1,count=0..1" }, "z", /not defined.*give it bounds/],
    [{ subjectTo: "x ^ 2 = 1" }, "x ^ 2 = 1", /not a power/],
    [{ subjectTo: "x + count" }, "x + count", /is a number.*`x \+ count <= 0`/],
    [{ subjectTo: "x => 1" }, "x => 1", /Write `>=`/],
    [{ integer: "x, cuont" }, "cuont", /not a variable.*Did you mean `count`/],
  ])("%j", (options, place, cause) => expectRefusal(() => readExpression("x + count", options), place, cause));

  test.each([
    [`${HEAD}export const constraints = (x, y) => Math.sqrt(x) < y;`, ["Math.sqrt(x)"]],
    [`${HEAD}export const constraints = (x, y) => [x > 0 && Math.log(x) < y, 1 / x < 2];`, []],
    [`${HEAD}export const constraints = (x, y) => { if (x < 0) throw 1; return y > 0; };`, []],
    [`${HEAD}export const constraints = (y) => y > 0;`, ["y"]],
    [`${HEAD}const constraints = (x) => x > 0;`, ["const constraints = (x) => x > 0;"]],
    ["export default (x) => { if (x < 0) throw 1; return Math.sqrt(x); };", []],
    ["export default (x, y) => { if (x <= 0) return Infinity; if (y > x) return NaN; return Math.log(x); };", []],
    ["export default (x, y) => (x < 0 ? NaN : Math.sqrt(y));", ["Math.sqrt(y)"]],
  ])("warnings of %s", async (text, places) => {
    expect((await readSource(text)).warnings.map(pointedAt)).toEqual(places);
  });

  test("an index that may miss is no deliberate guard", () => {
    expect(readExpression("[1, 5, 2][floor(x)] + 1", { bounds: "0..4" }).warnings).toHaveLength(1);
  });
});
