import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";
import { describe, expect, test } from "vitest";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** The folder or file directly under compiler/ or runtime/ that a path lies in. */
const partOf = (path) =>
  relative(ROOT, path)
    .split(sep)
    .slice(0, 2)
    .join("/")
    .replace(/\.[jt]s$/, "");

/** For each part, the other parts that it imports: for values or types, statically or not. */
function importsAmongParts() {
  const parts = new Map();
  for (const top of ["compiler", "runtime"]) {
    for (const name of readdirSync(join(ROOT, top), { recursive: true })) {
      if (!name.endsWith(".ts")) continue;
      const file = join(ROOT, top, name);
      const part = partOf(file);
      if (!parts.has(part)) parts.set(part, new Set());
      for (const { fileName } of ts.preProcessFile(readFileSync(file, "utf8")).importedFiles) {
        const target = fileName.startsWith(".") ? partOf(join(dirname(file), fileName)) : part;
        if (target !== part) parts.get(part).add(target);
      }
    }
  }
  return parts;
}

/** A path of imports that returns to where it began, if there is one. */
function cycleIn(parts) {
  const cleared = new Set();
  const visit = (part, path) => {
    if (path.includes(part)) return [...path.slice(path.indexOf(part)), part];
    if (cleared.has(part)) return undefined;
    for (const next of parts.get(part) ?? []) {
      const cycle = visit(next, [...path, part]);
      if (cycle) return cycle;
    }
    cleared.add(part);
    return undefined;
  };
  return [...parts.keys()].map((part) => visit(part, [])).find(Boolean);
}

describe("the layout", () => {
  const parts = importsAmongParts();

  test("no two parts import each other, even by a detour", () => {
    expect(cycleIn(parts)).toBeUndefined();
  });

  test("an import against the pipeline would be found", () => {
    const spoiled = new Map(parts).set("compiler/interval", new Set(["compiler/driver"]));
    expect(cycleIn(spoiled)).toEqual(expect.arrayContaining(["compiler/interval", "compiler/driver"]));
  });

  test("the runtime imports nothing from the compiler", () => {
    const imported = [...parts].filter(([part]) => part.startsWith("runtime/")).flatMap(([, others]) => [...others]);
    expect(imported).toContain("runtime/module");
    expect(imported.filter((part) => !part.startsWith("runtime/"))).toEqual([]);
  });

  test("only the tools know of the tools", () => {
    expect([...parts].filter(([, others]) => others.has("compiler/tools")).map(([part]) => part)).toEqual([]);
  });
});
