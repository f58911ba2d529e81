// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the strings are programs
/** Every way that we know for code to write to an array. None can be evaluated, so each must be traced. */
import { mkdtempSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readFile } from "../../compiler/frontend/typescript/file.js";
import { valuesInNode } from "./node.js";
import { refusalOf, scratch } from "./support.js";

const BLOCKS = [
  "const s = new Set([W]); s.forEach((v, k) => { k[0] = 9; });",
  "const m = new Map([[W, 1]]); for (const k of m.keys()) k[0] = 9;",
  'const e = new Error("a", { cause: W }); e.cause[0] = 9;',
  "(function (a = W) { a[0] = 9; })();",
  "Array.prototype.fill.call(W, 9);",
  "[].fill.apply(W, [9]);",
  "const { fill } = []; const o = { fill }; o.fill.call(W, 9);",
  "[9].forEach(W.unshift, W);",
  "Object.entries({ W }).forEach(([k, v]) => { v[0] = 9; });",
  'Object.fromEntries([["a", W]]).a[0] = 9;',
  "Object.defineProperty(W, 0, { value: 9 });",
  'JSON.parse("1", () => W)[0] = 9;',
  'JSON.stringify({ W }, (k, v) => { if (k === "W") v[0] = 9; return v; });',
  "[W, W].sort((a, b) => (a[0] = 9, 0));",
  "(Math.random() < 2 && W)[0] = 9;",
  "let a; a ??= W; a[0]++;",
  "for (W[0] of [9]);",
  "for (const k in { fill: 1 }) W[k](9);",
  "const o = { a: W, m() { return () => this.a; } }; (o?.m?.()())[0] = 9;",
  "class C { static s = W; static m() { this.s[0] = 9; } } class D extends C {} D.m();",
  "class C { m() { return W; } } class D extends C { m() { super.m()[0] = 9; } } new D().m();",
  "const o = { valueOf() { W[0] = 9; return 1; } }; Math.abs(o);",
  'const o = { toString() { W[0] = 9; return "a"; } }; ({})[o];',
  "const o = { [Symbol.toPrimitive]() { W[0] = 9; return 1; } }; -o;",
  "performance.data = W; performance.data[0] = 9;",
  "new Array(W, 1)[0][0] = 9;",
  "Array.from({ length: 1, 0: W })[0][0] = 9;",
  "const a = []; a.x = W; a.x[0] = 9;",
  "const g = () => {}; g.a = W; Object.values(g)[0][0] = 9;",
  "[[W]].flatMap((v) => v)[0][0] = 9;",
  "[W].splice(0, 1)[0][0] = 9;",
  "[W].values().next().value[0] = 9;",
  "[1].reduce((a) => a, W)[0] = 9;",
  "[W].reduce(...[(a) => a])[0] = 9;",
  "Object(W)[0] = 9;",
  "W.valueOf()[0] = 9;",
  "Object.freeze({ W }).W[0] = 9;",
  "const a = [1]; a.fill(W)[0][0] = 9;",
  "const a = [1]; a.map((v, i, all) => { all[0] = W; }); a[0][0] = 9;",
  "const o = { length: 0 }; [].push.call(o, W); o[0][0] = 9;",
  "function h() { return W; } new h()[0] = 9;",
  "const e = new Error(); e.d = W; try { throw e; } catch ({ d }) { d[0] = 9; }",
  "const a = Array.of(1); Object.assign(a, [W]); a[0][0] = 9;",
  '"a".split("").concat([W])[1][0] = 9;',
  '[..."a"].map(() => W)[0][0] = 9;',
  '(5).toFixed(0).split("").forEach(() => { W[0] = 9; });',
  'Number.name.split("").forEach(() => { W[0] = 9; });',
  'f.name.split("").forEach(() => { W[0] = 9; });',
  'f.toString().split("").forEach(() => { W[0] = 9; });',
  "(1).valueOf.call(1).toString().replace(/1/, () => { W[0] = 9; });",
  'new Error("a").stack.split("").forEach(() => { W[0] = 9; });',
  "const n = new Number(1); n.a = W; n.a[0] = 9;",
  'const n = new String("a"); n.a = W; n.a[0] = 9;',
  "const c = structuredClone([[1]]); c[0].push(W); c[0][1][0] = 9;",
  "[].keys.held = W; [].keys.held[0] = 9;",
  "const r = /a/; r.x = W; r.x[0] = 9;",
  "new Map().set(1, W).get(1)[0] = 9;",
  'class E extends Error { constructor() { super("a"); this.w = W; } } new E().w[0] = 9;',
  "const o = { a: W }; take(o); function take({ a: [, ...r], a }) { a[0] = 9; }",
];

const WRITERS = [
  ...BLOCKS.map((code) => `{ Math.random(); ${code} }`),
  ...[
    "const o = { get a() { return W; } }; { Math.random(); const { ...r } = o; r.a[0] = 9; }",
    "const m = new Map([[W, 1]]); const it = m.entries(); { Math.random(); it.next().value[0][0] = 9; }",
    "const b = W.push.bind(W); { Math.random(); W.length = 0; b(9); b(9); }",
    "{ Math.random(); label: for (var q of [W]) { break label; } } q[0] = 9;",
    "let z; switch (Math.random() < 2) { case true: let u = W; z = () => u; } z()[0] = 9;",
    "const tag = (s, a) => { a[0] = 9; }; tag`x${W}`;",
    "class A { static { Math.random(); var a = W; a[0] = 9; } }",
    "const rows = [[0]], it = Math.random() < 2 && rows.values(); rows[0] = W; it.next().value[0] = 9;",
    "const m = new Map(), it = Math.random() < 2 && m.entries(); m.set(1, W); for (const [, v] of it) v[0] = 9;",
    "const rows = [{ get a() { return (W[0] = 9); } }]; { Math.random(); console.table(rows); }",
    'import assert from "node:assert"; assert.doesNotThrow(() => { W[0] = 9; });',
    'import { format } from "node:util"; format("%s", { toString() { W[0] = 9; return ""; } });',
    "if (!process.env.NO_SUCH_NAME) W[0] = 9;",
    "process.env.NO_SUCH_NAME || (W[0] = 9);",
    "(process.env.NO_SUCH_NAME ?? W)[0] = 9;",
    "try { process.env.NO_SUCH_NAME.trim(); } catch { W[0] = 9; }",
    "const date = new Date(); date.held = W; date.held[0] = 9;",
    "process.held = W; process.held[0] = 9;",
    "String(Date.now()).replace(/^/, () => { W[0] = 9; });",
    "class A { constructor(a) { this.a = a; } } class B extends A {} { Math.random(); new B(W).a[0] = 9; }",
    "function P(a) { this.a = a; } P.prototype.go = function () { this.a[0] = 9; }; new P(W).go();",
    "const o = Object.create({ a: W }); o.a[0] = 9;",
    "const o = { __proto__: { a: W } }; o.a[0] = 9;",
    "const p = new Proxy(W, {}); p[0] = 9;",
    "await { then(r) { W[0] = 9; r(); } };",
    "const r = await (async () => W)(); r[0] = 9;",
    "const w = new WeakMap([[M, W]]); w.get(M)[0] = 9;",
    "{ Math.random(); globalThis.keep = W; } keep[0] = 9;",
    "const a = []; a.push(Math.random()); a.push(W); a[1][0] = 9;",
    'const o = {}; o[Math.random() < 2 ? "a" : "b"] = W; const v = o.a; v[0] = 9;',
    "const o = { a: 1 }; if (Math.random() < 2) o.a = W; const c = [o.a]; const d = c.slice(); d[0][0] = 9;",
    'import * as me from "./model.mjs"; { Math.random(); me.M[0][0] = 9; }',
  ],
];

const paths = WRITERS.map((code) => {
  const folder = mkdtempSync(join(scratch, "case-"));
  const start = "export const W = [1, 2], M = [[1, 2]];\nexport default function f(x) { return x * W[0] * M[0][0]; }";
  writeFileSync(join(folder, "model.mjs"), `${start}\n${code}`);
  return join(folder, "model.mjs");
});
const values = valuesInNode(paths, [[1]]);

test.each(WRITERS.map((code, i) => [code, i] as const))("%s", async (_, i) => {
  expect(values[i]).toEqual([expect.toSatisfy((value) => value !== 1)]);
  expect((await refusalOf(() => readFile(paths[i]))).message).toMatch(
    /is not evaluated, and it may decide|may not be what its text says/,
  );
});
