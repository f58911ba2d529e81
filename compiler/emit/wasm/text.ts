import { type Mnemonic, shuffleLanes, type WasmFunction, type WasmModule } from "./assembly.js";
import { littleEndian } from "./binary.js";

/** The module in the WebAssembly text format. */
export function print({ functions, constants, data }: WasmModule): string {
  const operand = (mnemonic: Mnemonic, immediate: number): string => {
    if (mnemonic === "call") return `$${functions[immediate].name}`;
    if (mnemonic === "i8x16.shuffle") return shuffleLanes(immediate).join(" ");
    return mnemonic.startsWith("v128.") ? `offset=${immediate} align=8` : `${immediate}`;
  };
  const body = ({ name, exportedAs, parameters, results, locals, mnemonics, immediates }: WasmFunction): string[] => [
    `  (func $${name}${exportedAs.map((alias) => ` (export "${alias}")`).join("")}`,
    `    (param ${parameters.join(" ")}) (result ${results.join(" ")}) (local ${locals.join(" ")})`,
    ...mnemonics.map((mnemonic, i) => {
      const immediate = immediates[i];
      return immediate === undefined ? `    ${mnemonic}` : `    ${mnemonic} ${operand(mnemonic, immediate)}`;
    }),
    "  )",
  ];
  const globals = constants.map((value, i) => {
    const text = Object.is(value, -0) ? "-0" : `${value}`.replace("Infinity", "inf").replace("NaN", "nan");
    return `  (global (;${i + 1};) v128 (v128.const f64x2 ${text} ${text}))`;
  });
  const doubles = data.map((value, i) => {
    const bytes = [...littleEndian([value])].map((byte) => `\\${byte.toString(16).padStart(2, "0")}`);
    return `    "${bytes.join("")}" ;; ${8 * i}: ${value}`;
  });
  const memory = '  (import "igoc" "memory" (memory 0))';
  return [
    "(module",
    memory,
    "  (global (;0;) (mut v128) (v128.const f64x2 0 0))",
    ...globals,
    ...functions.flatMap((each) => body(each.written())),
    "  (data (i32.const 0)",
    ...doubles,
    "  )",
    ")",
    "",
  ].join("\n");
}
