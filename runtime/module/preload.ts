import { binaryOf, homeOf, LARGEST_SYNCHRONOUS, newBank, shared } from "./banks.js";
import type { Code, Machine } from "./problem.js";

/** A run with a second proof has three machines at once. */
const BANKS = 4;

/** Leaves banks ready for a binary that a page's main thread would refuse to compile or link at once. */
export async function preload(code: Code): Promise<void> {
  if (!("wasm" in code && code.wasm.length > LARGEST_SYNCHRONOUS)) return;
  const module = shared.modules.get(code) ?? (await WebAssembly.compile(binaryOf(code)));
  shared.modules.set(code, module);
  for (const home = homeOf(code, 0); home.length < BANKS; ) {
    const bank = newBank(home, code.reserved);
    const { exports } = await WebAssembly.instantiate(module, { igoc: { memory: bank.whole as WebAssembly.Memory } });
    bank.linked.set(code, { kernels: exports as Machine["kernels"] });
    home.push(bank);
  }
}
