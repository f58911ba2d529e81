import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { type BuildOptions, build } from "esbuild";
import { onTestFinished } from "vitest";
import { ROOT, scratch } from "../cli/harness.js";
import { serve, useChromium } from "./chromium.js";

export const PAGE = `<!doctype html><button>Stop</button>
<script type="module">import run from "./bundle.mjs"; window.run = run;</script>`;

/** Returns what bundles a program whose default export is a function, and opens a page that has it as `run`. */
export function useBundler() {
  const open = useChromium();
  return async (program: string, folder = scratch({ "index.html": PAGE }), options: BuildOptions = {}) => {
    const outfile = join(folder, "bundle.mjs");
    const stdin = { contents: program, resolveDir: ROOT };
    await build({ stdin, bundle: true, minify: true, format: "esm", outfile, ...options });
    const server = await serve(folder);
    onTestFinished(server.close);
    const page = await open(server.url);
    const inNode = async () => (await import(pathToFileURL(outfile).href)).default();
    return { page, inNode };
  };
}
