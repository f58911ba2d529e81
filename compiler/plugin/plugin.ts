/** Makes `import problem from "./objective.ts?igoc"` give the generated module. */
import type { UnpluginFactory, UnpluginMessage } from "unplugin";
import type { Target } from "../build.js";
import { checkOptions } from "../compiled.js";
import { emitModule } from "../emit/module.js";
import { codeFrame } from "../frame.js";
import { CompileError, type Diagnostic } from "../frontend/diagnostic.js";
import { readFile } from "../frontend/file.js";
import { printable } from "../text/printable.js";

/** The query may hold more: Vite adds parameters of its own. */
const REQUEST = /\?(.*&)?igoc([&=]|$)/;

function messageOf(diagnostic: Diagnostic): UnpluginMessage {
  const { file, line, column, message, fix } = diagnostic;
  const parts = [printable(message), codeFrame(diagnostic, false), fix && `fix: ${printable(fix)}`];
  // Bundlers count columns from 0.
  return { message: parts.filter(Boolean).join("\n"), loc: { file, line, column: column - 1 } };
}

export const factory: UnpluginFactory<{ target?: Target }, false> = (options) => {
  checkOptions(options, ["target"]);
  return {
    name: "igoc",
    enforce: "pre",
    esbuild: { loader: "js" },
    // The bundler resolves the path itself, so its aliases apply. Loading the file, rather than transforming it,
    // means that no other plugin has respelled a number first.
    load: {
      filter: { id: REQUEST },
      async handler(id: string): Promise<string> {
        const file = id.slice(0, id.indexOf("?"));
        try {
          const { objective, warnings, files } = await readFile(file, {});
          for (const path of files) this.addWatchFile(path);
          for (const warning of warnings) this.warn(messageOf(warning));
          return emitModule(objective, options.target ?? "wasm").code;
        } catch (error) {
          if (!(error instanceof CompileError)) throw error;
          for (const path of [file, ...error.files]) this.addWatchFile(path);
          this.error(messageOf(error.diagnostic));
          // Under esbuild that call returns, and the error is only reported beside some code.
          return "";
        }
      },
    },
  };
};
