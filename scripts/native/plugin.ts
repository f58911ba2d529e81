/**
 * Gives each method marked `@native` a second form, in WebAssembly. runtime/numeric/bridge.ts says why.
 *
 * Such a method, and all that it calls, keeps to numbers, conditions, `for`, `if`, and the fields and methods that can be
 * reached from `this`. Its typed arrays come from the object's `arena`. Anything else fails the build, with its place.
 * Only methods that prove nothing are marked, so no result rests on this translation.
 */
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { Plugin } from "esbuild";
import ts from "typescript";
import { encode } from "./code.js";
import { refuse, type ScalarField, type Translated, Unit } from "./unit.js";

const BRIDGE = fileURLToPath(new URL("../../runtime/numeric/bridge.ts", import.meta.url));

const isNative = (node: ts.Node): node is ts.MethodDeclaration =>
  ts.isMethodDeclaration(node) && ts.getJSDocTags(node).some(({ tagName }) => tagName.text === "native");

const cellOf = ({ type, slot }: ScalarField): string => (type === "i32" ? `ints[${2 * slot}]` : `doubles[${slot}]`);

/** A method that copies its scalar fields to the frame, calls the routine, and copies back those that may have changed. */
function wrapper(owner: string, method: ts.MethodDeclaration, { uses, writes }: Translated): string {
  const name = method.name.getText();
  const values = method.parameters.map((parameter) =>
    parameter.initializer ? refuse(parameter) : parameter.name.getText(),
  );
  const asFlag = (isFlag: boolean): string => (isFlag ? " !== 0" : "");
  return `{
    const plain = ${owner}.prototype.${name};
    ${owner}.prototype.${name} = function (${values}) {
      const self = this, frame = frameOf(self);
      if (frame === undefined) return plain.call(${["self", ...values]});
      const { ints, doubles } = frame;
      ${[...uses].map((field) => `${cellOf(field)} = ${field.isFlag ? "+" : ""}${field.path};`).join(" ")}
      const result = frame.methods.${name}(${["frame.address", ...values]});
      ${[...writes].map((field) => `${field.path} = ${cellOf(field)}${asFlag(field.isFlag)};`).join(" ")}
      return result${asFlag(method.type?.getText() === "boolean")};
    };
  }`;
}

function bridged(checker: ts.TypeChecker, { name, members }: ts.ClassDeclaration): string {
  const unit = new Unit(checker);
  const entries = members.filter(isNative).map((method) => {
    const given = method.parameters.map((parameter) => unit.declaredType(parameter));
    return { method, routine: unit.routine(method, unit.self, given) };
  });
  const exports = new Map(entries.map(({ method, routine }) => [method.name.getText(), routine.index]));
  const binary = Buffer.from(encode(unit.routines, exports));
  // An invalid module is to fail the build, not a search.
  new WebAssembly.Module(binary);
  const arrays = [...unit.fields.values()].filter((field) => field.kind === "array");
  const writes = arrays.map(
    ({ slot, path }) => `ints[${2 * slot}] = ${path}.byteOffset; ints[${2 * slot + 1}] = ${path}.length;`,
  );
  return `{
    const frameOf = bridge({
      binary: "${binary.toString("base64")}",
      slots: ${unit.slots},
      writeArrays(self, ints) { ${writes.join(" ")} },
    });
    ${entries.map(({ method, routine }) => wrapper(`${name?.text}`, method, routine)).join("\n")}
  }`;
}

/** The file, followed by the code that switches its classes over. */
function withNatives(path: string): string {
  const { ES2022 } = ts.ScriptTarget;
  const options = { target: ES2022, module: ts.ModuleKind.NodeNext, lib: ["lib.es5.d.ts"], types: [], strict: true };
  const program = ts.createProgram([path], options);
  const file = program.getSourceFile(path) as ts.SourceFile;
  const classes = file.statements.filter(ts.isClassDeclaration);
  const checker = program.getTypeChecker();
  const endings = classes.filter(({ members }) => members.some(isNative)).map((each) => bridged(checker, each));
  return [file.text, `import { bridge } from ${JSON.stringify(BRIDGE)};`, ...endings].join("\n");
}

export function nativeMethods(): Plugin {
  const translated = new Map<string, string>();
  return {
    name: "native-methods",
    setup(build) {
      build.onLoad({ filter: /\.ts$/ }, ({ path }) => {
        if (!/\* @native\b/.test(readFileSync(path, "utf8"))) return undefined;
        const contents = translated.get(path) ?? withNatives(path);
        translated.set(path, contents);
        return { contents, loader: "ts" };
      });
    },
  };
}
