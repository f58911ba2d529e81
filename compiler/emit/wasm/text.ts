import { type Mnemonic, shuffleLanes, type WasmFunction, type WasmModule } from "./assembly.js";
import { littleEndian } from "./binary.js";

/** The module in the WebAssembly text format. */
export function print({ functions, data }: WasmModule): string {
  const operand = (mnemonic: Mnemonic, immediate: number): string => {
    if (mnemonic === "call") return `$${functions[immediate].name}`;
    if (mnemonic === "i8x16.shuffle") return shuffleLanes(immediate).join(" ");
    return mnemonic.startsWith("v128.") ? `offset=${immediate} align=8` : `${immediate}`;
  };
  const body = ({ name, exportedAs, parameters, results, locals, mnemonics, immediates }: WasmFunction): string[] => [
    `  (func $${name}${exportedAs.map((alias) => ` (export "${alias}")`).join("")}`,
    `    (param ${parameters.join(" ")}) (result${" v128".repeat(results)}) (local${" v128".repeat(locals)})`,
    ...mnemonics.map((mnemonic, i) => {
      const immediate = immediates[i];
      return immediate === undefined ? `    ${mnemonic}` : `    ${mnemonic} ${operand(mnemonic, immediate)}`;
    }),
    "  )",
  ];
  const constants = data.map((value, i) => {
    const bytes = [...littleEndian([value])].map((byte) => `\\${byte.toString(16).padStart(2, "0")}`);
    return `    "${bytes.join("")}" ;; ${8 * i}: ${value}`;
  });
  const memory = '  (import "igoc" "memory" (memory 0))';
  return [
    "(module",
    memory,
    ...functions.flatMap((each) => body(each.written())),
    "  (data (i32.const 0)",
    ...constants,
    "  )",
    ")",
    "",
  ].join("\n");
}
