/** What the translation asks of the source, and of its types. */
import ts from "typescript";
import { CELLS, ELEMENTS, type Element, type Scalar } from "./code.js";

export function refuse(node: ts.Node, why = "this cannot be translated to WebAssembly"): never {
  const file = node.getSourceFile();
  const { line } = file.getLineAndCharacterOfPosition(node.getStart());
  throw new Error(`${file.fileName}:${line + 1}: ${why}: ${node.getText().split("\n")[0]}`);
}

export const tagOf = (node: ts.Node, name: string): ts.JSDocTag | undefined =>
  ts.getJSDocTags(node).find(({ tagName }) => tagName.text === name);

export function descendants(node: ts.Node): ts.Node[] {
  const found = [node];
  for (const each of found) each.forEachChild((child) => void found.push(child));
  return found;
}

export const enclosingFunction = (node: ts.Node): ts.Node | undefined =>
  ts.findAncestor(node.parent, ts.isFunctionLike);

export class Types {
  readonly checker: ts.TypeChecker;
  private readonly declarations: readonly ts.ClassDeclaration[];
  /** The classes that say that they implement each interface. */
  private readonly classes = new Map<ts.Node | undefined, ts.Type[]>();

  constructor(program: ts.Program) {
    this.checker = program.getTypeChecker();
    this.declarations = program.getSourceFiles().flatMap(({ statements }) => statements.filter(ts.isClassDeclaration));
    for (const each of this.declarations) {
      const clause = each.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ImplementsKeyword);
      for (const type of clause?.types ?? []) {
        const implemented = this.at(type).symbol.declarations?.[0];
        this.classes.set(implemented, [...(this.classes.get(implemented) ?? []), this.at(each)]);
      }
    }
  }

  at(node: ts.Node): ts.Type {
    return this.checker.getTypeAtLocation(node);
  }

  /** What a name or a property refers to, through any import. An interface's member is that of its class, if it has one. */
  symbolOf(node: ts.Node): ts.Symbol | undefined {
    const symbol = this.checker.getSymbolAtLocation(node);
    if (symbol && symbol.flags & ts.SymbolFlags.Alias) return this.checker.getAliasedSymbol(symbol);
    const [only, other] = (symbol && this.classes.get(symbol.valueDeclaration?.parent)) ?? [];
    if (other) refuse(node, "more than one class implements its interface");
    return (symbol && only?.getProperty(symbol.name)) ?? symbol;
  }

  /** The member of a subclass, if there is one, that takes the place of a method or a getter. */
  overrideOf({ name, parent }: ts.NamedDeclaration): ts.Node | undefined {
    if (!ts.isClassDeclaration(parent)) return undefined;
    const inherits = (type: ts.Type): boolean =>
      (type.getBaseTypes() ?? []).some((base) => base.symbol.valueDeclaration === parent || inherits(base));
    return this.declarations
      .filter((each) => each.heritageClauses && inherits(this.at(each)))
      .flatMap(({ members }) => members)
      .find((member) => member.name?.getText() === name?.getText());
  }

  /** Whether the type, or a member of its union, has one of these flags. */
  has(type: ts.Type, flags: ts.TypeFlags): boolean {
    return type.isUnionOrIntersection() ? type.types.some((each) => this.has(each, flags)) : (type.flags & flags) !== 0;
  }

  isNumber(type: ts.Type): boolean {
    return this.has(type, ts.TypeFlags.NumberLike);
  }

  isFlag(type: ts.Type): boolean {
    return this.has(type, ts.TypeFlags.BooleanLike);
  }

  isTyped(array: ts.Type): boolean {
    return ELEMENTS[array.getNonNullableType().symbol?.name] !== undefined;
  }

  /** An object that is no array, and no function. */
  isInstance(type: ts.Type): boolean {
    return (type.flags & ts.TypeFlags.Object) !== 0 && !this.elementOf(type) && type.getCallSignatures().length === 0;
  }

  /** An `Int` that may be undefined is held as a double, which has room for that. */
  scalarOf(type: ts.Type): Scalar {
    if (this.isNumber(type)) return type.getProperty("isInt") ? "i32" : "f64";
    return this.elementOf(type) ? "i64" : "i32";
  }

  /** For an array of either kind. Each number in an ordinary one is a double. */
  elementOf(array: ts.Type): Element | undefined {
    const type = array.getNonNullableType();
    const item = type.getNumberIndexType();
    if (item === undefined || this.has(type, ts.TypeFlags.StringLike)) return undefined;
    return ELEMENTS[type.symbol?.name] ?? CELLS[this.isNumber(item) ? "f64" : this.scalarOf(item)];
  }
}
