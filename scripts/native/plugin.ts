/**
 * Gives each method marked `@native` a second form, in WebAssembly. runtime/native/mirror.ts says why, and how it runs.
 * The word after the mark names the function of runtime/native/homes.ts that finds a memory for the object.
 *
 * Such a method, and all that it calls, allocates nothing. It keeps to numbers, conditions, arrays, objects, loops and
 * `if`, and assigns only numbers and conditions to fields. A method marked `@host` is called as JavaScript, and may do
 * anything. A call through an interface reaches the objects within those that say `native: true`. No method is
 * overridden. Anything else fails the build, with its place.
 *
 * Three things are left to the author. An `Int`, or a local that is only ever given integers, stays within 32 bits. The
 * operands of `%` are whole and not negative. No element is read outside its array.
 */
import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Plugin } from "esbuild";
import ts from "typescript";
import { markOf, translationCode, wrapperCode } from "./glue.js";
import { encode } from "./module.js";
import { descendants, refuse, Types, tagOf } from "./source.js";
import { Unit } from "./unit.js";

const HOMES = fileURLToPath(new URL("../../runtime/native/homes.ts", import.meta.url));
const TRANSLATION = "native:translation";

const OPTIONS: ts.CompilerOptions = {
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.NodeNext,
  lib: ["lib.es2022.d.ts"],
  types: [],
  strict: true,
};

/** The new text of each file that changes, and that of the module `TRANSLATION`. */
function translate(folder: string): Map<string, string> {
  const sources = readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".ts"))
    .sort()
    .map((name) => [join(folder, name), readFileSync(join(folder, name), "utf8")]);
  const saying = (words: RegExp): string[] => sources.filter(([, text]) => words.test(text)).map(([path]) => path);
  const paths = saying(/\* @native\b|native: true/);
  // A subclass may lie in a file that none of those imports.
  const program = ts.createProgram([...paths, ...saying(/class \w+ extends (?!\w*Error\b)/)], OPTIONS);
  const files = paths.map((path) => program.getSourceFile(path) as ts.SourceFile);
  const types = new Types(program);
  const unit = new Unit(types, files);
  const edits: { file: ts.SourceFile; at: number; text: string }[] = [];
  const append = (file: ts.SourceFile, text: string): unknown => edits.push({ file, at: file.end, text: `\n${text}` });

  const exports = new Map<string, number>();
  for (const file of files) {
    const methods = descendants(file).filter(ts.isMethodDeclaration);
    const entries = methods.filter((method) => tagOf(method, "native"));
    if (entries.length > 0)
      append(file, `import * as homes from ${JSON.stringify(HOMES)}; import translation from "${TRANSLATION}";`);
    for (const method of entries) {
      const given = method.parameters.map((each) =>
        types.isNumber(types.at(each)) && !each.initializer ? types.scalarOf(types.at(each)) : refuse(each),
      );
      const name = `${method.name.getText()}${exports.size}`;
      unit.layouts.of(method.parent);
      exports.set(name, unit.indexOf(unit.routine(method, given)));
      append(file, wrapperCode(method, name, `homes.${tagOf(method, "native")?.comment}`));
    }
  }
  for (const layout of unit.layouts.all) {
    const [file, { before, text }] = [layout.source?.getSourceFile(), markOf(layout, unit)];
    if (file && before) edits.push({ file, at: before.pos, text });
    else if (file) append(file, text);
  }

  const binary = encode(unit.routines, exports);
  // An invalid module is to fail the build, not a search.
  new WebAssembly.Module(binary as BufferSource);
  const texts = new Map([[TRANSLATION, translationCode(unit, binary)]]);
  for (const { file, at, text } of edits.sort((a, b) => b.at - a.at)) {
    const path = resolve(file.fileName);
    const old = texts.get(path) ?? file.text;
    texts.set(path, old.slice(0, at) + text + old.slice(at));
  }
  return texts;
}

/** For the methods in the files under a folder. */
export function nativeMethods(folder: string): Plugin {
  let texts: Map<string, string> | undefined;
  return {
    name: "native-methods",
    setup(build) {
      build.onResolve({ filter: /^native:/ }, ({ path }) => ({ path, namespace: "native" }));
      build.onLoad({ filter: /\.ts$|^native:/ }, ({ path }) => {
        texts ??= translate(resolve(folder));
        return texts.has(path) ? { contents: texts.get(path), loader: "ts" } : undefined;
      });
    },
  };
}
