import { FORMAT, type Machine, type Problem } from "./problem.js";

const PAGE = 65536;
const modules = new WeakMap<object, WebAssembly.Module>();

function decode(base64: string): Uint8Array {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/** A fresh machine with `size` doubles of memory. Each search has its own, so searches can interleave. */
export function instantiate({ format, code }: Pick<Problem, "format" | "code">, size: number): Machine {
  if (!(format <= FORMAT)) throw new RangeError(`This module has format ${format}. Update igoc to run it.`);
  if ("link" in code) {
    const memory = new Float64Array(size);
    return { memory, kernels: code.link(memory) };
  }
  let module = modules.get(code);
  if (module === undefined) {
    module = new WebAssembly.Module((typeof code.wasm === "string" ? decode(code.wasm) : code.wasm) as BufferSource);
    modules.set(code, module);
  }
  const memory = new WebAssembly.Memory({ initial: Math.ceil((code.reserved + 8 * size) / PAGE) });
  const { exports } = new WebAssembly.Instance(module, { igoc: { memory } });
  return { memory: new Float64Array(memory.buffer, code.reserved, size), kernels: exports as Machine["kernels"] };
}
