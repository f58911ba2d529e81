/** Tracing the reads and writes of names. */
import type { Place } from "../../diagnostic.js";
import type { Scope } from "../evaluate/scope.js";
import { type Cell, cellOf, entry, Frame, GLOBAL, OUTSIDE, PROTOTYPE, REFLECTION } from "./things.js";
import { Boundless, cellFrom, type Tracer } from "./tracer.js";

/** The cell of a name of the traced code, or else the evaluator's scope in which to go on looking. */
function resolve(frame: Frame | Scope, name: string): Cell | Scope {
  let outer = frame;
  while (outer instanceof Frame && !outer.names.has(name)) outer = outer.parent;
  return outer instanceof Frame ? outer.declare(name) : outer;
}

export function binding(t: Tracer, scope: Scope, name: string): Cell {
  const cells = entry(t.effects.names, scope, () => new Map<string, Cell>());
  return entry(cells, name, () => cellFrom([scope.get(name)]));
}

export function readName(t: Tracer, frame: Frame | Scope, name: string, place: Place): Cell {
  const found = resolve(frame, name);
  if (found instanceof Set) return found;
  const owner = found.find(name);
  if (owner) return binding(t, ...owner.follow(name));
  if (name === "eval") throw new Boundless(place, "runs text as code");
  if (name === "Function") return cellOf(PROTOTYPE);
  if (name === "this") return cellOf();
  if (name === "Float32Array") return binding(t, t.world.globals, "Float64Array");
  const host = /^(globalThis|global|window|self)$/.test(name) ? GLOBAL : name === "Reflect" ? REFLECTION : OUTSIDE;
  return t.flow(binding(t, t.world.globals, name), cellOf(host));
}

/** An assignment to a name that is declared nowhere would throw, unless it is made through `globalThis`. */
export function assignName(t: Tracer, frame: Frame | Scope, name: string, values: Cell, mayDeclare = false): void {
  const found = resolve(frame, name);
  if (found instanceof Set) {
    t.flow(values, found);
    return;
  }
  const owner = found.find(name) ?? (mayDeclare ? found : undefined);
  // Any code can see a global.
  if (owner === undefined || owner === t.world.globals) t.escape(values);
  if (owner === undefined) return;
  t.flow(values, binding(t, owner, name));
  entry(t.effects.assigned, owner, () => new Set<string>()).add(name);
}
