/** The whole translation: the native methods, all that they call, and the fields that they use. */
import ts from "typescript";
import type { Routine, Scalar } from "./code.js";
import { Layouts } from "./layouts.js";
import { FIRST_ROUTINE } from "./module.js";
import { descendants, refuse, type Types } from "./source.js";
import { translateFunction } from "./statements.js";

export type Callee = ts.FunctionLikeDeclaration;

export class Unit {
  readonly layouts: Layouts;
  /** Those that are called, and not only inlined. */
  readonly routines: Routine[] = [];
  /** The methods that are left to JavaScript, and the strings that code compares with. A string's number is 1 more. */
  readonly hosted: ts.MethodDeclaration[] = [];
  readonly strings: string[] = [];
  /** The objects with methods that lie within an object that says `native: true`. */
  readonly literals: readonly ts.ObjectLiteralExpression[];

  private readonly known = new Map<Callee, Map<string, Routine | undefined>>();

  constructor(
    readonly types: Types,
    files: readonly ts.SourceFile[],
  ) {
    const saysNative = (node: ts.Node): boolean => ts.isPropertyAssignment(node) && node.getText() === "native: true";
    this.layouts = new Layouts(types);
    this.literals = files
      .flatMap(descendants)
      .filter(saysNative)
      .flatMap(({ parent }) => descendants(parent).slice(1))
      .filter(ts.isObjectLiteralExpression)
      .filter(({ properties }) => properties.some(ts.isMethodDeclaration));
  }

  /** A function is translated once for each list of its arguments' types, since a number may be given as an `Int`. */
  routine(callee: Callee, given: readonly Scalar[]): Routine {
    const forms = this.known.get(callee) ?? new Map<string, Routine | undefined>();
    const key = `${given}`;
    this.known.set(callee, forms);
    if (!forms.has(key)) {
      const override = this.types.overrideOf(callee);
      if (override) refuse(override, "native code calls the method that this overrides");
      forms.set(key, undefined);
      forms.set(key, translateFunction(this, callee, given));
    }
    return forms.get(key) ?? refuse(callee, "it calls itself");
  }

  indexOf(routine: Routine): number {
    return FIRST_ROUTINE + intern(this.routines, routine);
  }
}

export const intern = <T>(list: T[], item: T): number =>
  list.includes(item) ? list.indexOf(item) : list.push(item) - 1;
