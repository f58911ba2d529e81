/** The methods that the build translates to WebAssembly, against the JavaScript that they are written in. */
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { afterAll, describe, expect, test } from "vitest";
import { compileFile } from "../../compiler/node.js";
import { minimize } from "../../runtime/node.js";
import { Arena } from "../../runtime/numeric/arena.js";
import { nativeMethods } from "../../scripts/native/plugin.js";
import { Random } from "../functions/doubles.js";

const at = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "igoc-native-"));
afterAll(() => rmSync(folder, { recursive: true }));

let files = 0;
async function translated(members: string) {
  const [source, outfile] = ["ts", "mjs"].map((extension) => join(folder, `${files}.${extension}`));
  files++;
  writeFileSync(
    source,
    `type Int = number;
    export class Sample {
      a: Float64Array; b: Float64Array; small: Int8Array; count: Int = 0; total = 0; flag = false;
      constructor(readonly arena) {
        [this.a, this.b] = arena.arrays(Float64Array, 8);
        [this.small] = arena.arrays(Int8Array, 8);
      }
      ${members}
    }`,
  );
  await build({
    entryPoints: [source],
    outfile,
    bundle: true,
    format: "esm",
    logLevel: "silent",
    plugins: [nativeMethods()],
  });
  return (await import(outfile)).Sample;
}

const arena = () => new Arena(new WebAssembly.Memory({ initial: 1 }));

describe("a translated method", async () => {
  const Sample = await translated(`
    /** @native */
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
    /** @native */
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
    expect([native.frame !== undefined, plain.frame]).toEqual([true, undefined]);
  });

  test("cannot write outside its array", () => {
    const sample = new Sample(arena());
    for (const k of [-1, 8]) expect(() => sample.put(k)).toThrow(WebAssembly.RuntimeError);
    expect([...sample.a, ...sample.b]).toEqual(Array(16).fill(0));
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

test("what cannot be translated fails the build, with its place", async () => {
  await expect(translated("/** @native */ f(x: number): void { this.a[x] = 1; }")).rejects.toThrow(/\.ts:8: an Int/);
});

test.each(["spring", "pressure-vessel"])("the built runtime searches %s exactly as its source does", async (name) => {
  const built = await import(at("dist/runtime.node.js"));
  const problem = await compileFile(at(`examples/problems/constrained/${name}.ts`));
  const [ours, theirs] = [minimize, built.minimize].map((solve) => solve(problem));
  expect({ ...theirs, stats: { ...theirs.stats, seconds: 0 } }).toEqual({
    ...ours,
    stats: { ...ours.stats, seconds: 0 },
  });
  expect(ours.status).toBe("solved");
});
