/** The entry "igoc/esbuild". */
import type { Plugin } from "esbuild";
import { createEsbuildPlugin } from "unplugin";
import type { Target } from "../../driver/build.js";
import { factory } from "./plugin.js";

/** The esbuild plugin that compiles `./objective.ts?igoc`. */
export default function igoc(options: { target?: Target } = {}): Plugin {
  return createEsbuildPlugin(factory)(options);
}
