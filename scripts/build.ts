/** Builds dist/. With --no-types it skips the declarations, which take nearly all of the time. */
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import {
  chmodSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { type BuildOptions, build, type Plugin } from "esbuild";
import manifest from "../package.json" with { type: "json" };
import { mathCode, mathTypes } from "./math.js";
import { nativeMethods } from "./native/plugin.js";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

// In a clone, every `npx igoc` runs the prepare script. That is no request to build again.
const { npm_command, npm_lifecycle_event } = process.env;
if (npm_command === "exec" && npm_lifecycle_event === "prepare" && existsSync("dist/cli.cjs")) process.exit(0);

const DEFINITIONS = { IGOC_BUILD: JSON.stringify(buildId()), IGOC_VERSION: JSON.stringify(manifest.version) };
const COMMONJS: BuildOptions = { format: "cjs", platform: "node", outExtension: { ".js": ".cjs" } };

/** `fit` takes the runtime by its public name, which has threads and checkpoints under Node. */
const SHARED_RUNTIME: Plugin = {
  name: "shared-runtime",
  setup: ({ onResolve }) =>
    onResolve({ filter: /\/runtime\/index\.js$/ }, () => ({ path: "igoc/runtime", external: true })),
};

/** A page does without the second form of the native methods, for which its download has no room. */
const NATIVE = nativeMethods("runtime");

/** Node's modules that few runs need, with the functions that are used. The first alone loads streams and sockets. */
const LATE: Record<string, readonly string[]> = {
  "node:child_process": ["spawn", "spawnSync", "execFileSync"],
  "node:module": ["createRequire"],
  "node:os": ["availableParallelism", "homedir", "hostname"],
};

/** Has each of those loaded at its first call. */
const LATE_MODULES: Plugin = {
  name: "late-modules",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^node:/ }, ({ path, namespace }) =>
      namespace === "file" && path in LATE ? { path, namespace: "late" } : undefined,
    );
    onLoad({ filter: /./, namespace: "late" }, ({ path }) => ({
      contents: LATE[path]
        .map((name) => `export const ${name} = (...all) => require("${path}").${name}(...all);`)
        .join(""),
    }));
  },
};

/** Leaves out what `igoc solve -e` loads only for a flag that its launcher looks for, and all other commands. */
const EXPRESSIONS_ONLY: Plugin = {
  name: "expressions-only",
  setup: ({ onResolve }) =>
    onResolve(
      { filter: /\/(ampl|ask|bench|cluster|compile|fit|report|nl\/index|data\/table|typescript\/file)\.js$/ },
      ({ kind }) => (kind === "dynamic-import" ? { external: true } : undefined),
    ),
};

/** The command is one script, so that its launcher can cache V8's code for it. A dynamic import stays lazy within it. */
const command = (name: string, ...plugins: Plugin[]): BuildOptions => ({
  entryPoints: { [name]: "compiler/tools/cli/main.ts" },
  ...COMMONJS,
  plugins: [NATIVE, LATE_MODULES, ...plugins],
  minifyWhitespace: true,
  minifySyntax: true,
  // What every run needs is in the script, and so is d3-contour, which an older Node cannot `require`.
  external: ["@babel/code-frame", "papaparse", "string-width"],
  supported: { "dynamic-import": false },
  define: { ...DEFINITIONS, "import.meta.url": "commandUrl", "performance.now": "commandClock" },
  // The global `performance` loads a dozen modules at its first use.
  banner: {
    js: `"use strict"; const commandUrl = require("node:url").pathToFileURL(__filename).href;
const commandClock = () => 1000 * process.uptime();`,
  },
});

const BUNDLES: BuildOptions[] = [
  // The runtime is one file that imports nothing, so a page can load it with no bundler.
  {
    entryPoints: { runtime: "runtime/index.ts", "igoc-worker": "runtime/parallel/web-worker.ts" },
    define: { ...DEFINITIONS, IGOC_FOR_PAGES: "true" },
    // Only here is it known which names are constants, and so only here can they be folded.
    minifySyntax: true,
  },
  {
    entryPoints: { "runtime.node": "runtime/node.ts", "igoc-thread": "runtime/parallel/node-worker.ts" },
    platform: "node",
    plugins: [NATIVE],
  },
  // It works on the pool of the runtime that it is passed to, and holds no search of its own.
  { entryPoints: { cluster: "runtime/cluster/index.ts" }, platform: "node" },
  // What every generated module ends with.
  {
    entryPoints: {
      "template/embedded": "runtime/module/embedded.ts",
      "template/parametric": "runtime/parameters/embedded.ts",
    },
  },
  { entryPoints: { cli: "compiler/tools/cli/launch.ts" }, ...COMMONJS, plugins: [LATE_MODULES] },
  command("command"),
  command("expression", EXPRESSIONS_ONLY),
  // These share chunks, so there is one CompileError.
  {
    entryPoints: {
      index: "compiler/index.ts",
      node: "compiler/node.ts",
      vite: "compiler/tools/plugin/vite.ts",
      esbuild: "compiler/tools/plugin/esbuild.ts",
    },
    splitting: true,
    plugins: [SHARED_RUNTIME],
    packages: "external",
  },
];

/** A digest of the runtime's source. See `BUILD` in runtime/parallel/build.ts. */
function buildId(): string {
  const files = readdirSync("runtime", { recursive: true, encoding: "utf8" }).filter((file) => file.endsWith(".ts"));
  const hash = createHash("sha256");
  for (const file of files.sort()) hash.update(readFileSync(`runtime/${file}`));
  return hash.digest("hex").slice(0, 10);
}

/** The licence of each package that these files are from. */
function licensesOf(files: readonly string[]): string {
  const folders = new Set(files.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []));
  const texts = [...folders].sort().map((folder) => {
    const text = readFileSync(`${folder}/LICENSE`, "utf8");
    return `${folder.replace(/^.*node_modules\//, "")}\n\n${text.trim()}\n`;
  });
  return ["The command holds copies of these packages.\n", ...texts].join("\n");
}

const COMMON: BuildOptions = {
  define: DEFINITIONS,
  bundle: true,
  format: "esm",
  platform: "neutral",
  target: "es2022",
  // A field that is only declared is a type, and needs no code.
  tsconfigRaw: { compilerOptions: { useDefineForClassFields: false, verbatimModuleSyntax: true } },
  outdir: "dist",
};

rmSync("dist", { recursive: true, force: true });
const built = await Promise.all(BUNDLES.map((bundle) => build({ ...COMMON, ...bundle, metafile: true })));
writeFileSync("dist/licenses.txt", licensesOf(built.flatMap(({ metafile }) => Object.keys(metafile.inputs))));
copyFileSync("runtime/module/exports.ts", "dist/template/exports.txt");
mkdirSync("dist/types");
writeFileSync("dist/math.js", mathCode());
writeFileSync("dist/types/math.d.ts", mathTypes());
chmodSync("dist/cli.cjs", 0o755);

if (!process.argv.includes("--no-types")) {
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  execFileSync(process.execPath, [tsc, "--project", "scripts/tsconfig.types.json"], { stdio: "inherit" });
}
