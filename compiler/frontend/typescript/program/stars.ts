/** What `export *` passes on. */
import { fail } from "../../diagnostic.js";
import type { Link } from "../evaluate/scope.js";
import { Refusal } from "../evaluate/values.js";
import type { Export, Exports, Module } from "./modules.js";

/** A file's own names hide those of `export *`. Each file is visited once. */
export function allExports(module: Module, seen: Set<Module>): Exports {
  const exports = new Map(module.ownExports);
  seen.add(module);
  for (const { node, target } of module.imports) {
    if (node.type !== "ExportAllDeclaration" || node.exported || target instanceof Refusal || seen.has(target))
      continue;
    for (const [name, entry] of allExports(target, seen)) {
      if (name === "default" || module.ownExports.has(name)) continue;
      const other = exports.get(name);
      exports.set(name, other ? eitherOf(name, other, entry) : entry);
    }
  }
  return exports;
}

/** A name that comes by two ways is exported only if they lead to one declaration. */
function eitherOf(name: string, a: Export, b: Export): Export {
  const link: Link = () => {
    const [first, second] = [a.link(), b.link()];
    if (first[0] === second[0] && first[1] === second[1]) return first;
    return fail(b.place, `\`export *\` passes on two exports named \`${name}\`.`, "Export one of them by name.");
  };
  return { place: a.place, link, isAmbiguous: true };
}
