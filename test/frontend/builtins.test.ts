// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the strings are programs
/** The corners of the language. Each is modelled exactly, as JavaScript itself confirms, or else refused. */
import { expect, test } from "vitest";
import { readFunction } from "../../compiler/frontend/typescript/index.js";
import { expectValues, readSource, refusalOf } from "./support.js";

const POINTS = [
  [-2.5, 1],
  [0.375, -1.625],
  [1.25, 2.75],
  [1, 1],
];
const sourceOf = (body: string) => `function f(x, y) { "use strict"; ${body} }`;
const read = (body: string) => readFunction(sourceOf(body), { bounds: "-4..4" });

test.each([
  "class A { #k = 1; a = 2; static has(o) { return #k in o } } const o = new A(); return Object.keys(o).length + Object.keys({ ...o }).length * x + ('#k' in o) + 2 * A.has(o) + 4 * A.has({}) + (o['#k'] ?? y)",
  "const make = () => class { #k = x; static has(o) { return #k in o } }; const [A, B] = [make(), make()]; return A.has(new B()) + 2 * A.has(new A())",
  "class A { #m() { return 1 } get #g() { return x } one() { return this.#m() + this.#g } } class B extends A { #m() { return 5 } five() { return this.#m() } } return new B().one() * new B().five()",
  "class A { #n = 0; constructor() { Object.freeze(this) } up() { return ++this.#n } } return new A().up() * x",
  "class A { k = 2; constructor(v = this.k ?? 7) { this.v = v } } return new A().v * x",
  "class W { get a() { return 1 } } return Object.hasOwn(new W(), 'a') + 2 * ('a' in new W()) + 4 * (typeof W === 'function') + 8 * (typeof Map === 'function') + 16 * (W instanceof Object) + x",
  "function P() {} return (new P() instanceof P) + 2 * ({} instanceof P) + x",
  "let n = 0; for (const k in new Map([['a', 1]])) n++; return n + 2 * ('length' in [1]) + 4 * ('toString' in {}) + 8 * ('map' in []) + 16 * Object.hasOwn(new Map([['a', 1]]), 'a') + x",
  "let n = 0; Object.keys({ get a() { return ++n } }); return n + x",
  "const it = [1, 2, 3, 4].values(); const [, b] = it; return b + 10 * [...it].length + 100 * [...it].length + x",
  "const a = [1], it = a.values(); [...it]; a.push(2); return [...it].length + Array.isArray(it) + x",
  "const a = [1, 2, 3, 4], it = a.values(); let s = 0; for (const v of it) s = 10 * s + v * it.next().value; return s + it.next().done + x",
  "let s = 0; for (const [i, v] of (x > 0 ? [1, 2] : [3, y]).entries()) { if (v > 2) break; s += i + v } return s",
  "const m = new Map([[0.5, x], [1 / 3, y], [NaN, 1]]); m.set([][0], 2); return m.get(1 / 2) + m.get(2 / 6) + m.get(NaN) + m.get(undefined) + [...m.keys()][0]",
  "const key = {}, copy = structuredClone(new Map([[key, 1]])); return copy.has(key) + x",
  "const o = { s: 0 }; new Set([1, 2]).forEach(function (v) { this.s += v }, o); return o.s + Array.from([1], function (v) { return v * this.s }, o)[0] * x",
  "const a = Float64Array.of(1, 2, 3, 4), b = a.subarray(1, -1), c = b.subarray(1); if (x > 0) c[0] = y; a[1] = 7; b.reverse(); return a[1] + 10 * a[2] + c[0] + b.length + (b[2] ?? 0)",
  'const d = JSON.parse(\'{ "b": [0.25, -1e1], "2": "n1", "a": { "t": true, "s": "\\\\"3" } }\'); return d.b[0] * x + d.b[1] + d.a.t + d.a.s.length + (Object.keys(d)[0] === "2") + (d[2] === "n1")',
  "return [1, 2].filter((v, i, a) => ((a[i] = 9), true))[0] + String().length + ((s) => [1, 2].join(s))().length + x",
  "const rows = Array.from({ length: 401 }, (_, i) => [i, i % 7]), row = rows[Math.floor(49.37 * (x + 4))]; console.log(`${row}`); const [a, b] = row; return a + b * y",
  "return new Array(x > 0 ? 2 : 2).length + y",
  "const k = 1; function g(h = () => k) { const k = 2; return h() * k } return g() * x",
  "let n = 0; try { if (x > 0) throw new RangeError(`${n++}`); throw { k: y } } catch (e) { return n + (e instanceof Error ? 5 : e.k) }",
  "class Bad extends Error { code = 3 } try { if (x < 0) throw new Bad('no'); return y } catch (e) { return e.code }",
  "const v = { k: x, toString() { return 'v' } }; console.log(`${v}`, JSON.stringify(v)); return v.k",
  "return [3, 1, 3, 2].sort((a, b) => (a < b ? -1 : 1))[1] + [x, y].sort((a, b) => (a < b ? -1 : 1))[0]",
  "return [{ d: x, w: 1 }, { d: y, w: 2 }].sort((a, b) => a.d - b.d)[0].w + [{ r: 1, w: 3 }, { r: 1, w: 4 }].sort((a, b) => a.r - b.r)[0].w",
  "return [{ d: x, w: 1 }, { d: y, w: 2 }].sort((a, b) => (a.d < b.d ? -1 : a.d > b.d ? 1 : 0))[0].w",
])("%s", (body) => expectValues(read(body), POINTS, new Function("console", `return ${sourceOf(body)}`)({ log() {} })));

test.each([
  ["const o = Object.freeze({ k: 0 }); try { o.k = 1 } catch {} return o.k + x", /frozen/],
  [
    "const o = {}; if (x < 0) { o.a = 1; o.b = 0 } else { o.b = 0; o.a = 1 } return Object.values(o)[0]",
    /order of an object's keys/,
  ],
  ["const s = new Set(); if (x < 0) s.add(1).add(2); else s.add(2).add(1); return [...s][0]", /order/],
  ["return new Map([[0.3, 1]]).get(0.1 + 0.2) ?? x", /Rounding decides/],
  ["const it = [1, 2].values(); if (x > 0) it.next(); return it.next().value", /how far this iterator/],
  ["return [1].values().length ?? x", /iterator/],
  ["return [3, 1, 2].sort((a, b) => (a > b ? 1 : 0))[0] * x", /not consistent/],
  ["return [x, y].sort((a, b) => (a > b ? 1 : 0))[0]", /not consistent/],
  ["return [0, 1, 2].sort((a, b) => ((a - b + 4) % 3) - 1)[0] * x", /not consistent/],
  ["return [{ d: x, w: 1 }, { d: y, w: 2 }].sort((a, b) => (a.d < b.d ? -1 : 1))[0].w", /not consistent/],
  ["let n = 0; [3, 1, 2].sort((a, b) => (n++, a - b)); return n * x", /has an effect/],
  ["return ['z', undefined].sort()[0] === 'z' ? x : y", /no value to sort/],
  ["try { return [1].with(1, x)[1] } catch { return y }", /outside/],
  ["try { [1].set([2]); return x } catch { return y }", /`set`/],
  ["class A { constructor() { return { k: 1 } } } class B extends A { j = 2 } return new B().k ?? x", /another object/],
  ["class A {} class B extends A { m() { super.k = 1 } } const b = new B(); b.m(); return x", /`super`/],
  ["let n = 0; console.log('%d', { valueOf: () => n++ }); return n + x", /has an effect/],
  ["return 'true'.includes(true) ? x : y", /boolean/],
  ["return x * performance.now()", /not a function of the variables/],
  ["return Date.now() > 0 ? x : y", /not a function of the variables/],
])("%s is refused", async (body, cause) => expect((await refusalOf(() => read(body))).message).toMatch(cause));

test.each(["x > 0 as any satisfies number - 1", "1 < 2 as any << 1", "(() => <any>{ k: 1 })()?.k ?? x"])(
  "a cast that cannot be blanked is refused: %s",
  async (code) => {
    expect((await refusalOf(() => readSource(`export default (x: number) => ${code};`))).message).toMatch(
      /around the cast/,
    );
  },
);

test("blanked types do not join the members of a class", async () => {
  const text =
    "class A {\n get: number\n k() { return 3 }\n a = [1]\n private ['b'] = 2\n}\nexport default (x: number) => new A().k() * new A().b * x;";
  expectValues(await readSource(text), [[2]], (x) => 6 * x);
});

test.each(["<number>\n3", "<number> // a cast\n3", "<T,>\n(v: T) => v"])(
  "a blanked type does not end a `return`: %j",
  async (code) => {
    const text = `function g() { return ${code} }\nexport default (x: number) => (g() ? 3 * x : 0);`;
    expectValues(await readSource(text), [[2]], (x) => 3 * x);
  },
);

test("the decimals of `JSON.parse` are exact", () => {
  expect(
    read("const [a, b, c] = JSON.parse('[0.1, 0.2, 3e-1]'); return a + b - c").objective.root.exact?.toString(),
  ).toBe("0");
});
