// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the strings are programs
/** Whole programs at the corners of the language and of the host. Node gives the right values. */
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { readFile } from "../../compiler/frontend/typescript/file.js";
import { valuesInNode } from "./node.js";
import { expectValues, refusalOf, scratch } from "./support.js";

interface Program {
  /** The top-level code before the objective. */
  readonly top?: string;
  /** The objective's body. */
  readonly body: string;
  readonly files?: Record<string, string>;
  /** For each symbolic link, where it leads. */
  readonly links?: Record<string, string>;
  readonly refusal?: RegExp;
  readonly warning?: RegExp;
}

/** Set-up code that logs while it builds what the objective reads. */
const logging = (code: string, imports = ""): Program => ({
  top: `${imports} function build() { const data = [1, 2]; ${code}; return data } const table = build();`,
  body: "return table[1] * x",
});

const ORDINARY: Program[] = [
  logging('console.log("=".repeat(40), String(data[0]).padStart(3), Math.PI.toFixed(2).padEnd(8))'),
  logging("const start = new Date(); console.log(`[${start.toISOString().slice(0, 10)}]`, new Date() - start)"),
  logging("const start = process.hrtime.bigint(); console.log(Number(process.hrtime.bigint() - start) / 1e6)"),
  logging("const [seconds] = process.hrtime(); console.log(seconds); process.stderr.write('')"),
  logging("console.log(performance.now().toFixed(1).padStart(9))", 'import { performance } from "node:perf_hooks";'),
  logging("const quiet = !process.env.LOUD; if (!quiet) console.log(data); quiet || console.log(data)"),
  logging("try { data.reverse() } finally { console.log(data) }"),
  { body: "if (process.env.LOUD) console.log(`x = ${x.toFixed(3).padStart(8)}`); console.count(); return x" },
  { top: 'import assert from "node:assert"; const d = [1, 2]; assert.deepEqual(d, [1, 2]);', body: "return d[1] * x" },
  { top: 'import { inspect } from "node:util"; const d = [1, 2]; console.log(inspect(d));', body: "return d[1] * x" },
  { body: 'return "1;2,5".split(";").map((cell) => Number(cell.replace(/,/g, ".")))[1] * x' },
  { body: "return Number(Math.PI.toFixed(2)) * x + +(1 / 3).toPrecision(3) + Number((1234).toExponential(1))" },
  { body: "const a = Int8Array.of(2.7, -2.7, 200.5, NaN); return a[0] * x + 10 * a[1] + 100 * a[2] + a[3]" },
  {
    top: "let k = 1; class A { static a = 2; static { var j = this.a; k = j * 3 } static b = k }",
    body: "return A.b * x",
  },
  {
    body: "let n = 0; const g = () => { try { throw 1 } catch { return n } finally { n += 5 } }; return g() + g() * x",
  },
  { body: "const g = () => { try { throw 1 } finally { return 2 } }; return g() * x" },
];

const EXACT: Program[] = [
  {
    body: "function g() { return Array.isArray(arguments) + (arguments instanceof Array) + [].concat(arguments).length } return g(1, 2) * x",
  },
  { body: "let g; for (let i = 0, h = () => i; i < 3; i++) { g = h; i++ } return g() + x" },
  { body: "let i = 0; const a = [0, 0]; ({ k: a[i] } = { get k() { i = 1; return 5 } }); return a[0] + x" },
  { body: "let i = 0; const a = [0, 0]; [a[i] = ((i = 1), 7)] = []; return a[0] + x" },
  { body: "const a = [0], s = [1]; [a[((s[0] = 9), 0)]] = s; return a[0] + x" },
  { body: "let b = true; return b++ === 1 ? x : 2 * x" },
  {
    top: 'import { k } from "./a.js";',
    body: "return k * x",
    files: { "a.js": "export const k = 1;", "a.ts": "export const k = 2;" },
  },
  { top: 'import * as a from "./a.js";', body: 'return "toString" in a ? x : 2 * x', files: { "a.js": "export {};" } },
  {
    top: 'import { k } from "./a.js";',
    body: "return k * x",
    files: { "far/a.js": 'export * from "./k.js";', "far/k.js": "export const k = 2;", "k.js": "export const k = 3;" },
    links: { "a.js": "far/a.js" },
  },
  {
    top: 'import { a } from "./a.js";',
    body: "return a * x",
    files: {
      "a.js":
        'import { b } from "./b.js"; export var v = 5; export const a = b + 1; export function g() { return v ?? 7 }',
      "b.js": 'import { g } from "./a.js"; export const b = g();',
    },
  },
];

const WARNED: Program[] = [
  { body: "return Number.isFinite(Math.exp(1000)) ? x : 2 * x", warning: /Rounding decides/ },
  { body: "return isNaN(1e308 * 10 - 1e308 * 10) ? x : 2 * x", warning: /Rounding decides/ },
];

/** JavaScript throws in each, so the handler runs. */
const caught = (code: string, refusal: RegExp): Program => ({
  body: `try { ${code}; return x } catch { return 2 * x }`,
  refusal,
});

const unevaluated = /is not evaluated/;

const REFUSED: Program[] = [
  ...["a.subarray(1)[0] = 9", "a.subarray(1).subarray(0).fill(9)", "Reflect.set(a.subarray(1), 0, 9)"].map((code) => ({
    top: `const a = Float64Array.of(1, 2); if (Math.random() < 2) ${code};`,
    body: "return a[1] * x",
    refusal: unevaluated,
  })),
  {
    top: "let k = 1; const it = [1].values().map?.(() => (k = 9)); k = 3; it?.next();",
    body: "return k * x",
    refusal: unevaluated,
  },
  {
    top: 'import "./waits.js"; import { k } from "./later.js"; const j = k;',
    body: "return j * x",
    files: {
      "waits.js": "await new Promise((done) => setTimeout(done));",
      "later.js": "export let k = 1; queueMicrotask(() => { k = 2 }); k = 3;",
    },
    refusal: unevaluated,
  },
  {
    top: 'import * as a from "./a.js";',
    body: "return Object.keys(a).length * x",
    files: {
      "a.js": 'export * from "./b.js"; export * from "./c.js";',
      "b.js": "export let k;",
      "c.js": "export let k;",
    },
    refusal: /Tools differ/,
  },
  ...["p * 2", "`${p}`", "p.toString()", "JSON.stringify(p)"].map((code) => ({
    top: "let k; const count = () => k++, p = Object.create({ valueOf: count, toString: count, toJSON: count });",
    body: `k = 1; ${code}; return k * x`,
    refusal: unevaluated,
  })),
  {
    top: "class A { k = 1 } class B extends A {} Object.setPrototypeOf(B, class { k = 2 });",
    body: "return new B().k * x",
    refusal: /how a function is called/,
  },
  {
    top: 'function P() {} Reflect.set(P, "prototype", { k: 2 });',
    body: "return (new P().k ?? 1) * x",
    refusal: /how a function is called/,
  },
  { top: "let last;", body: "let k = 1; last?.toFixed((k = 2)); last = x; return k * x", refusal: /has a memory/ },
  { top: "let n = 0;", body: "if (x > 3) throw new Error(`${++n}`); return x + n", refusal: /has a memory/ },
  { body: "return Math.max(1, Math.max.apply(null, new Set([5]))) * x", refusal: /An array is needed/ },
  { body: "const a = new Float64Array(1); a.set([4].values()); return a[0] + x", refusal: /An array is needed/ },
  { body: "const o = { k: 3, m() { return this?.k ?? 1 } }; return (o?.m)() * x", refusal: /Brackets/ },
  { body: 'return Object.hasOwn(new Error("a"), "message") ? x : 0', refusal: /text that is not known/ },
  { body: "return Number((2.345).toFixed(2)) * x", refusal: /text that is not known/ },
  { body: "return process.env.LOUD ? x : 2 * x", refusal: /`process.env` is not available/ },
  { body: "return new Date().getDay() * x", refusal: /not a function of the variables/ },
  { body: "let n = 0; console.table([{ get a() { return ++n } }]); return n + x", refusal: /has an effect/ },
  { body: "let n = 0; try { if (x > 0) return 1 } finally { n++ } return n", refusal: /how this `finally` is reached/ },
  caught("const o = {}; o.o = [o]; JSON.stringify(o)", /holds itself/),
  caught("x.toFixed(200)", /200 digits/),
  caught('"#".repeat(Math.round(x))', /must be constant/),
  caught('"#".repeat(-1)', /throws here/),
  caught("const {} = null", /takes null apart/),
  caught("new ({ m() {} }).m()", /needs a class/),
  caught("[].map(5)", /not a function/),
  caught("new (class extends Error { constructor() {} })()", /does not call `super`/),
  caught("new (class extends Error { constructor() { this.k = 1; super() } })()", /before `super`/),
  caught("new (class extends Error { constructor() { super(); super() } })()", /twice/),
];

const PROGRAMS = [...ORDINARY, ...EXACT, ...WARNED, ...REFUSED];
const POINTS = [[1.0625], [-1.53125], [2.40625]];

writeFileSync(join(scratch, "package.json"), '{ "type": "module" }');
const paths = PROGRAMS.map(({ top = "", body, files, links = {} }, i) => {
  const folder = join(scratch, String(i));
  const model = `${top}\nexport default function f(x) { ${body} }`;
  for (const [name, text] of Object.entries({ ...files, "model.js": model })) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  for (const [name, target] of Object.entries(links)) symlinkSync(join(folder, target), join(folder, name));
  return join(folder, "model.js");
});
const values = valuesInNode(paths, POINTS);

test.each(PROGRAMS.map(({ top = "", body }, i) => [`${top} ${body}`, i] as const))("%s", async (_, i) => {
  const { refusal, warning } = PROGRAMS[i];
  const read = () => readFile(paths[i], { bounds: "-4..4" });
  expect(values[i]).toEqual(POINTS.map(() => expect.any(Number)));
  if (refusal) expect((await refusalOf(read)).message).toMatch(refusal);
  else if (warning) expect((await read()).warnings[0].message).toMatch(warning);
  else expectValues(await read(), POINTS, (x) => values[i][POINTS.findIndex(([each]) => each === x)] as number);
});
