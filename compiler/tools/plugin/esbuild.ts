/** The entry "igoc/esbuild". */
import type { Plugin } from "esbuild";
import { createEsbuildPlugin } from "unplugin";
import type { PluginOptions } from "./options.js";
import { factory } from "./plugin.js";

/** The esbuild plugin that compiles `./objective.ts?igoc`. */
export default function igoc(options: PluginOptions = {}): Plugin {
  return createEsbuildPlugin(factory)(options);
}
