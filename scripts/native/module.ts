/** The module of all the routines. It imports its memory, the way back to JavaScript, and the kernels of one model. */
import { Bytes, PREAMBLE, SECTIONS } from "../../compiler/emit/wasm/binary.js";
import { HOST_ARGUMENTS, MOST_KERNELS } from "../../runtime/native/format.js";
import { Op, type Routine, type Scalar, TYPES } from "./code.js";

/** The numbers of the two imported functions' types. The first is that of the function `host` too. */
export const HOST = 0;
export const KERNEL_TYPE = 1;

export const FIRST_ROUTINE = 1 + MOST_KERNELS;

const [TABLE_SECTION, ELEMENT_SECTION, FUNCTION_REFERENCE] = [4, 9, 0x70];

export function encode(routines: readonly Routine[], exports: ReadonlyMap<string, number>): Uint8Array {
  const out = new Bytes();
  const kernels = Array.from({ length: MOST_KERNELS }, (_, k) => k + 1);
  const signatures: (readonly Scalar[])[][] = [
    [Array(1 + HOST_ARGUMENTS).fill("f64"), ["f64"]],
    [Array(4).fill("i32"), []],
    ...routines.map(({ types, parameters, result }) => [types.slice(0, parameters), result ? [result] : []]),
  ];
  const imports: [string, number[]][] = [
    // It has no maximum and no minimum.
    ["memory", [2, 0, 0]],
    ["host", [0, HOST]],
    ...kernels.map((k): [string, number[]] => [`${k}`, [0, KERNEL_TYPE]]),
  ];
  out.bytes(PREAMBLE);
  out.section(SECTIONS.type, signatures, (lists) => {
    out.byte(0x60);
    for (const list of lists) out.list(list, (type) => out.byte(TYPES[type]));
  });
  out.section(SECTIONS.import, imports, ([name, description]) => {
    out.name("igoc");
    out.name(name);
    out.bytes(description);
  });
  out.section(SECTIONS.function, [...routines.keys()], (index) => out.integer(KERNEL_TYPE + 1 + index));
  out.section(TABLE_SECTION, [1 + MOST_KERNELS], (size) => out.bytes([FUNCTION_REFERENCE, 0, size]));
  out.section(SECTIONS.export, [...exports], ([name, index]) => {
    out.name(name);
    out.byte(0);
    out.integer(index);
  });
  // Entry k of the table is kernel k.
  out.section(ELEMENT_SECTION, [kernels], (list) => {
    out.bytes([0, Op.INTEGER, 1, Op.END]);
    out.list(list, (k) => out.integer(k));
  });
  out.section(SECTIONS.code, routines, ({ types, parameters, code }) =>
    out.sized(() => {
      out.list(types.slice(parameters), (type) => out.bytes([1, TYPES[type]]));
      out.bytes([...code.bytes(), Op.END]);
    }),
  );
  // A profiler shows these names.
  out.byte(0);
  out.sized(() => {
    out.name("name");
    out.section(1, [...routines.entries()], ([k, { name }]) => {
      out.integer(FIRST_ROUTINE + k);
      out.name(name);
    });
  });
  return out.finish();
}
