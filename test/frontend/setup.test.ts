// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the strings are programs
/** Top-level code, and what the objective leaves behind. Each objective that is accepted is 3x. */
import { basename } from "node:path";
import { describe, expect, test } from "vitest";
import { expectValues, pointedAt, readFiles, readSource, refusalOf } from "./support.js";

const BOUNDS = "export const bounds = [[-4, 4]];\n";
const expectTriple = async (reading: ReturnType<typeof readSource>) =>
  expectValues(await reading, [[-1.5], [2]], (x) => 3 * x);
const messageOf = async (reading: ReturnType<typeof readSource>) => (await refusalOf(() => reading)).message;

describe("top-level code", () => {
  const withObjective = (before: string, after = "") =>
    readSource(
      `${BOUNDS}${before}\nexport default function f(x: number) { let s = 0; [1].forEach((v) => { s += v }); const r = []; r.push(s); return Math.abs(r[0]) * table[0] * x }\n${after}`,
    );

  test.each([
    "const table = []; for (let i = 3; i < 5; i++) table.push(i);",
    "const table = [1]; const alias = table; alias[0] = 3;",
    "const table = [1]; const holder = []; holder.push(table); holder[0][0] = 3;",
    "const table = [1]; function fill(a) { a[0] = 3 } fill(table);",
    "const table = [1]; function init() { table[0] = 3 } const done = init();",
    "const table = [1]; console.log(table.fill(3));",
    "const table = [1]; const o = { get g() { table[0] = 3 } }; o.g;",
    "const table = [1]; const fs = []; fs.push(() => { table[0] = 3 }); fs[0]();",
    "const table = [1], o = {}; o.run = () => { table[0] = 3 }; o.run();",
    "const table = [1]; const o = {}; function hook(to, g) { to.run = g } hook(o, () => { table[0] = 3 }); o.run();",
    "let table; { table = [3] }",
    "if (true) { var table = [3] }",
    "const make = () => { let n = 1; return () => ++n }; const next = make(); next(); const table = [next()];",
    "const noise = Math.random(), table = [3], more = Math.random();",
    "const table = [1]; table[0] = Math.random(); table[0] = 3;",
    "const table = [3, 1]; table[1] = Math.random();",
    "const table = []; { const t = performance.now(); table.push(3); console.log((performance.now() - t).toFixed(1)) }",
    "const settings = { started: Date.now(), k: 3 }, table = [settings.k];",
    "let n = 0; for (let i = 0; i < 9000; i++) n++; let m = 0; for (let i = 0; i < n; i++) m++; const table = [m / 3000];",
    "enum Size { Small = 1.5, Large = Size.Small * 2 } const table = [Size[1.5] === 'Small' ? Size.Large : 0];",
    "const table = [1]; if (!import.meta.main) table[0] = 3;",
  ])("is evaluated: %s", (code) => expectTriple(withObjective(code)));

  test.each([
    'import fs from "node:fs"; import { Gone } from "./gone.js"; fs.writeFileSync("out", String(f(1)));',
    'import { search } from "other"; const result = await search(f, structuredClone(bounds)); console.log(result);',
    'import { compile, minimize } from "igoc"; const { problem } = await compile(f, { bounds }); console.log(minimize(problem, { onProgress: (p) => console.log(p, table) }));',
    "const start = Date.now(); console.log(f(Math.random()), performance.now() - start);",
    "let best = Infinity; const seen = []; for (let i = 0; i < 1e9; i++) { best = Math.min(best, f(i)); seen.push(best) }",
    "let best = { y: Infinity }; for (let i = 0; i < 1e6; i++) { const p = bounds.map(([lo, hi]) => lo + Math.random() * (hi - lo)), y = f(...p); if (y < best.y) best = { p, y } } console.table(best);",
    "if (import.meta.main) { table[0] = 1; process.exit(f(1)) }",
    "if (import.meta.url === `file://${process.argv[1]}`) table[0] = 1;",
    "async function main() { console.log(await fetch(f(1))) } main().catch(console.error);",
    "export const stamp = new Date(); export function plot() { document.write(stamp) }",
    "setTimeout(() => console.log(f(1), JSON.stringify(table)), 10); console.log(f(...process.argv.slice(2).map(Number)));",
    "const rows = [table], grid = [[0]]; for (const k in rows) grid[k][0] = Math.random(); console.log(f instanceof Function && Math.random());",
    "const copy = Array.from([table], (row) => [...row, Math.random()]); copy[0][0] = 1;",
    "if (f(0.1) !== 0.30000000000000004) throw new Error('self-test');",
    "globalThis.objective = f; Math.random = () => 0.5; console.log = () => {};",
  ])("may stay where it changes nothing that is read: %s", (code) =>
    expectTriple(withObjective("const table = [3];", code)),
  );

  test.each([
    ["table[0] += Math.random();", /random/],
    ["if (0.1 + 0.2 !== 0.3) table[0] = 1;", /Rounding decides/],
    ["Math.abs = () => 0;", /cannot be assigned/],
    ["globalThis.Math.abs = () => 0;", /globalThis/],
    ["globalThis.Math = {};", /globalThis/],
    ["Object.defineProperty(Math, 'abs', { value: () => 0 });", /hands an object/],
    ["Array.prototype.push = () => 0;", /language's own objects/],
    ["Object.getPrototypeOf([]).push = () => 0;", /language's own objects/],
    ["Object.assign([].constructor.prototype, { push() {} });", /language's own objects/],
    ["eval('table[0] = 1');", /runs text as code/],
    ["Reflect.set(table, 0, 1);", /Reflect/],
    ["if (process.env.BIG) table[0] = 9;", /process/],
    ["if (import.meta.main === false && process.pid) table[0] = 9;", /process/],
    ['import shuffle from "other"; shuffle(table);', /packages/],
    ['import { search } from "other"; search(f, bounds);', /structuredClone/],
    ['import keep from "other"; keep(table); table[0] = 3;', /packages/],
    ["[table].forEach((row) => { row[0] = Date.now() });", /Date/],
    ["let target = [0]; setTimeout(() => { target[0] = 1 }); target = table;", /setTimeout/],
    ["setTimeout(() => { table[0] = 1 }); table[0] = 3;", /setTimeout/],
    ["const row = Math.random() < 2 ? table : []; row[0] = 1;", /random/],
    ["const box = { row: table }; { const { row } = box; box.row = null; Math.random(); row[0] = 1 }", /random/],
    ["function g() {} g.row = table; g.row[0] = 1;", /function/],
    ["class Stack extends Array {} const s = new Stack(); s.push(table); s[0][0] = 1;", /hands an object/],
    ["const o = { *[Symbol.iterator]() { table[0] = 1 } }; [...o];", /Symbol/],
    ["`${{ toString() { table[0] = 1 } }}`;", /has an effect/],
    ["JSON.stringify({ get a() { table[0] = 1 } });", /has an effect/],
    ["'a'.replace(/a/, () => table.pop());", /replace/],
    ["throw new Error('broken');", /while the file is being loaded/],
  ])("is refused where it may: %s", async (code, cause) => {
    expect(await messageOf(withObjective("const table = [3];", code))).toMatch(cause);
  });

  test("a refusal names the cause, the statement and the read", async () => {
    const { diagnostic } = await refusalOf(() =>
      readSource("const w = [1];\nw[0] = 2 * Math.random();\nexport default (x) => x * w[0];"),
    );
    expect(pointedAt(diagnostic)).toBe("Math.random()");
    expect(diagnostic.message).toMatch(/model\.ts:2:1\).*`w\[0\]`, which is read at .*model\.ts:3:27/);
  });

  test("a prototype that may have changed is not trusted", async () => {
    const text = "function P() {}\nconst p = new P();\nP.prototype.k = 1;\nexport default (x) => x * (p.k ?? 3);";
    expect(await messageOf(readSource(text))).toMatch(/`p\.k`/);
  });

  test("a demonstration leaves no warning", async () => {
    expect((await withObjective("const table = [3];", "console.log(Math.exp(1, 2));")).warnings).toEqual([]);
  });
});

describe("imports", () => {
  const config = "export const config = { k: 1 }; export let n = 1; export const bump = () => { n++ };";
  const change = 'import { config } from "./config.js"; config.k = 3; export class T {}';
  const read = (main: string, other = change) =>
    readFiles({
      "model.ts": `import { config } from "./config.js";\n${BOUNDS}${main}`,
      "config.ts": config,
      "other.ts": other,
      "more.ts": change,
    });
  const objective = "export default (x) => config.k * x;";

  test.each([
    `import "./other.js"; ${objective}`,
    `export * from "./other.js"; ${objective}`,
    'import * as all from "./config.js"; const held = all; all.bump(); all.bump(); export default (x) => held.n * x;',
    'import { T } from "./other.js"; let t: T; export default (x) => config.j ?? 3 * x;',
  ])("run in order: %s", (main) => expectTriple(read(main)));

  test("an unused import may or may not run", async () => {
    const { diagnostic } = await refusalOf(() => read(`import { T } from "./other.js"; let t: T; ${objective}`));
    expect([basename(diagnostic.file), diagnostic.message]).toEqual([
      "model.ts",
      expect.stringMatching(/some tools run the file/),
    ]);
  });

  test("a file that waits may be overtaken", async () => {
    const waiting = 'import { config } from "./config.js"; await null; config.k = 2;';
    expect(await messageOf(read(`import "./other.js"; import "./more.js"; ${objective}`, waiting))).toMatch(
      /before or after/,
    );
  });

  test.each([
    [`await import("./other.js"); ${objective}`, change],
    [`import { T } from "./other.js"; new T(); ${objective}`, `${change} namespace N { export const a = 1 }`],
  ])("a file that is not read may change any export: %s", async (main, other) => {
    expect(await messageOf(read(main, other))).toMatch(/hands an object/);
  });

  test("the keys of a JSON file's namespace are up to the tool", async () => {
    const model = 'import * as data from "./data.json";\nexport default (x) => x * Object.keys(data).length;';
    expect(await messageOf(readFiles({ "model.ts": model, "data.json": '{ "a": 1 }' }))).toMatch(/Tools differ/);
  });

  test("a package that is imported for its effect gets a warning", async () => {
    expect((await read(`import "polyfill"; ${objective}`)).warnings.map(({ message }) => message)).toEqual([
      expect.stringMatching(/not read/),
    ]);
  });
});

describe("what outlives a call", () => {
  const withState = (state: string, body: string, after = "") =>
    readSource(`${BOUNDS}${state}\nexport default function f(x: number) { ${body} }\n${after}`);
  const HARMLESS = [
    ["let calls = 0;", "calls++; return 3 * x"],
    [
      "const stats = { calls: 0, sum: 0 };",
      "stats.calls += 1; stats.sum += x; if (stats.calls % 100 === 0) console.log(`${stats.calls} calls`); return 3 * x",
    ],
    ["let best = Infinity, at;", "const y = 3 * x; if (y < best) { best = y; at = [x] } return y"],
    [
      "let least = Infinity, spent = 0;",
      "const t = performance.now(); least = Math.min(least, x); spent += performance.now() - t; return 3 * x",
    ],
    ["const log = [];", "log.push({ x, n: log.length }); return 3 * x"],
    [
      "const work = new Float64Array(3);",
      "work.fill(0); for (let i = 0; i < work.length; i++) work[i] += x; return work.reduce((s, v) => s + v)",
    ],
    ["const work = [0, 0];", "for (let i = 0; i < 2; i++) work[i] = (i + 1) * x; return work[0] + work[1]"],
    ["const terms = [];", "terms.length = 0; terms.push(x, 2 * x); return terms.reduce((s, v) => s + v)"],
    ["let t;", "t = x; if (x > 9) throw new Error(); t *= 3; return t"],
  ];

  test.each([
    ...HARMLESS,
    ["let table;", "if (x > 9) throw new Error(); table ??= [1, 3]; return table[1] * x"],
    ["let work;", "work ??= [0]; work[0] = x; return 3 * work[0]"],
    [
      "const memo = new Map(); const fib = (n) => { if (!memo.has(n)) memo.set(n, n < 2 ? n : fib(n - 1) + fib(n - 2)); return memo.get(n) };",
      "return fib(4) * x",
    ],
  ])("is no memory: %s %s", (state, body) => expectTriple(withState(state, body)));

  test.each(HARMLESS)("is none after a random search either: %s %s", (state, body) =>
    expectTriple(withState(state, body, "for (let i = 0; i < 1e6; i++) f(Math.random());")),
  );

  test.each([
    ["let calls = 0;", "return x + calls++", "calls"],
    ["let calls = 0;", "return ++calls > 1000 ? 0 : x", "calls"],
    ["let last = 0;", "const step = x - last; last = x; return step", "last"],
    ["let best = Infinity;", "if (x < best) best = x; return best", "best"],
    ["const w = [1, 2];", "w.reverse(); return w[0] * x", "w[0]"],
    ["const sum = [0];", "sum[0] += x; return sum[0]", "sum[0]"],
    ["const seen = [];", "seen.push(x); return seen.length", "seen.length"],
    ["let k = 1;", "if (x < 0) { k = 2; throw new Error() } return k * x", "k"],
    ["let first;", "first ??= { x }; return x - first.x", "first"],
    ["let g;", "g ??= () => x; return g()", "g"],
    ["let a = 0, b = 0, c = 0;", "const old = c; c = b; b = a; a = 1; return x + old", "c"],
    ["const rows = [1, 2, 3].values();", "return x * rows.next().value", "rows.next()"],
  ])("is refused as one: %s %s", async (state, body, read) => {
    const { diagnostic } = await refusalOf(() => withState(state, body));
    expect(diagnostic.message).toMatch(/has a memory.*model\.ts:3:\d+/);
    expect(pointedAt(diagnostic)).toBe(read);
  });
});
