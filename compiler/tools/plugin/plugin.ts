/** Makes `import problem from "./objective.ts?igoc"` give the generated module. */
import { resolve } from "node:path";
import type { UnpluginFactory, UnpluginMessage } from "unplugin";
import type { Environment, ViteDevServer } from "vite";
import { checkOptions } from "../../driver/compiled.js";
import { emitModule } from "../../driver/module.js";
import { CompileError, type Diagnostic } from "../../frontend/diagnostic.js";
import { readObjective } from "../../frontend/file.js";
import { printable } from "../../support/printable.js";
import { codeFrame } from "../text/frame.js";
import { accessOf } from "./access.js";
import type { PluginOptions } from "./options.js";

/** The query may hold more: Vite adds parameters of its own. */
const REQUEST = /\?(.*&)?igoc([&=]|$)/;

const TABLE = /\.[ct]sv$/i;

function messageOf(diagnostic: Diagnostic): UnpluginMessage {
  const { file, line, column, message, fix } = diagnostic;
  const parts = [printable(message), codeFrame(diagnostic, false), fix && `fix: ${printable(fix)}`];
  // Bundlers count columns from 0.
  return { message: parts.filter(Boolean).join("\n"), loc: { file, line, column: column - 1 } };
}

/**
 * Vite's context says for whom a module is loaded. Code for the server is not shown to anyone, and Vite does not limit
 * it.
 */
const isForServer = (context: object): boolean =>
  (context as { environment?: Environment }).environment?.config.consumer === "server";

export const factory: UnpluginFactory<PluginOptions, false> = (options) => {
  checkOptions(options, ["tables", "target"]);
  const { tables, target = "wasm" } = options;
  let devServer: ViteDevServer | undefined;
  return {
    name: "igoc",
    enforce: "pre",
    esbuild: { loader: "js" },
    vite: {
      configureServer(server): void {
        devServer = server;
      },
    },
    // The bundler resolves the path itself, so its aliases apply. Loading the file, rather than transforming it,
    // means that no other plugin has respelled a number first.
    load: {
      filter: { id: tables ? [REQUEST, TABLE] : REQUEST },
      async handler(id: string): Promise<string | undefined> {
        const file = resolve(id.split("?")[0]);
        const access = devServer && !isForServer(this) ? await accessOf(devServer) : undefined;
        // Left unloaded, it is refused by Vite, as it would be without the query.
        if (access?.serves(file) === false) return undefined;

        /** A module holds the numbers of the files that it came from, and a message their lines. */
        const admit = (files: readonly string[]): void => {
          const denied = files.find((path) => access?.denies(path));
          for (const path of files) if (!access?.denies(path)) this.addWatchFile(path);
          if (denied) this.error(`The objective needs ${printable(denied)}, which server.fs.deny forbids.`);
        };
        try {
          if (!REQUEST.test(id)) {
            admit([file]);
            return (await import("./rows.js")).rowsModule(file);
          }
          const { objective, warnings, files } = await readObjective(file, {});
          admit(files);
          const module = emitModule(objective, target);
          for (const warning of [...warnings, ...module.warnings]) this.warn(messageOf(warning));
          return module.code;
        } catch (error) {
          if (!(error instanceof CompileError)) throw error;
          admit([file, ...error.files]);
          this.error(messageOf(error.diagnostic));
          // Under esbuild that call returns, and the error is only reported beside some code.
          return "";
        }
      },
    },
  };
};
