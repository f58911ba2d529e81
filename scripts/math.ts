/**
 * The entry `igoc/math`, as text. Each function is compiled from the approximation under its interval rule, so plain
 * JavaScript gets the very double that the compiler expects of it, on every engine, from a file that imports nothing.
 */
import { BlockPrinter, PRELUDE } from "../compiler/emit/js/block.js";
import { indent } from "../compiler/emit/js/program.js";
import { MATH_FUNCTIONS, plainValue } from "../compiler/graph/ops/library.js";
import type { Export } from "../compiler/graph/ops/operation.js";
import { thin } from "../compiler/interval/rounding.js";
import { instruction } from "../compiler/interval/scalar.js";
import { blockOf } from "../compiler/lower/block.js";

export const EXPORTS: readonly (Export & { readonly name: string; readonly names: readonly string[] })[] = [
  ...MATH_FUNCTIONS,
].flatMap(([name, { exported }]) => (exported ? [{ ...exported, name, names: Object.keys(exported.parameters) }] : []));

export function mathCode(): string {
  const functions = EXPORTS.map((f) => {
    const args = f.names.map((_, i) => instruction("read", [], -Infinity, Infinity, true, i));
    const block = blockOf([thin(plainValue(f, args))]);
    // The plus converts an argument as the functions of `Math` do.
    const printer = new BlockPrinter(block, { read: (i) => `(+${f.names[i]})` });
    const body = [...printer.statements(), `return ${printer.expression(block.outputs[0])};`];
    return [`/** ${f.summary} */`, `export function ${f.name}(${f.names.join(", ")}) {`, ...indent(body), "}"].join(
      "\n",
    );
  });
  return `${[PRELUDE.join("\n"), ...functions].join("\n\n")}\n`;
}

export function mathTypes(): string {
  return EXPORTS.map(({ name, names, summary }) => {
    const parameters = names.map((each) => `${each}: number`).join(", ");
    return `/** ${summary} */\nexport declare function ${name}(${parameters}): number;\n`;
  }).join("\n");
}
