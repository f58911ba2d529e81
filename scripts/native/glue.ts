/** The JavaScript that goes with the binary: how each layout is copied, and what switches a class over. */
import ts from "typescript";
import { PLAIN, UNDEFINED } from "../../runtime/native/format.js";
import type { Field, Layout } from "./layouts.js";
import type { Unit } from "./unit.js";

const cellOf = ({ type, cell }: Field): string =>
  type === "f64" ? `doubles[at + ${cell}]` : `ints[2 * (at + ${cell})]`;

function loading(field: Field): string {
  const { name, cell, kind, type, isResident } = field;
  const value = `object.${name}`;
  if (kind === "reference") return `mirror.refer(at + ${cell}, object, "${name}", ${value}, ${isResident});`;
  const copy = `${cellOf(field)} = ${value};`;
  return type === "f64"
    ? `if (${value} === undefined) ints.fill(${UNDEFINED}, 2 * (at + ${cell}), 2 * (at + ${cell + 1})); else ${copy}`
    : copy;
}

/** A `Layout` of runtime/native/format.ts. */
function layoutCode({ id, fields }: Layout): string {
  const all = [...fields.values()];
  const method = (name: string, lines: readonly string[]): string =>
    lines.length > 0 ? `${name}(object, at, mirror) { const { ints, doubles } = mirror; ${lines.join("\n")} },` : "";
  const storing = (field: Field): string =>
    `${id === PLAIN ? `if ("${field.name}" in object) ` : ""}object.${field.name} = ${cellOf(field)}${field.kind === "flag" ? " !== 0" : ""};`;
  return `{
    cells: ${all.length + 1},
    ${method("loadOnce", all.filter(({ isReadonly }) => isReadonly).map(loading))}
    ${method("load", all.filter(({ isReadonly }) => !isReadonly).map(loading))}
    ${method("store", all.filter(({ isWritten }) => isWritten).map(storing))}
  }`;
}

/** A module that exports the `Translation`. */
export function translationCode({ layouts, hosted, strings, types }: Unit, binary: Uint8Array): string {
  const callers = hosted.map(({ name, parameters }) => {
    const given = parameters.map((each, k) => (types.isNumber(types.at(each)) ? `x${k}` : `mirror.objectAt(x${k})`));
    return `(mirror, self, ${parameters.map((_, k) => `x${k}`)}) => mirror.objectAt(self).${name.getText()}(${given})`;
  });
  return `export default {
    binary: "${Buffer.from(binary).toString("base64")}",
    strings: ${JSON.stringify(strings)},
    layouts: [${layouts.all.map(layoutCode)}],
    hosted: [${callers}],
  };`;
}

/** Replaces a method by one that runs the routine `exported`, if `home` finds a mirror for the object. */
export function wrapperCode(method: ts.MethodDeclaration, exported: string, home: string): string {
  const target = `${(method.parent as ts.ClassDeclaration).name?.text}.prototype.${method.name.getText()}`;
  const values = method.parameters.map(({ name }) => name.getText());
  return `{
    const plain = ${target};
    ${target} = function (${values}) {
      const mirror = ${home}(this, translation);
      if (!mirror?.enter()) return plain.call(${["this", ...values]});
      const result = mirror.methods.${exported}(${["mirror.root", ...values]});
      mirror.store();
      return result${method.type?.getText() === "boolean" ? " !== 0" : ""};
    };
  }`;
}

/** What is to be put where in the source, for objects of this layout to be known as such. */
export function markOf({ id, source, fields }: Layout, { literals }: Unit): { before?: ts.Node; text: string } {
  if (source && ts.isClassDeclaration(source)) return { text: `${source.name?.text}.prototype.nativeLayout = ${id};` };
  const captured = [...fields.keys()].map((name) => `${name}: ${name.slice(1)}, `);
  const literal = literals.find((each) => ts.findAncestor(each, ts.isFunctionLike) === source);
  return { before: literal?.properties[0], text: `nativeLayout: ${id}, ${captured.join("")}` };
}
