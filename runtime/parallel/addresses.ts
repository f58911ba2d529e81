/** What `ulimit -v` leaves. V8 ends the whole process if it cannot reserve a new thread's addresses. */
import { readFileSync } from "node:fs";

const MiB = 2 ** 20;

/** A WebAssembly.Memory reserves this much whatever its size, so that its bounds need no checks. */
export const MEMORY_BYTES = 10_240 * MiB;

/** Under a limit, a thread gets this many MiB for compiled code, in place of 512. */
export const CODE_MIB = 128;

/** That, with the thread's stack and heaps. */
export const THREAD_BYTES = 384 * MiB;

/** In bytes. Only Linux says, and only Linux holds a process to it. */
export function freeAddresses(): number {
  try {
    const limit = /^Max address space +(\d+)/m.exec(readFileSync("/proc/self/limits", "latin1"));
    const used = limit && /^VmSize:\s+(\d+)/m.exec(readFileSync("/proc/self/status", "latin1"));
    return limit && used ? Number(limit[1]) - 1024 * Number(used[1]) : Infinity;
  } catch {
    return Infinity;
  }
}
