import { type Code, FORMAT, type Machine, type Problem } from "./problem.js";

const PAGE = 65536;
const modules = new WeakMap<object, WebAssembly.Module>();

/** Making a machine is a fifth of a short search, so the last one that a search is done with serves the next. */
let idle: { readonly code: Code; readonly machine: Machine } | undefined;

export function release(code: Code, machine: Machine): void {
  idle = { code, machine };
}

function decode(base64: string): Uint8Array {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/**
 * A fresh machine with `size` doubles of memory or more. Each search has its own, so searches can interleave. With
 * WebAssembly, `spare` more follow those.
 */
export function instantiate(
  { format, code, given }: Pick<Problem, "format" | "code" | "given">,
  size: number,
  spare = 0,
): Machine {
  if (!(format <= FORMAT)) throw new RangeError(`This module has format ${format}. Update igoc to run it.`);
  return given ? prepare(link(code, Math.max(size, given.length), spare), given) : link(code, size, spare);
}

/** Gives the machine's kernels the values of the parameters. */
export function prepare(machine: Machine, given: readonly number[]): Machine {
  machine.memory.set(given);
  machine.kernels.prepare?.(0, 0, 0, 0);
  return machine;
}

function link(code: Code, size: number, spare: number): Machine {
  if (idle?.code === code && idle.machine.memory.length === size && spare === 0) {
    const { machine } = idle;
    idle = undefined;
    machine.memory.fill(0);
    return machine;
  }
  if ("link" in code) {
    const memory = new Float64Array(size);
    return { memory, kernels: code.link(memory) };
  }
  let module = modules.get(code);
  if (module === undefined) {
    module = new WebAssembly.Module((typeof code.wasm === "string" ? decode(code.wasm) : code.wasm) as BufferSource);
    modules.set(code, module);
  }
  const memory = new WebAssembly.Memory({ initial: Math.ceil((code.reserved + 8 * (size + spare)) / PAGE) });
  const { exports } = new WebAssembly.Instance(module, { igoc: { memory } });
  return {
    memory: new Float64Array(memory.buffer, code.reserved, size),
    whole: memory,
    kernels: exports as Machine["kernels"],
  };
}
