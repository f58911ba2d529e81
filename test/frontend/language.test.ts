// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the strings are programs
/** Each program is compiled, and is also run by JavaScript itself. The two must agree. */
import { describe, expect, test } from "vitest";
import { readExpression, readFunction } from "../../compiler/frontend/typescript/index.js";
import { compiled, EMPTY, expectValues } from "./support.js";

const bounds = "x=-4..4,y=-4..4";
const POINTS = [-2.5, -0.75, 0.375, 1.25, 3.5].flatMap((x) => [-1.625, 0.5625, 2.75].map((y) => [x, y]));

function agrees(body: string) {
  const source = `function f(x, y) { "use strict"; ${body} }`;
  const f = new Function("console", `return ${source}`)({ log() {} });
  expectValues(readFunction(source, { bounds }), POINTS, (x, y) => {
    try {
      return f(x, y);
    } catch {
      return Number.NaN;
    }
  });
}

describe("numbers and operators", () => {
  test.each([
    "return 1_000.5 * x + 0xff + 0b11 + 0o7 + .5e1 + 5. + 0xe5 - y",
    "return (x > 0) * 2 + (y < 1) + +(x > y) - true + Number(x < 1)",
    "return x % 1.5 + (-7 % 3) + 2 ** -1 + (-y) ** 3 + 7 / 2",
    "let a = x; a += 1; a *= y; a -= 2; a /= 3; a **= 2; a %= 5; return a++ + --a",
    "return ((7 / 2) | 0) * x + (5 & 3) + (1 << 4) + (-9 >> 1) + (-1 >>> 28) + ~~2.7 + (6 ^ 1) + Math.imul(3, 4)",
    "return Number.EPSILON * 2 ** 52 * x + Number.MAX_SAFE_INTEGER / 2 ** 53",
    "const { sin, PI, max: most } = Math; return sin(PI * x) + most(x, y, 0) + Math.hypot(x, y, 1) + Math.LN2",
    "return [1, 2, 3, 4][Math.sqrt(9)] * x + [1, 2, 3, 4][Math.log2(8)] + [5, 6, 7, 8][Math.floor(Math.PI)]",
    "let s = 0; for (let t = 0; t < 1; t += 0.25) s += t * x; for (let t = 0; t < Math.PI; t += 0.5) s += y; return s",
    "return (x, y) + (void 0 ?? 2) + (null ?? x) + (0 || y) + (x && y)",
    "return typeof x === 'number' && typeof nothing === 'undefined' && x == x && null == undefined ? x : y",
    "return Number.isFinite(x) && !isNaN(y) && Number.isInteger(3) && !Number.isInteger(x) ? x : y",
    "return Number('1.5') * x + parseFloat('2.5 kg') + parseInt('12') + +'3'",
    "return ' 1,2.5\\n3,4 '.trim().split(/\\n/).flatMap((row) => row.split(',').map(Number)).reduce((s, v) => s * x + v)",
  ])("%s", agrees);
});

describe("functions and scopes", () => {
  test.each([
    "return g(x); function g(t, k = 2, ...rest) { return t * k + rest.length + arguments.length }",
    "const power = (b, n) => (n === 0 ? 1 : b * power(b, n - 1)); return power(x, 5)",
    "const g = function self(n) { return n < 2 ? x : self(n - 1) + self(n - 2) }; return g(7)",
    "const fs = []; for (let i = 0; i < 3; i++) fs.push(() => i * x); return fs[0]() + 10 * fs[2]()",
    "var fs = []; for (var i = 0; i < 3; i++) { var k = i; fs.push(() => i * k * x) } return fs[0]()",
    "const counter = () => { let n = 0; return () => ++n }; const next = counter(); next(); return next() * x",
    "const a = 1; { const a = 2; x += a } return x + a",
    "return Math.max.apply(null, [x, y]) + ((a, b) => a - b).bind(null, x)(y) + Math.abs.call(null, y)",
    "const o = { k: 2, get twice() { return this.k * 2 }, set twice(v) { this.k = v / 2 }, at(t) { return t * this.twice } }; o.twice = y; return o.at(x)",
    "const o = { a: { b: x } }; return (o.z?.b.c ?? 1) + o.a?.b + (o.g?.(y) ?? 2) + ([1][5] ?? 3)",
    "const o = { a: 0 }; o.a ||= x; o.b ??= y; o.a &&= o.a * 2; return o.a + o.b",
    "class V { static n = 2; #z = 3; constructor(a) { this.a = a } get z() { return this.#z } plus(v) { return new V(this.a + v.a) } static of(a) { return new V(a * V.n) } } return V.of(x).plus(new V(y)).a + V.of(1).z",
    "class A { constructor(k) { this.k = k } at(t) { return this.k * t } } class B extends A { m = this.k + 1; constructor() { super(y) } at(t) { return super.at(t) + this.m } } const b = new B(); return b instanceof A ? b.at(x) : 0",
    "console.log(`x = ${x.toFixed(2)}`, 'y = ' + y, JSON.stringify([x])); return x",
  ])("%s", agrees);
});

describe("arrays and objects", () => {
  test.each([
    "const a = new Array(3).fill(0); a[1] = x; a[3] = y; return a.reduce((s, v, i) => s + v * i, a.length)",
    "const a = new Float64Array(3); a[1] = x; a.set([y], 2); return a.map((v) => v + 1).reduce((s, v) => s * v) + Int32Array.of(3)[0]",
    "return [...Array(4).keys()].map((i) => x ** i).concat([y], 2).slice(1, -1).reduceRight((s, v) => s / 2 + v)",
    "let n = 0; new Array(3).forEach(() => n++); [1, , 2].map(() => n++); return n * x",
    "const m = Array.from({ length: 2 }, (_, i) => Array.from([x, y], (v) => v + i)); m[0][1] *= 2; return m.flat().at(-3)",
    "const a = [1, 2, 3]; a.unshift(x); a.splice(1, 1, y, 7); a.reverse(); a.length = 4; return a.pop() - a.shift() + a.with(0, x)[0]",
    "const a = [0.3, -1, 0.25, 10].sort((p, q) => p - q); return a[1] * x + [10, 9, 1].sort()[1] + a.toReversed()[0]",
    "const [low, middle, high] = [x, y, 1].sort((p, q) => p - q); return low + 10 * middle + 100 * high",
    "return [1, 2, 3, 4].filter((v) => v % 2).map(Math.sqrt).reduce((s, v) => s + v * x, 0) + [1, 2].indexOf(2) + [1].includes(3)",
    "return [x, y].some((v) => v > 1) + 2 * [x, y].every((v) => v > 0) + ([x, y].find((v) => v > 1) ?? 9) + [x, y].findIndex((v) => v < 0)",
    "let s = 0; for (const [i, v] of [x, y].entries()) s += (i + 1) * v; for (const k in [x, y]) s += [3, 4][k]; return s",
    "const w = { b: x, 2: 1, a: y, 1: 3 }; return Object.values(w).reduce((s, v) => 2 * s + v) + Object.keys(w).length + ('a' in w)",
    "const w = Object.fromEntries(Object.entries({ a: x, b: y }).map(([k, v]) => [`${k}${2}`, v * 2])); return w.a2 - w['b' + 2]",
    "const { a, b = 5, c: [d, , ...e], ...rest } = { a: x, c: [1, 2, 3, y], z: 7, ...{ q: 1 } }; return a + b + d + e[1] + rest.z + rest.q",
    "const a = [x, y, 1], m = new Map([[0, x]]); for (const [i, v] of a.entries()) if (i < 2) a[i + 1] += v; for (const [k, v] of m) if (k < 2) m.set(k + 1, v * y); return a[2] + m.get(2)",
    "function P(v) { this.v = v } const row = [x], a = new P([row, row]), b = structuredClone(a); b.v[0][0] = y; return a.v[1][0] + 2 * b.v[1][0]",
    "let a = x, b = y; [a, b] = [b, a + b]; const v = [a, b]; [v[0], v[1]] = [v[1], v[0]]; return v[0] - 2 * v[1]",
    "const m = new Map([['a', x]]); m.set(2, y); let s = new Set([1, 1, 2]).size; for (const [, v] of m) s = 2 * s + v; return s + (m.get(3) ?? 1)",
  ])("%s", agrees);
});

describe("loops and jumps on constants", () => {
  test.each([
    "let s = 0, i = 0; do { s += x; i++ } while (i < 0); while (true) { if (++i > 3) break; s *= y } return s",
    "let s = 0; outer: for (let i = 0; i < 4; i++) { for (let j = 0; j < 4; j++) { if (j > i) continue outer; if (i === 3) break outer; s += x * j + y } } return s",
    "let s = 0; for (const k of ['a', 'b', 'c', 'd']) switch (k) { case 'a': s += x; default: s *= 2; break; case 'c': continue; case 'd': s += y } return s",
  ])("%s", agrees);
});

describe("branches on variables", () => {
  test.each([
    "let a = 1, b = 2; if (x > 0) a = y; else if (y > 0) { b = x; a = 3 } return 10 * a + b",
    "const a = [1, 2], o = { v: 0 }; if (x > y) { a[0] = x; o.v += a[0] } else a[1] = y; return a[0] + 10 * a[1] + o.v",
    "let n = 0; const bump = () => { n += 1; return n > 1 }; x > 0 && bump(); y > 0 || bump(); return bump() ? n : -n",
    "const a = [1], b = [2]; const p = x > 0 ? a : b; p[0] += y; return 10 * a[0] + b[0] + p[0]",
    "const [p, q] = x < y ? [x, y] : [y, x]; return (x > 0 ? Math.sin : Math.cos)(p) + 2 * q",
    "const kind = x < 0 ? 'low' : x < 2 ? 'middle' : 'high'; return { low: 1, middle: y, high: 3 }[kind] + (kind === 'low')",
    "let total = 0; const add = (v) => { if (v < 0) return; total += v; if (v > 1) return; total *= 2 }; add(x); add(y); return total",
    "let s = 0; for (let i = 0; i < 5; i++) { if (x < i - 2) continue; if (y > i) break; if (x > i + 1) return s - 9; s += i + 1 } return s",
    "let n = 0; for (const v of [x, y, x + y, x * y]) if (v > 0) n++; return n >= 3 ? x : n === 2 ? y : n",
    "const a = [1, 2]; let s = 0; for (const v of x > 0 ? a : [3, 4]) { a[1] = y; s += v } return { ...(y > 0 ? { s } : { s: 1 }) }.s",
    "const knots = [-4, -1, 0, 2, 4]; let i = 0; while (i < 3 && x > knots[i + 1]) i++; return (x - knots[i]) / (knots[i + 1] - knots[i])",
    "const a = [x, y, 1]; let k = 0; for (let i = 1; i < 3; i++) if (a[i] < a[k]) k = i; a[k] = 9; return a[0] + 2 * a[1] + 4 * a[2]",
    "const bad = new RangeError('no'); if (x < 0) throw bad; return y",
    "const g = () => { if (x > 0) { const a = []; for (const v of [x, y]) a.push(v > 1 ? v : 0); return a } return [1, 2] }; const [p, q] = g(); return p + 3 * q",
    "let kept = [0]; (() => { for (const k of [1]) if (x > 0) { kept = [k]; if (y > 0) continue; kept[0] = 5; return } })(); return kept[0]",
    "let i = 0; while (i < 6) { if (x * i > 2) break; i++ } return i",
    "let t = x, n = 0; for (let i = 0; i < 5 && Math.abs(t) > 0.5; i++) { t /= 2; n++ } return t + n",
    "let s = 0; a: for (const p of [-1, 1]) { for (const q of [0, 2]) { if (x < p) continue a; if (y < q) break a; s += p + q + 5 } s *= 2 } return s",
    "switch (true) { case x < 0: y += 1; case x < 1: return y; case y > 0: break; default: return 7 } return x",
    "switch (Math.sign(x)) { case -1: return y; case 1: return 2 * y; default: return 0 }",
    "const check = (v) => { if (v < 0) throw new RangeError(`bad: ${v}`) }; if (y > 0) check(x); return x + y",
    "const g = (v) => { if (v > 1) return 1; throw 0 }; return y > 0 ? g(x) : 5",
    "let s = 0; try { s = 1; if (x < 0) throw new Error(); s = 2; if (y < 0) return 9 } catch (e) { s += 10 } return s",
    "if (x < 0) return NaN; if (y < 0) return Infinity; return x * y",
    "const penalty = x < 0 ? Infinity : 0; return y + penalty",
    "let best = Infinity; for (const p of [-1, 0, 2]) best = Math.min(best, (x - p) ** 2 + y); return best",
    "let best = -Infinity, at = -1; [x, y, 1].forEach((v, i) => { if (v > best) { best = v; at = i } }); return best + 10 * at",
    "let best = Infinity; for (const v of [x, y]) if (v > 0 && v < best) best = v; return best === Infinity ? -1 : best",
    "let best = Infinity; for (const v of [x, y]) if (v > 0) best = Math.min(best + 1, v); return best",
    "let best = null; for (const p of [{ w: 1, d: x }, { w: 2, d: y }, { w: 3, d: 1 }]) if (!best || p.d < best.d) best = p; return best.w",
    "const out = []; for (const v of [x, y]) { if (v > 3) return 0; out.push(v * 2) } return out[0] - out[1]",
    "let o; if (x > 0) { o = { v: 1 }; if (y > 0) o.v = 2 } else o = { v: 3 }; o.v *= 2; return o.v",
    "let kept = { v: 0 }; (() => { if (x > 0) { kept = { v: 1 }; if (y > 0) return; kept.v = 5 } kept.v += 7 })(); return kept.v",
  ])("%s", agrees);
});

describe("real arithmetic", () => {
  const at = (text: string, x: number) => compiled(readExpression(text, { bounds: "x=-4..4" })).F([[x, x]]);

  test("decimals are exact", () => {
    expect(readExpression("0.1 + 0.2 - 0.3", { bounds }).objective.root.exact?.toString()).toBe("0");
    expect(readExpression("9007199254740993 - 2 ** 53", { bounds }).objective.root.exact?.toString()).toBe("1");
  });

  test("a condition with an undefined operand is undefined", () => {
    for (const text of [
      "log(x) > 0 ? 1 : 1",
      "sqrt(x) < Infinity ? 1 : 2",
      "isNaN(log(x)) ? 1 : 2",
      "0 * log(x)",
      "x < NaN ? 1 : 2",
      "min(1 / 0, x)",
    ]) {
      expect(at(text, -1), text).toEqual(EMPTY);
    }
  });

  test("a value counts only where it is used", () => {
    expect(at("[log(x), 2][1]", -1)).toEqual([2, 2]);
    expect(at("x < 0 || log(x) > 0", -1)).toEqual([1, 1]);
  });

  test("a branch that takes the lesser is known to be continuous", () => {
    for (const text of ["x < y ? x : y", "x >= 0 ? x : 0", "x < 0 ? -x : x"]) {
      const [slope] = compiled(readExpression(text, { bounds })).gradient([
        [-1, 1],
        [-1, 1],
      ]);
      expect(
        slope.every((end) => Math.abs(end) <= 1),
        text,
      ).toBe(true);
    }
  });
});

describe("a function's own text", () => {
  test.each([
    "x => x * x",
    "function(x){return x*x}",
    "square(x) { return x * x; }",
    "function f(t){let n=1/0;for(const o of[t])n=Math.min(n,o*o);return!0&&void 0===t?-1/0:n}",
    'function f(x){const g=/* @__PURE__ */__name(t=>__pow(t,2),"g");return(0,g)(x)}',
    "v => v[0] * v[0]",
    "([a]) => a * a",
    "({ a }) => a * a",
    "(...v) => v[0] ** 2",
  ])("%s", (source) => expectValues(readFunction(source, { bounds: [[-4, 4]] }), [[-3], [0.5]], (x) => x * x));
});
