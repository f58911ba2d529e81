import * as esbuild from "esbuild";
import esbuildPlugin from "igoc/esbuild";
import { minimize } from "igoc/runtime";
import vitePlugin from "igoc/vite";
import * as vite from "vite";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { objective, scratch, write } from "../cli/harness.js";

const FILES = {
  "main.js": 'export { F } from "./f.ts?igoc";\nexport { default as plain } from "./f.ts";\n',
  "f.ts": objective("(x as number) + k", 'import { k } from "./k.js";\n'),
  "k.js": "export const k = 2;\n",
};
const WRONG = { "k.js": "\nexport const k = oops;\n" };
const FIVE = { "k.js": "export const k = 5;\n" };

const load = (code: string) => import(`data:text/javascript;base64,${Buffer.from(code).toString("base64")}`);
const atZero = (module) => module.F([[0, 0]])[0];

const CONSTRAINED = {
  "main.js": 'export { default } from "./f.ts?igoc";\n',
  "f.ts": objective("x", 'export { constraints } from "./limits.js";\n'),
  "limits.js": "export const constraints = (x) => ({ square: x * x === 0.5 });\n",
};

async function expectConstrained(code: string) {
  expect(minimize((await load(code)).default, { verify: true })).toMatchObject({
    optimum: Array(2).fill(expect.closeTo(Math.SQRT1_2, 8)),
    constraints: [{ name: "square", active: true }],
    verified: true,
  });
}

describe("esbuild", () => {
  test("keeps the constraints, also when it minifies", async () => {
    const options = { absWorkingDir: scratch(CONSTRAINED), entryPoints: ["main.js"], bundle: true, minify: true };
    const plugins = [esbuildPlugin({ target: "js" })];
    const { outputFiles } = await esbuild.build({ ...options, plugins, format: "esm", write: false });
    await expectConstrained(outputFiles[0].text);
  });

  test("builds, reports an error in an import, and builds again when it is mended", async () => {
    const folder = scratch(FILES);
    const builds: esbuild.BuildResult[] = [];
    const recorder = { name: "recorder", setup: (build) => build.onEnd((result) => void builds.push(result)) };
    const plugins = [esbuildPlugin({ target: "js" }), recorder];
    // Without the plain import, esbuild knows of k.js only through the plugin.
    write(folder, { "main.js": FILES["main.js"].split("\n")[0] });
    const options = { absWorkingDir: folder, entryPoints: ["main.js"], bundle: true, write: false, plugins };
    const context = await esbuild.context({ ...options, format: "esm", logLevel: "silent" });
    onTestFinished(() => context.dispose());
    const next = () => vi.waitUntil(() => builds.shift(), 60_000);
    const value = async () => atZero(await load((await next()).outputFiles?.[0].text ?? ""));

    await context.watch();
    expect(await value()).toBeCloseTo(2, 12);
    write(folder, WRONG);
    expect((await next()).errors).toMatchObject([{ location: { file: expect.stringMatching(/k\.js$/), line: 2 } }]);
    write(folder, FIVE);
    expect(await value()).toBeCloseTo(5, 12);
  });
});

describe("Vite", () => {
  const config = (root: string) => ({ root, configFile: false, logLevel: "silent", plugins: [vitePlugin()] }) as const;
  const build = (root: string) =>
    vite.build({ ...config(root), build: { write: false, lib: { entry: "main.js", formats: ["es"] } } });

  test("builds the module beside the plain function", async () => {
    const [{ output }] = (await build(scratch(FILES))) as vite.Rollup.RollupOutput[];
    const module = await load(output[0].code);
    expect(atZero(module)).toBeCloseTo(2, 12);
    expect(module.plain(1)).toBe(3);
  });

  test("keeps the constraints", async () => {
    const [{ output }] = (await build(scratch(CONSTRAINED))) as vite.Rollup.RollupOutput[];
    await expectConstrained(output[0].code);
  });

  test("fails with the place and the frame", async () => {
    await expect(build(scratch({ ...FILES, ...WRONG }))).rejects.toThrow(/k\.js:2:.*> 2 \| export const k/s);
  });

  test("serves a new module when an import changes", async () => {
    const folder = scratch(FILES);
    const server = await vite.createServer({ ...config(folder), server: { middlewareMode: true, ws: false } });
    onTestFinished(() => server.close());
    const served = async () => atZero(await load((await server.transformRequest("/f.ts?igoc"))?.code ?? ""));
    expect(await served()).toBeCloseTo(2, 12);
    await vi.waitUntil(() => server.watcher.getWatched()[folder]?.includes("k.js"), 30_000);
    write(folder, FIVE);
    await vi.waitFor(async () => expect(await served()).toBeCloseTo(5, 12), 30_000);
  });
});

describe("a table", () => {
  const TABLE = {
    "main.js": 'export { F } from "./f.ts?igoc";\nexport { default as rows } from "./d.csv";\n',
    "f.ts": objective("x + rows[0].y", 'import rows from "./d.csv";\n'),
    "d.csv": "y;note\n2,5;</a>'\nNA;\n",
  };

  async function expectTable(code: string) {
    const module = await load(code);
    expect([atZero(module), module.rows]).toEqual([expect.closeTo(2.5, 12), [{ y: 2.5, note: "</a>'" }, {}]]);
  }

  test("is imported by an objective and by the application, under esbuild", async () => {
    const options = { absWorkingDir: scratch(TABLE), entryPoints: ["main.js"], bundle: true, write: false };
    const plugins = [esbuildPlugin({ tables: true })];
    await expectTable((await esbuild.build({ ...options, plugins, format: "esm" })).outputFiles[0].text);
  });

  test("and under Vite", async () => {
    const build = { lib: { entry: "main.js", formats: ["es"] }, write: false };
    const plugins = [vitePlugin({ tables: true })];
    const [{ output }] = await vite.build({
      root: scratch(TABLE),
      configFile: false,
      logLevel: "silent",
      plugins,
      build,
    });
    await expectTable(output[0].code);
  });
});
