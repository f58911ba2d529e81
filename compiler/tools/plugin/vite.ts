/** The entry "igoc/vite". */

import { createVitePlugin } from "unplugin";
import type { Plugin } from "vite";
import type { Target } from "../../driver/build.js";
import { factory } from "./plugin.js";

/** The Vite plugin that compiles `./objective.ts?igoc`. */
export default function igoc(options: { target?: Target } = {}): Plugin {
  return createVitePlugin(factory)(options) as Plugin;
}
