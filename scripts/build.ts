/** Builds dist/. With --no-types it skips the declarations, which take nearly all of the time. */
import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { type BuildOptions, build } from "esbuild";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

// In a clone, every `npx igoc` runs the prepare script. That is no request to build again.
const { npm_command, npm_lifecycle_event } = process.env;
if (npm_command === "exec" && npm_lifecycle_event === "prepare" && existsSync("dist/cli.js")) process.exit(0);

const BUNDLES: BuildOptions[] = [
  // The runtime is one file that imports nothing, so a page can load it with no bundler.
  { entryPoints: { runtime: "runtime/index.ts", "igoc-worker": "runtime/threads/web-worker.ts" } },
  {
    entryPoints: { "runtime.node": "runtime/node/index.ts", "igoc-thread": "runtime/node/thread.ts" },
    platform: "node",
  },
  // These share chunks, so there is one CompileError, and each dynamic import is a chunk that start-up does not pay for.
  {
    entryPoints: {
      index: "compiler/index.ts",
      node: "compiler/node.ts",
      vite: "compiler/plugin/vite.ts",
      esbuild: "compiler/plugin/esbuild.ts",
      cli: "compiler/cli/main.ts",
    },
    splitting: true,
    packages: "external",
  },
];

const COMMON: BuildOptions = { bundle: true, format: "esm", platform: "neutral", target: "es2022", outdir: "dist" };

rmSync("dist", { recursive: true, force: true });
await Promise.all(BUNDLES.map((bundle) => build({ ...COMMON, ...bundle })));
chmodSync("dist/cli.js", 0o755);

if (!process.argv.includes("--no-types")) {
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  execFileSync(process.execPath, [tsc, "--project", "scripts/tsconfig.types.json"], { stdio: "inherit" });
}
