/** One class's native methods, all that they call, and the fields that they use. */
import ts from "typescript";
import { ELEMENTS, type Element, type Routine, type Scalar } from "./code.js";
import { translateMethod } from "./method.js";

/**
 * The object, or what is reached from it through fields, such as `self.program.rows`. Objects and arrays are known at
 * compile time by such a path, so a method is translated once for each receiver and each array that it is given.
 */
export type Field =
  | { readonly kind: "object"; readonly path: string }
  | { readonly kind: "array"; readonly path: string; readonly slot: number; readonly element: Element }
  | {
      readonly kind: "scalar";
      readonly path: string;
      readonly slot: number;
      readonly type: Scalar;
      readonly isFlag: boolean;
    };

export type ArrayField = Field & { kind: "array" };
export type ScalarField = Field & { kind: "scalar" };

/** What a parameter is given: a number of this type, or a field. */
export type Argument = Scalar | Field;

/** The scalar fields that a method may read and write, with those of all that it calls. */
export interface Effects {
  readonly uses: Set<ScalarField>;
  readonly writes: Set<ScalarField>;
}

export interface Translated extends Routine, Effects {
  readonly index: number;
}

export function refuse(node: ts.Node, why = "this cannot be translated to WebAssembly"): never {
  const file = node.getSourceFile();
  const { line } = file.getLineAndCharacterOfPosition(node.getStart());
  throw new Error(`${file.fileName}:${line + 1}: ${why}: ${node.getText().split("\n")[0]}`);
}

export class Unit {
  readonly self: Field = { kind: "object", path: "self" };
  readonly fields = new Map<string, Field>();
  readonly routines: Translated[] = [];
  slots = 0;
  private readonly known = new Map<string, Translated | undefined>();

  constructor(readonly checker: ts.TypeChecker) {}

  /** A declared number is a double, unless its type is written `Int`. */
  declaredType(declaration: ts.Declaration): Scalar {
    const isFlag = this.checker.typeToString(this.checker.getTypeAtLocation(declaration)) === "boolean";
    return isFlag || (declaration as ts.PropertyDeclaration).type?.getText() === "Int" ? "i32" : "f64";
  }

  field(owner: Field, property: ts.Symbol): Field {
    const path = `${owner.path}.${property.name}`;
    const field = this.fields.get(path) ?? this.newField(path, property);
    this.fields.set(path, field);
    return field;
  }

  private newField(path: string, property: ts.Symbol): Field {
    const type = this.checker.getTypeOfSymbol(property);
    const element = ELEMENTS[type.symbol?.name];
    if (element) return { kind: "array", path, slot: this.slots++, element };
    if (type.isClass()) return { kind: "object", path };
    const declaration = property.valueDeclaration as ts.Declaration;
    const isFlag = (type.flags & ts.TypeFlags.Boolean) !== 0;
    if (!isFlag && !(type.flags & ts.TypeFlags.NumberLike)) refuse(declaration);
    return { kind: "scalar", path, slot: this.slots++, type: this.declaredType(declaration), isFlag };
  }

  routine(method: ts.MethodDeclaration, receiver: Field, given: readonly Argument[]): Translated {
    const names = given.map((each) => (typeof each === "string" ? each : each.path));
    const key = `${receiver.path}.${method.name.getText()}(${names})`;
    if (!this.known.has(key)) {
      this.known.set(key, undefined);
      const routine = { ...translateMethod(this, method, receiver, given), index: this.routines.length };
      this.routines.push(routine);
      this.known.set(key, routine);
    }
    return this.known.get(key) ?? refuse(method, "it calls itself");
  }
}
