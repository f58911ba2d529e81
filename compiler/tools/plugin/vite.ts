/** The entry "igoc/vite". */

import { createVitePlugin } from "unplugin";
import type { Plugin } from "vite";
import type { PluginOptions } from "./options.js";
import { factory } from "./plugin.js";

/** The Vite plugin that compiles `./objective.ts?igoc`. */
export default function igoc(options: PluginOptions = {}): Plugin {
  return createVitePlugin(factory)(options) as Plugin;
}
