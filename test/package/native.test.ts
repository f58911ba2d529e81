/** The methods that the build translates to WebAssembly, against the JavaScript that they are written in. */
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { compile } from "../../compiler/index.js";
import { compileFile } from "../../compiler/node.js";
import { minimize, type Progress } from "../../runtime/node.js";
import { Arena } from "../../runtime/numeric/arena.js";
import { nativeMethods } from "../../scripts/native/plugin.js";
import { Random } from "../functions/doubles.js";

const at = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "igoc-native-"));
afterAll(() => rmSync(folder, { recursive: true }));

let files = 0;
async function translated(members: string, others = "") {
  const own = join(folder, `${files++}`);
  const [source, outfile] = ["sample.ts", "sample.mjs"].map((name) => join(own, name));
  mkdirSync(own);
  writeFileSync(
    source,
    `type Int = number & { readonly isInt?: true };
    class Link { hits = 0; constructor(readonly weight?: number, readonly next?: Link) {} get twice() { return 2 * this.hits; } }
    const half = (x: number, by = 2): number => x / by;
    export class Sample {
      a: Float64Array; b: Float64Array; small: Int8Array; count: Int = 0; total = 0; flag = false;
      mode: string = "up"; own = new Float64Array(3); readonly links = [new Link(), new Link(-0, new Link(NaN))];
      constructor(readonly arena) {
        [this.a, this.b] = arena.arrays(Float64Array, 8);
        [this.small] = arena.arrays(Int8Array, 8);
      }
      ${members}
    }`,
  );
  writeFileSync(join(own, "others.ts"), `import { Sample } from "./sample.js"; ${others}`);
  await build({
    entryPoints: [source],
    outfile,
    bundle: true,
    format: "esm",
    platform: "node",
    logLevel: "silent",
    plugins: [nativeMethods(own)],
  });
  return (await import(outfile)).Sample;
}

const arena = () => new Arena(new WebAssembly.Memory({ initial: 1 }));

describe("a translated method", async () => {
  const Sample = await translated(`
    /** @native inArena */
    mix(x: number, k: Int): number {
      const { a, small: signs } = this;
      let sum = 0;
      for (let i = 0, j = 7; i < a.length; i++, j--) {
        if (i === k) continue;
        else if (!(a[i] < 1e300) && i > 5) break;
        signs[j] = a[i] = i > k || x < 0 ? -1 : 0;
        a[j] += Math.max(x, this.b[i], -0) * (signs[i] * Number(i === j)) - Math.sqrt(Math.abs(x)) / ++this.count;
        sum -= this.least(a, x) + -signs[j];
      }
      this.b.set(a);
      this.b.copyWithin(0, k, 8);
      if (k > 6) a.fill(x);
      this.flag = !this.flag && sum !== this.total;
      return (this.total = sum);
    }
    least(array: Float64Array, x: number): number {
      if (x > 1) return 0;
      return Math.min(array[0], x);
    }
    /** @native inArena */
    walk(x: number): number {
      const { links, own } = this;
      for (const link of links) {
        link.hits += link.next?.weight ?? link.weight ?? half(x, 4);
        own[link.next ? 1 : 0] = link.twice || half(x);
      }
      let k = 0;
      while (this.mode === "up" && k < 5) own[2] += this.turn(links[k++ & 1], Math.clz32(x) % 7);
      const first = links[0];
      links[0] = links[Math.max(k >> 3, 1)];
      links[1] = first;
      return k;
    }
    /** @host */
    turn(link: Link, x: number): number {
      this.mode = this.own[2] > 20 ? "down" : "up";
      link.hits = [x, this.own[0]].reduce((a, b) => a + b) || 1;
      return x + 1;
    }
    list = [1, 2];
    /** @native inArena */
    last(): number {
      return this.list[this.list.length - 1];
    }
    /** @native inArena */
    put(k: Int): void {
      this.a[k] = 1;
    }`);
  const state = ({ a, b, small, count, total, flag }) => ({
    a: [...a],
    b: [...b],
    small: [...small],
    count,
    total,
    flag,
  });

  test("gives the same bits, with NaN, -0 and overflow", () => {
    const random = new Random(5);
    const [native, plain] = [new Sample(arena()), new Sample(new Arena())];
    for (let round = 0; round < 500; round++) {
      const [x, k] = [random.pick([0, -0, 1, -2.5, 0.1, 3, 1e308, Infinity, Number.NaN]), random.below(8)];
      if (round % 3 === 0) for (const each of [native, plain]) each.b.fill(round - 250);
      expect([native.mix(x, k), state(native)]).toEqual([plain.mix(x, k), state(plain)]);
    }
    expect([native.mirror.methods !== undefined, plain.mirror]).toEqual([true, undefined]);
  });

  test("reaches lists, optional fields, strings and ordinary arrays, and calls back to JavaScript", () => {
    const random = new Random(6);
    const [native, plain] = [new Sample(arena()), new Sample(new Arena())];
    const reached = ({ mode, own, links }) => [mode, [...own], links.map(({ hits, weight }) => [hits, weight])];
    for (let round = 0; round < 200; round++) {
      const x = random.pick([0, -0, 1, 0.1, 3, 70_000, Number.NaN]);
      if (round % 4 === 0) for (const each of [native, plain]) [each.mode, each.own[2]] = ["up", 0];
      expect([native.walk(x), reached(native)]).toEqual([plain.walk(x), reached(plain)]);
    }
    expect(native.mirror.methods).toBeDefined();
  });

  test("cannot write outside its array", () => {
    const sample = new Sample(arena());
    for (const k of [-1, 8]) expect(() => sample.put(k)).toThrow(WebAssembly.RuntimeError);
    expect([...sample.a, ...sample.b]).toEqual(Array(16).fill(0));
  });

  test("follows a field from one list to another, and back", () => {
    const sample = new Sample(arena());
    const lists = [sample.list, [3, 4, 5]];
    const ends = [0, 1, 1, 0, 0].map((k) => Object.assign(sample, { list: lists[k] }).last());
    expect(ends).toEqual([2, 5, 5, 2, 2]);
  });

  test("is left to JavaScript unless the arena has room for all that a call may take", () => {
    const sample = new Sample(arena());
    sample.put(0);
    sample.mirror.appetite = 2 ** 16;
    // Only the native form minds a store outside its array.
    expect(() => sample.put(8)).not.toThrow();
    sample.mirror.appetite = 2 ** 15;
    expect(() => sample.put(8)).toThrow(WebAssembly.RuntimeError);
  });

  test("follows a field to another array, and goes on as JavaScript when the arena is full", () => {
    const sample = new Sample(arena());
    for (const length of [8, 100, 10_000]) {
      sample.a = sample.arena.extended(sample.a, length);
      sample.put(length - 1);
      expect([sample.a[length - 1], sample.arena.memory === undefined]).toEqual([1, length === 10_000]);
    }
  });
});

test.each([
  ["this.a = this.b;", /sample\.ts:11: only a number/],
  ["this.flag = this.links[0].next == undefined;", /sample\.ts:11: this cannot/],
  ["this.list[0] = 2;", /sample\.ts:11: only an object/],
  ["this.a.set(this.small);", /sample\.ts:11: this cannot/],
  ["this.total = half(1, this.links[0].weight);", /sample\.ts:11: a parameter with a default/],
  ["this.g();", /others\.ts:1: native code calls the method that this overrides/],
])("`%s` would be mistranslated, so it fails the build, with its place", async (statement, message) => {
  const members = `/** @native inArena */ f(): void { ${statement} } g(): void {} list = [1];`;
  await expect(translated(members, "class Other extends Sample { g(): void {} }")).rejects.toThrow(message);
});

const built = await import(at("dist/runtime.node.js"));

function expectSameSearch(problem, options = {}) {
  const [ours, theirs] = [minimize, built.minimize].map((solve) => solve(problem, options));
  expect({ ...theirs, stats: { ...theirs.stats, seconds: 0 } }).toEqual({
    ...ours,
    stats: { ...ours.stats, seconds: 0 },
  });
  return ours;
}

test.each(["spring", "pressure-vessel"])("the built runtime searches %s exactly as its source does", async (name) => {
  const problem = await compileFile(at(`examples/problems/constrained/${name}.ts`));
  expect(expectSameSearch(problem).status).toBe("solved");
});

/** Counts them from now to the end of the test. */
function countTwins() {
  const { Instance } = WebAssembly;
  onTestFinished(() => {
    WebAssembly.Instance = Instance;
  });
  const twins = { count: 0 };
  WebAssembly.Instance = class extends Instance {
    constructor(module, imports) {
      super(module, imports);
      if ("host" in imports.igoc) twins.count++;
    }
  };
  return twins;
}

describe("a long search runs as native code, with the same bits", () => {
  const NAMES = [..."abcde"];
  /** Every term has four of the five variables, so there is no structure to use. */
  const sum = (term) => NAMES.map((_, i) => term(i, ...NAMES.map((_, k) => NAMES[(i + k) % 5]))).join(" + ");
  const WAVES = sum((i, a, b, c, d) => `sin(${9 + i}*${a}*${b} + 5*${c}*${d}) + ${a}**2/20`);
  const bounds = [-3, 3];

  test.each([
    ["to the end", WAVES, { bounds: [-1, 1.5] }, {}],
    ["maximizing, by rule A", WAVES, { bounds }, { maximize: true, rule: "A", maxBoxes: 10_000 }],
    ["on the inside, by rule D", WAVES, { bounds }, { assumeInterior: true, rule: "D", maxBoxes: 10_000 }],
    [
      "with a parameter",
      `${WAVES} + p*a*b`,
      { bounds, parameters: { p: [0, 1] } },
      { parameters: { p: 0.1 }, maxBoxes: 10_000 },
    ],
    ["without bounds", WAVES, { bounds: [-Infinity, Infinity] }, { maxBoxes: 10_000 }],
    ["with poles and jumps", `${WAVES} + 1/(a*b - c)**2 + atan2(d, e)/9`, { bounds }, { maxBoxes: 10_000 }],
    ["short of memory", WAVES, { bounds: [-9, 9] }, { maxMemory: 0.2, maxBoxes: 30_000 }],
    [
      "with a queue that outgrows its first memory",
      sum((i, a, b, c, d) => `sin(${300 + i}*${a}*${b} + 99*${c}*${d}) + ${a}*${c}/9`),
      { bounds },
      { maxBoxes: 100_000 },
    ],
  ])("%s", async (name, expression, choices, options) => {
    const problem = await compile(expression, choices);
    const twins = countTwins();
    const { stats } = expectSameSearch(problem, options);
    expect(stats.boxes).toBeGreaterThan(5000);
    expect(twins.count).toBe(name.includes("outgrows") ? 2 : 1);
  });

  const RIPPLES = sum((i, a, b, c, d) => `sin(${30_000 + i}*${a}*${b} + 9999*${c}*${d}) + ${a}*${c}/900`);

  test("a checkpoint's long queue moves while it is read, and not all at once", async () => {
    const problem = await compile(RIPPLES, { bounds: [-9, 9] });
    const checkpoint = join(folder, "long.checkpoint");
    built.minimize(problem, { checkpoint, maxBoxes: 120_000, valueOnly: true });
    const twins = countTwins();
    built.minimize(problem, { resume: checkpoint, maxBoxes: 0, valueOnly: true });
    expect(twins.count).toBe(1);
    expectSameSearch(problem, { resume: checkpoint, maxBoxes: 6000, valueOnly: true });
  });

  test("a progress that is kept does not show the boxes of the next search", async () => {
    const problem = await compile(RIPPLES, { bounds: [-9, 9] });
    const options = { threads: 1, maxBoxes: 10_000 };
    let kept: Progress;
    const { optimizers, reason } = await built.minimizeAsync(problem, {
      ...options,
      bounds: Array(5).fill([-9, 1]),
      onProgress: (progress) => (kept = progress),
    });
    built.minimize(problem, { ...options, bounds: Array(5).fill([-1, 9]) });
    expect([reason, kept.boxes(Infinity)]).toEqual(["boxes", optimizers.map(({ box }) => box)]);
  });

  test.runIf(process.platform === "linux")("under ulimit -v, it leaves the addresses that its result needs", () => {
    const twoParts = `${WAVES} + 2 * (${WAVES.replace(/\b[a-e]\b/g, "$&1")})`;
    const program = `import { compile } from "igoc"; import { minimize } from "igoc/runtime";
      const problem = await compile("${twoParts}", { bounds: [-1, 1.5], target: "wasm" });
      console.log(minimize(problem, { maxBoxes: 14000 }).reason);`;
    // This has room for three memories.
    const command = [
      "-c",
      'ulimit -v 34000000; exec "$@"',
      "-",
      process.execPath,
      "--input-type=module",
      "-e",
      program,
    ];
    expect(spawnSync("bash", command, { cwd: at(""), encoding: "utf8" }).stdout).toBe("boxes\n");
  });
});
