import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { describe, expect, test } from "vitest";
import { readFile } from "../../compiler/frontend/typescript/file.js";
import { expectValues, readFiles, readSource, refusalOf, scratch } from "./support.js";

const BOUNDS = "export const bounds = [[-4, 4]];\n";
const POINTS = [[-1.5], [2]];
const triple = (x: number) => 3 * x;

test("every example compiles to the function that it is, without a warning", async () => {
  const folder = join(import.meta.dirname, "../../examples/problems");
  const paths = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".ts"));
  expect(paths.length).toBeGreaterThan(70);
  const { valueAt } = await import("../oracle/mpfr.js");
  for (const path of paths) {
    // These are run at their optima, in test/constraints, since a point that is picked blindly is not feasible.
    if (path.startsWith("constrained")) continue;
    const { objective, warnings } = await readFile(join(folder, path));
    const { default: f } = await import(join(folder, path));
    const point = objective.variables.map(({ inner: [lo, hi] }, i) => lo + ((hi - lo) * (i + 1.3)) / (i + 3));
    const expected = objective.variables[0].name.includes("[") ? f(point) : f(...point);
    expect(warnings, path).toEqual([]);
    expect((valueAt(objective.root, point) as { near: number }).near / expected, path).toBeCloseTo(1, 9);
  }
});

describe("types leave no trace", () => {
  test.each([
    "interface P { k: number }\ntype Q<T> = T[];\nexport type { P };\nexport { type Q, P as R };\nconst p: P = { k: 3 };\nexport default (x: number): number => p!.k * x;",
    "const k = [3] as const, o = { k: <number>k[0] } satisfies object as any;\nexport default function (this: void, x: number) { return (x as number) * o.k! }",
    "function id<T extends number = number,>(v: T, unused?: string): T { return v }\nexport default (x: number) => id<number>(3) * x",
    "function id(v) { return v }\nexport default (x) => id<number>(3) * x",
    "export function f(x: number): number;\nexport function f(x: 1): 3;\nexport function f(x: any) { return 3 * x }",
    "enum K { A, B = 2, C, 'D' = B | 1 }\nexport const enum S { N = 'n' }\nexport default (x: number) => (K[2] === 'B' && S.N === 'n' && K.C === K.D ? K.C : 0) * x",
    "declare const z: number;\ndeclare function g(): void;\nnamespace T { export type A = 1 }\nlet k!: number;\nk = 3;\nexport default (x: number) => k * x",
    "abstract class A<T> implements Object { abstract m(): T; protected readonly j?: number = 1; declare z: T; [k: string]: any }\nclass B extends A<number> { constructor(private readonly k: number, public n = 1) { super() } override m(): number { return this.k * this.j! * this.n } }\nexport default (x: number) => new B(3).m() * x",
    "const g = <T,>(v: T):\n  T => v;\nconst k = 3 as number\n;[1].map(g)\nconst is = (v: unknown): v is number => true\nexport default (x: number) => (is(x) ? g(k) : 0) * x",
    "const a: Array<Array<number>>= [[3]], m = new Map<string, Array<number>>();\nexport default (x: number) => { try { return a[0]![0] * x } catch (e: unknown) { return 0 } }",
  ])("%s", async (text) => expectValues(await readSource(BOUNDS + text), POINTS, triple));
});

describe("as editors save it", () => {
  const text = `#!/usr/bin/env node\r\n${BOUNDS}// größe 😀\r\nconst größe = 3;\r\nexport default (θ: number) => größe * θ;\r\n`;
  const utf16 = Buffer.from(`\ufeff${text}`, "utf16le");
  test.each([
    ["UTF-8 with a mark", Buffer.from(`\ufeff${text}`)],
    ["UTF-16", utf16],
    ["UTF-16, big end first", Buffer.from(utf16).swap16()],
    ["UTF-16 with no mark", utf16.subarray(2)],
    [
      "Latin-1 in a comment",
      Buffer.from(`// größe\n${BOUNDS}export default (θ) => 3 * θ`.replaceAll("θ", "x"), "latin1"),
    ],
  ])("%s", async (_, bytes) => expectValues(await readFiles({ "model.ts": bytes }), POINTS, triple));
});

describe("imports", () => {
  test("source files, re-exports and cycles", async () => {
    const reading = await readFiles({
      "model.ts": `import scale, * as all from "./lib/index.js";\nimport { one } from "./lib";\nexport { bounds } from "./box.mjs";\nexport default (x: number) => scale(x) + all.more.two * x * one;`,
      "box.mjs": BOUNDS,
      "lib/index.ts": `export * from "./one.ts";\nexport * as more from "./one";\nexport { same as default } from "./one.js";\nexport const unit = 1;`,
      "lib/one.ts": `import { unit } from "./index.js";\nexport const one = 1, two = 2;\nexport function same(t: number) { return t * unit }`,
    });
    expectValues(reading, POINTS, triple);
    expect(reading.files.map((file) => basename(file)).sort()).toEqual(["box.mjs", "index.ts", "model.ts", "one.ts"]);
  });

  test.each(["", ' with { type: "json" }', ' assert { type: "json" }'])(
    "JSON has exact decimals%s",
    async (attributes) => {
      const { objective } = await readFiles({
        "model.ts": `import data, { b } from "./data.json"${attributes};\n${BOUNDS}export default (x) => data.a[0] + b + data.a[1] ;`,
        "data.json": '\ufeff{"a": [0.1, -3E-1], "b": 0.2, "note": null}',
      });
      expect(objective.root.exact?.toString()).toBe("0");
    },
  );

  test("a tuple type is followed through aliases and files", async () => {
    const { objective } = await readFiles({
      "model.ts": `import type { Vec } from "./types.js";\ntype P = Readonly<Vec>;\nexport default (p: P) => p[0];`,
      "types.ts": "export type Vec = readonly [x: number, y: number, z: number];",
    });
    expect(objective.variables.map(({ name }) => name)).toEqual(["p[0]", "p[1]", "p[2]"]);
  });

  test("an error in an imported file is placed there, and lists the files to watch", async () => {
    const error = await refusalOf(() =>
      readFiles({
        "model.ts": `import { k } from "./k.js";\nexport default (x) => k * x;`,
        "k.js": "\nexport const k = 1 +;",
      }),
    );
    expect([basename(error.diagnostic.file), error.diagnostic.line, error.files.length]).toEqual(["k.js", 2, 2]);
  });
});

test("the parser's cache may be absent, present, damaged or impossible to write", async () => {
  const { build } = await import("esbuild");
  const root = join(import.meta.dirname, "../..");
  const outfile = join(root, "node_modules/.cache/igoc", `${basename(scratch)}.mjs`);
  const contents = `import { loadTypeScript } from "./compiler/frontend/typescript/source/typescript.ts"; console.log(loadTypeScript().createSourceFile("a.ts", "1; 2", 99).statements.length);`;
  await build({
    stdin: { contents, resolveDir: root },
    bundle: true,
    packages: "external",
    platform: "node",
    format: "esm",
    outfile,
  });
  const run = (XDG_CACHE_HOME: string) =>
    expect(execFileSync(process.execPath, [outfile], { env: { XDG_CACHE_HOME }, encoding: "utf8" })).toBe("2\n");
  try {
    run(scratch);
    const [name, ...others] = readdirSync(join(scratch, "igoc"));
    const cache = join(scratch, "igoc", name);
    expect(others).toEqual([]);
    run(scratch);
    const damaged = readFileSync(cache).fill(7, 5000, 90_000);
    writeFileSync(cache, damaged);
    // Writing the cache anew also drops the oldest of its kind, and nothing else.
    const old = Array.from({ length: 14 }, (_, i) => `typescript-${i.toString(16).repeat(16)}.bin`);
    for (const [i, each] of ["notes.txt", ...old].entries()) {
      writeFileSync(join(scratch, "igoc", each), "");
      utimesSync(join(scratch, "igoc", each), i, i);
    }
    run(scratch);
    expect(readdirSync(join(scratch, "igoc")).sort()).toEqual([name, "notes.txt", ...old.slice(3)].sort());
    expect(readFileSync(cache).equals(damaged)).toBe(false);
    run(join(cache, "not a folder"));
  } finally {
    rmSync(outfile);
  }
});
