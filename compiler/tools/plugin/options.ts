/** Apart from the plugin, so that its users' types need none of unplugin's. */
import type { Target } from "../../driver/build.js";

export interface PluginOptions {
  /** Default `wasm`. */
  target?: Target;
  /** Also loads `.csv` and `.tsv` files for the application's own code. An objective can import them without this. */
  tables?: boolean;
}
