import { basename, dirname, extname, join } from "node:path";
import type { Target } from "../../driver/build.js";
import { CompileError } from "../../frontend/diagnostic.js";
import type { Objective } from "../../graph/objective.js";
import { printable } from "../../support/printable.js";
import { explain, UsageError, warn } from "./errors.js";
import { writeFiles } from "./files.js";
import { checkInput, type InputFlags, readInput } from "./input.js";
import { print, tell } from "./terminal.js";
import { watch } from "./watch.js";

interface CompileFlags extends InputFlags {
  readonly output?: string;
  readonly target?: Target;
  readonly emit?: "formulas" | "wat";
  readonly watch?: boolean;
}

/** Takes an objective, and the files that it came from. */
type Writer = (objective: Objective, inputs: readonly string[]) => Promise<void>;

function save(texts: ReadonlyMap<string, string>, inputs: readonly string[]): void {
  writeFiles(texts, inputs);
  tell(printable(`Wrote ${[...texts.keys()].join(" and ")}`));
}

function moduleWriter(file = "expression", { output, target = "wasm" }: CompileFlags): Writer {
  const path = output ?? join(dirname(file), `${basename(file, extname(file))}.igoc.mjs`);
  if (!/\.m?js$/.test(path)) throw new UsageError(`The output is an ES module, so ${path} must end in .mjs or .js.`);
  return async (objective, inputs) => {
    const { code, declarations, warnings } = (await import("../../driver/module.js")).emitModule(objective, target);
    await warn(warnings);
    save(new Map().set(path, code).set(path.replace(/\.(m?)js$/, ".d.$1ts"), declarations), inputs);
  };
}

function listingWriter({ emit, output, target }: CompileFlags): Writer {
  if (emit === "wat" && target === "js") {
    throw new UsageError("--emit wat shows WebAssembly. With --target js, the module itself is readable.");
  }
  return async (objective, inputs) => {
    const list =
      emit === "wat"
        ? (await import("../../driver/wat.js")).wasmText
        : (await import("../../emit/formulas.js")).formulas;
    if (output === undefined) print(list(objective));
    else save(new Map().set(output, `${list(objective).trimEnd()}\n`), inputs);
  };
}

export async function compile(file: string | undefined, flags: CompileFlags): Promise<void> {
  checkInput(file, flags);
  if (flags.watch && file === undefined) throw new UsageError("--watch needs a file.");
  const write = flags.emit ? listingWriter(flags) : moduleWriter(file, flags);
  const build = async (): Promise<readonly string[]> => {
    const { objective, files } = await readInput(file, flags);
    await write(objective, files);
    return files;
  };
  if (!flags.watch || file === undefined) return void (await build());

  tell(`Watching ${printable(file)} and its imports. Ctrl-C ends.`);
  let files: readonly string[] = [file];
  await watch(files, async () => {
    try {
      files = await build();
    } catch (error) {
      await explain(error);
      // The failed build may have stopped short of some imports, so the earlier ones stay.
      if (error instanceof CompileError) files = [...new Set([...files, ...error.files])];
    }
    return files;
  });
}
