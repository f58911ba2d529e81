/** Machines: a problem's kernels, in a bank that it holds for a run or visits for a call. */
import { type Bank, homeOf, reservedBy, shared, takeBank } from "./banks.js";
import { FORMAT, type Machine, type Problem } from "./problem.js";

/** What a machine is made from. */
export type Tenant = Pick<Problem, "format" | "code" | "given">;

/** The free banks that a home keeps. More are left from a burst of searches, and the page may need their addresses. */
const MOST_FREE = 8;

function occupy(problem: Tenant, size: number, spare: number): Required<Pick<Bank, "machine">> & Bank {
  const { format, code, given } = problem;
  if (!(format <= FORMAT)) throw new RangeError(`This module has format ${format}. Update igoc to run it.`);
  const length = Math.max(size, given?.length ?? 0);
  const bank = takeBank(code, length + ("link" in code ? 0 : spare));
  const { whole, doubles, linked } = bank;
  const memory = new Float64Array(((whole ?? doubles) as Float64Array).buffer, reservedBy(code), length);
  const kernels = linked.get(code)?.kernels as Machine["kernels"];
  if (given) {
    memory.set(given);
    kernels.prepare?.(0, 0, 0, 0);
  }
  return Object.assign(bank, { tenant: problem, machine: { memory, whole, kernels } });
}

/**
 * A machine with `size` doubles of zeros or more. Nothing else has its bank, so searches can interleave. With
 * WebAssembly, `spare` more doubles follow those, and hold anything.
 */
export function instantiate(problem: Tenant, size: number, spare = 0): Machine {
  const bank = occupy(problem, size, spare);
  shared.leases.get(problem)?.push(bank);
  bank.machine.memory.fill(0);
  return bank.machine;
}

/** A copy of the problem that keeps track of the machines that are made for it, until `vacate`. */
export function lease<T extends Tenant>(problem: T): T {
  const copy = { ...problem };
  shared.leases.set(copy, []);
  return copy;
}

/** Frees the banks of a leased problem. Its machines must never be used again. */
export function vacate(problem: Tenant): void {
  for (const bank of shared.leases.get(problem)?.splice(0).reverse() ?? [])
    if (bank.home.length < MOST_FREE) bank.home.push(bank);
}

/**
 * A machine in a bank that stays free, for work that keeps nothing in memory. It lasts until the next machine is asked
 * for. Asking again for the same problem object costs next to nothing.
 */
export function visit(problem: Tenant, size: number): Machine {
  const last = homeOf(problem.code, size).at(-1);
  if (last?.tenant === problem && last.machine && last.machine.memory.length >= size) return last.machine;
  const bank = occupy(problem, size, 0);
  bank.home.push(bank);
  return bank.machine;
}
