import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { CompileError, compile } from "igoc";
import { compileFile } from "igoc/node";
import { maximize, minimize } from "igoc/runtime";
import { describe, expect, test } from "vitest";
import { objective, ROOT, scratch } from "../cli/harness.js";

const forBrowser = (entry: string) =>
  build({
    entryPoints: [entry],
    absWorkingDir: ROOT,
    bundle: true,
    minify: true,
    format: "esm",
    metafile: true,
    write: false,
  });

describe("compile", () => {
  test.each(["wasm", "js"] as const)("gives a problem that is also a module, for %s", async (target) => {
    const problem = await compile("x * Math.sin(y)", { bounds: { x: [-1, 1], y: [0, 3] }, target });
    expect(problem).toMatchObject({ variables: ["x", "y"], warnings: [] });
    expect(minimize(problem).optimum[0]).toBeCloseTo(-1, 7);
    expect(maximize(problem).optimum[1]).toBeCloseTo(1, 7);
    const { F, dF, gradient, evaluateBatch } = problem;
    const box = [
      [1, 1],
      [2, 2],
    ];
    expect(F(box)[0]).toBeCloseTo(Math.sin(2), 13);
    expect(dF[1](box)[0]).toBeCloseTo(Math.cos(2), 13);
    expect(gradient(box)[0][1]).toBeCloseTo(Math.sin(2), 13);
    const values = new Float64Array(2);
    evaluateBatch(Float64Array.from(box.flat()), values);
    expect([...values]).toEqual(F(box));
  });

  test("reads a function, and warns where it may be undefined", async () => {
    const problem = await compile((t: number) => t - Math.log(t), { bounds: [[-1, 4]] });
    expect(minimize(problem).optimum[0]).toBeCloseTo(1, 7);
    expect(problem.warnings).toHaveLength(1);
  });

  test("evaluateBatch refuses arrays that would round its results", async () => {
    const { evaluateBatch } = await compile("x / 3");
    const [doubles, singles] = [new Float64Array(2), new Float32Array(2) as never];
    expect(() => evaluateBatch([0, 1] as never, doubles)).toThrow("boxes must be a Float64Array");
    expect(() => evaluateBatch(doubles, singles)).toThrow("values must be a Float64Array");
    expect(() => evaluateBatch(doubles, doubles, singles)).toThrow("gradients must be a Float64Array");
  });

  test("a zero end is never -0", async () => {
    const { F, evaluateBatch } = await compile("x < 0 ? -x : 0");
    const values = new Float64Array(2);
    evaluateBatch(Float64Array.of(1, 1), values);
    expect([...F([[1, 1]]), ...values]).toEqual([0, 0, 0, 0]);
  });

  test("editing the exported bounds does not widen what F accepts", async () => {
    const { F, bounds } = await compile("abs(x)", { bounds: [[1, 2]] });
    (bounds[0] as number[])[0] = -2;
    expect(() => F(bounds)).toThrow(RangeError);
  });

  test("bounds are used or refused, and never ignored", async () => {
    const problem = await compile("x[0] + x[1]", { bounds: "x[0]=0..9,x[1]=0..9" });
    const x = [1, 2].map((lo) => [lo, 5]);
    expect(minimize(problem, { bounds: { x } }).point).toEqual([1, 2]);
    expect(minimize(problem, { bounds: { x: [3, 4] } }).point).toEqual([3, 3]);
    for (const bounds of [5, null, "0..1", new Map([["x", [1, 2]]]), { x: [[1, 2]] }]) {
      expect(() => minimize(problem, { bounds } as never)).toThrow(RangeError);
    }
    expect((await compile("x", { bounds: new Map([["x", [1, 2]]]) as never })).bounds).toEqual([[1, 2]]);
  });

  test("rejects mistakes", async () => {
    await expect(compile("x ^ 2")).rejects.toThrow(CompileError);
    await expect(compile(Math.sin)).rejects.toThrow(CompileError);
    await expect(compile(3 as never)).rejects.toThrow(TypeError);
    await expect(compile("x", { bound: [] } as never)).rejects.toThrow(/no option bound\b/);
    await expect(compile("x", { target: "c" } as never)).rejects.toThrow(/wasm or js/);
  });
});

test("compileFile takes a path or a URL, and throws the same CompileError", async () => {
  const folder = scratch({ "f.js": objective("x + 1"), "bad.js": objective("x ^ 2") });
  const problem = await compileFile(pathToFileURL(join(folder, "f.js")), { bounds: { x: [2, 3] } });
  expect(minimize(problem).optimum[0]).toBeCloseTo(3, 7);
  await expect(compileFile(join(folder, "bad.js"))).rejects.toThrow(CompileError);
});

test("the options of compile and compileFile count as they were at the call", async () => {
  const file = join(scratch({ "f.js": objective("x + 1") }), "f.js");
  const options = { bounds: { x: [0, 9] }, subjectTo: [""] };
  const sweep = [1, 2].flatMap((k) => {
    [options.bounds.x[1], options.subjectTo[0]] = [k + 5, `x >= ${k}`];
    return [compileFile(file, options), compile("x + 1", options)];
  });
  const found = (await Promise.all(sweep)).map((each) => [Math.round(minimize(each).optimum[0]), each.bounds[0][1]]);
  expect(found.join(" ")).toBe("2,6 2,6 3,7 3,7");
});

test("igoc bundles for a browser with no configuration, and needs only its two parsers", async () => {
  const { metafile, warnings } = await forBrowser("igoc");
  const packages = Object.keys(metafile.inputs).flatMap((path) => /node_modules\/([^/]+)/.exec(path)?.[1] ?? []);
  expect({ packages: packages.sort(), warnings }).toEqual({ packages: ["acorn", "papaparse"], warnings: [] });
});

test("igoc/runtime imports nothing, and is at most 50 kB minified and gzipped", async () => {
  const { metafile, outputFiles } = await forBrowser("igoc/runtime");
  expect(Object.values(metafile.inputs).map(({ imports }) => imports)).toEqual([[]]);
  expect(gzipSync(outputFiles[0].contents).length).toBeLessThanOrEqual(50_000);
});

// A bundler keeps an object that reads another file's enum, even if nothing uses the object.
test("igoc/runtime for a page declares nothing that it does not use", () => {
  const text = readFileSync(join(ROOT, "dist/runtime.js"), "utf8");
  const declared = Array.from(text.matchAll(/^(?:var|function) (\w+)/gm), ([, name]) => name);
  expect(declared).toContain("minimize");
  expect(declared.filter((name) => text.indexOf(name) === text.lastIndexOf(name))).toEqual([]);
});
