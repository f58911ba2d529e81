/** Where the fields of each kind of object lie in memory. Only those that translated code uses have a place. */
import ts from "typescript";
import { PLAIN } from "../../runtime/native/format.js";
import type { Scalar } from "./code.js";
import { refuse, type Types, tagOf } from "./source.js";

export interface Field {
  readonly name: string;
  /** Its number among the object's cells of eight bytes. Cell 0 has the layout's `id`. */
  readonly cell: number;
  readonly type: Scalar;
  readonly kind: "number" | "flag" | "reference";
  readonly isReadonly: boolean;
  /** Marked `@resident`: its arrays are too large to copy in and out. */
  readonly isResident: boolean;
  isWritten: boolean;
}

/** Of a class with its subclasses, of the constants that an object's functions capture, or of all plain objects. */
export interface Layout {
  readonly id: number;
  /** The class, or the function that declares the constants. */
  readonly source: ts.Node | undefined;
  readonly fields: Map<string, Field>;
}

export class Layouts {
  readonly all: Layout[] = [{ id: PLAIN, source: undefined, fields: new Map() }];

  constructor(private readonly types: Types) {}

  of(source: ts.Node | undefined): Layout {
    const base = source && ts.isClassDeclaration(source) && this.types.at(source).getBaseTypes()?.[0];
    if (base) return this.of(base.symbol.valueDeclaration);
    const known = this.all.find((layout) => layout.source === source);
    return known ?? this.all[this.all.push({ id: this.all.length, source, fields: new Map() }) - 1];
  }

  /** A property of an intersection is its class's, if it has one. */
  property(symbol: ts.Symbol, place: ts.Node): Field {
    const classOf = (node: ts.Node): ts.Node | undefined =>
      [node.parent, ts.isParameter(node) && node.parent.parent].find((each) => each && ts.isClassDeclaration(each)) ||
      undefined;
    const declaration = symbol.declarations?.find(classOf) ?? symbol.declarations?.[0] ?? refuse(place);
    const isReadonly = (ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Readonly) !== 0;
    return this.field(this.of(classOf(declaration)), symbol.name, declaration, isReadonly);
  }

  /** The plugin adds it to the object as a property, with `$` before its name. */
  captured(symbol: ts.Symbol, owner: ts.Node): Field {
    const declaration = symbol.valueDeclaration as ts.Declaration;
    if (ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.Let) refuse(declaration, "only constants can be captured");
    return this.field(this.of(owner), `$${symbol.name}`, declaration, true);
  }

  private field({ fields }: Layout, name: string, declaration: ts.Declaration, isReadonly: boolean): Field {
    const { types } = this;
    const declared = types.at(ts.getNameOfDeclaration(declaration) ?? declaration);
    const type = types.scalarOf(declared);
    const kind = types.isNumber(declared) ? "number" : types.isFlag(declared) ? "flag" : "reference";
    const isResident = tagOf(declaration, "resident") !== undefined;
    const field = fields.get(name) ?? {
      name,
      cell: fields.size + 1,
      type,
      kind,
      isReadonly,
      isResident,
      isWritten: false,
    };
    if (field.type !== type || field.kind !== kind || field.isReadonly !== isReadonly)
      refuse(declaration, "another field of this name is declared differently");
    fields.set(name, field);
    return field;
  }
}
