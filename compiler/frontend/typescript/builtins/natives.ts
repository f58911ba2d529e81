/** Making built-in functions and namespaces. */
import type { Context } from "../evaluate/context.js";
import { Native, type Value } from "../evaluate/values.js";

export type Body = (c: Context, args: readonly Value[]) => Value;
export type Members = Readonly<Record<string, Value | Body>>;

export function builtin(c: Context, name: string, members: Members, parts: Native["parts"] = {}): Native {
  const struct = c.struct();
  for (const [key, member] of Object.entries(members)) {
    struct.set(key, typeof member === "function" ? new Native(`${name}.${key}`, { call: member }) : member);
  }
  return new Native(name, { ...parts, members: struct });
}

export const unsupported =
  (name: string): Body =>
  (c) =>
    c.fail(`\`${name}\` cannot be called in an objective.`, "Compute from the parameters and from constants.");
