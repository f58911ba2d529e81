/** TypeScript to JavaScript, by writing spaces over the types. Every position and every digit stays where it was. */
import type { ts } from "ts-morph";
import { fail, placeIn, type Source } from "../../diagnostic.js";
import { isStackOverflow } from "../../limits.js";
import { failNesting, failSyntax } from "./parse.js";
import { noTypes, type Shape, type Types } from "./shapes.js";
import type { TypeScript } from "./typescript.js";

export function blankTypes(ts: TypeScript, source: Source): { code: string; types: Types } {
  const blanker = new Blanker(ts, source, parse(ts, source));
  const stack: ts.Node[] = [blanker.tree];
  for (let node = stack.pop(); node !== undefined; node = stack.pop()) {
    const isType =
      ts.isTypeParameterDeclaration(node) || (ts.isTypeNode(node) && !ts.isExpressionWithTypeArguments(node));
    if (!isType && blanker.visit(node)) ts.forEachChild(node, (child) => void stack.push(child));
  }
  return { code: blanker.characters.join(""), types: blanker.types };
}

function parse(ts: TypeScript, source: Source): ts.SourceFile {
  let tree: ts.SourceFile & { parseDiagnostics?: ts.DiagnosticWithLocation[] };
  try {
    const options = { languageVersion: ts.ScriptTarget.Latest, jsDocParsingMode: ts.JSDocParsingMode.ParseNone };
    tree = ts.createSourceFile("objective.ts", source.text, options);
  } catch (error) {
    if (isStackOverflow(error)) failNesting(placeIn(source));
    throw error;
  }
  // Acorn refuses a sign before `**` too, and we explain it there.
  const problem = tree.parseDiagnostics?.find(({ code }) => code !== SIGN_BEFORE_POWER);
  if (problem)
    failSyntax(source, source.text, problem.start, ts.flattenDiagnosticMessageText(problem.messageText, " "));
  return tree;
}

const SIGN_BEFORE_POWER = 17006;

/** The fields, of any kind of node, that hold type syntax. */
interface Annotated extends ts.Node {
  readonly name?: ts.Node;
  readonly type?: ts.TypeNode;
  readonly typeParameters?: ts.NodeArray<ts.Node>;
  readonly typeArguments?: ts.NodeArray<ts.Node>;
  readonly modifiers?: ts.NodeArray<ts.Node>;
  readonly questionToken?: ts.Node;
  readonly exclamationToken?: ts.Node;
  readonly body?: ts.Node;
  readonly isTypeOnly?: boolean;
}

const TYPE_MODIFIER = /^(public|private|protected|readonly|override|abstract|const)$/;

class Blanker {
  readonly characters: string[];
  readonly types = noTypes();
  /** Where the bodies of arrow functions start. */
  private readonly bodies = new Set<number>();

  constructor(
    private readonly ts: TypeScript,
    private readonly source: Source,
    readonly tree: ts.SourceFile,
  ) {
    this.characters = source.text.split("");
  }

  /** Blanks a node's own type syntax, and says whether anything of it is left to visit. */
  visit(node: Annotated): boolean {
    const { ts } = this;
    this.record(node);
    if (this.isOnlyTypes(node)) {
      // The semicolon keeps the statements on either side from running together.
      this.blank(this.start(node), node.end, ";");
      return false;
    }
    if (ts.isModuleDeclaration(node) || ts.isImportEqualsDeclaration(node)) {
      const place = placeIn(this.source, this.start(node), node.end);
      fail(place, "Namespaces and `import =` are not supported.", "Use plain declarations, and `import … from`.");
    }
    const isThis = ts.isParameter(node) && ts.isIdentifier(node.name) && node.name.text === "this";
    if (isThis || ((ts.isImportSpecifier(node) || ts.isExportSpecifier(node)) && node.isTypeOnly)) {
      const next = this.skipTrivia(node.end);
      this.blank(node.pos, this.characters[next] === "," ? next + 1 : node.end);
      return false;
    }
    if (ts.isHeritageClause(node) && node.token === ts.SyntaxKind.ImplementsKeyword) {
      this.blank(node.pos, node.end);
      return false;
    }
    if (ts.isAsExpression(node) || ts.isSatisfiesExpression(node) || ts.isNonNullExpression(node))
      this.blankSuffix(node);
    else if (ts.isTypeAssertionExpression(node)) this.blankPrefix(node);
    else if (!ts.isConditionalExpression(node)) this.blankAnnotations(node);
    return true;
  }

  private isOnlyTypes(node: Annotated): boolean {
    const { ts } = this;
    const has = (kind: ts.SyntaxKind): boolean => node.modifiers?.some((each) => each.kind === kind) === true;
    if (has(ts.SyntaxKind.DeclareKeyword) || (has(ts.SyntaxKind.AbstractKeyword) && !ts.isClassLike(node))) return true;
    if (ts.isImportDeclaration(node)) return node.importClause?.isTypeOnly === true;
    if (ts.isExportDeclaration(node)) return node.isTypeOnly;
    if (ts.isModuleDeclaration(node) && node.body && ts.isModuleBlock(node.body)) {
      return node.body.statements.every((statement) => this.isOnlyTypes(statement));
    }
    const isSignature = ts.isFunctionLike(node) && (node as Annotated).body === undefined;
    return isSignature || ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node);
  }

  private blankAnnotations(node: Annotated): void {
    for (const modifier of node.modifiers ?? []) {
      // The semicolon keeps a member such as `[key] = 1` from going on with the field before it.
      const first = modifier.pos === node.pos && this.ts.isClassElement(node) ? ";" : " ";
      if (TYPE_MODIFIER.test(modifier.getText(this.tree))) this.blank(this.start(modifier), modifier.end, first);
    }
    for (const mark of [node.questionToken, node.exclamationToken]) if (mark) this.blank(mark.end - 1, mark.end);
    for (const list of [node.typeParameters, node.typeArguments]) {
      if (!list) continue;
      // Type parameters may begin an arrow function, so a line break after them goes too.
      const end = this.skipTrivia(list.end) + 1;
      this.blank(list.pos - 1, list === node.typeParameters ? this.skipTrivia(end) : end);
    }
    // A field named `get` or `static` must not become a word before the next member.
    const endsField = this.ts.isPropertyDeclaration(node) && !node.initializer;
    if (node.type) this.blank(node.type.pos - 1, node.type.end, endsField ? ";" : " ");
  }

  private blankPrefix(node: ts.TypeAssertion): void {
    const start = this.start(node);
    // A line break after the cast would otherwise come directly after a `return`.
    this.blank(start, this.start(node.expression));
    if (!this.bodies.has(start) || this.source.text[this.start(node.expression)] !== "{") return;
    const place = placeIn(this.source, start, node.expression.pos);
    fail(place, "Without this cast, the object would be read as a block.", "Put parentheses around the cast.");
  }

  private blankSuffix(node: ts.AsExpression | ts.SatisfiesExpression | ts.NonNullExpression): void {
    const next = this.skipTrivia(node.end);
    const { text } = this.source;
    // `a as T` ends its statement before a line that opens with a bracket. A bare `a` would not.
    const endsStatement = !this.ts.isNonNullExpression(node) && "([`".includes(text[next]);
    this.blank(node.expression.end, node.end, endsStatement ? ";" : " ");
    // A cast binds as `<` does. Without it, a tighter operator after it would take the last operand before it.
    let operand = node.expression;
    while (this.ts.isAsExpression(operand) || this.ts.isSatisfiesExpression(operand)) operand = operand.expression;
    if (!this.ts.isBinaryExpression(operand) || !/^(?:[-+*/%]|<<|>>)/.test(text.slice(next, next + 2))) return;
    const place = placeIn(this.source, this.skipTrivia(node.expression.end), node.end);
    fail(
      place,
      "Without this cast, the operators around it may group in another way.",
      "Put parentheses around the cast.",
    );
  }

  /** Line breaks go too: one may not stand before `=>` or after `return`. Places are found in the original text. */
  private blank(start: number, end: number, first = " "): void {
    this.characters.fill(" ", start, end)[start] = first;
  }

  private start(node: ts.Node): number {
    return node.getStart(this.tree);
  }

  private skipTrivia(position: number): number {
    const trivia = /(?:\s+|\/\/.*|\/\*[\s\S]*?\*\/)*/y;
    trivia.lastIndex = position;
    trivia.test(this.source.text);
    return trivia.lastIndex;
  }

  private record(node: ts.Node): void {
    const { ts, types } = this;
    if (ts.isArrowFunction(node)) this.bodies.add(this.start(node.body));
    if (ts.isParameter(node)) {
      const [position, shape] = [this.start(node.name), this.shapeOf(node.type)];
      if (shape) types.parameters.set(position, shape);
      if (node.questionToken) types.optional.add(position);
      if (node.modifiers) types.fields.add(position);
    } else if (ts.isTypeAliasDeclaration(node) || ts.isInterfaceDeclaration(node)) {
      const shape = this.shapeOf(ts.isTypeAliasDeclaration(node) ? node.type : node);
      if (shape) types.aliases.set(node.name.text, shape);
    } else if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) {
      const list = ts.isImportDeclaration(node) ? node.importClause?.namedBindings : node.exportClause;
      const from = node.moduleSpecifier;
      if (!list || !("elements" in list) || !from || !ts.isStringLiteral(from)) return;
      for (const { name, propertyName = name } of list.elements) {
        types.aliases.set(name.text, { kind: "alias", name: propertyName.text, from: from.text });
      }
    }
  }

  private shapeOf(type: ts.Node | undefined): Shape | undefined {
    const { ts } = this;
    if (type === undefined) return undefined;
    if (type.kind === ts.SyntaxKind.NumberKeyword) return { kind: "scalar" };
    if (ts.isArrayTypeNode(type)) return { kind: "vector" };
    if (ts.isParenthesizedTypeNode(type) || ts.isTypeOperatorNode(type)) return this.shapeOf(type.type);
    if (ts.isTupleTypeNode(type)) {
      const isOpen = type.elements.some((element) => /^\.\.\.|\?/.test(element.getText(this.tree)));
      return isOpen ? { kind: "vector" } : { kind: "vector", length: type.elements.length };
    }
    if (ts.isTypeLiteralNode(type) || (ts.isInterfaceDeclaration(type) && !type.heritageClauses)) {
      const fields = type.members.flatMap(({ name }) => (name && ts.isIdentifier(name) ? [name.text] : []));
      return fields.length === type.members.length ? { kind: "record", fields } : undefined;
    }
    if (!ts.isTypeReferenceNode(type) || !ts.isIdentifier(type.typeName)) return undefined;
    const name = type.typeName.text;
    if (name === "Readonly") return this.shapeOf(type.typeArguments?.[0]);
    return /^(Readonly|Float64)?Array(Like)?$/.test(name) ? { kind: "vector" } : { kind: "alias", name };
  }
}
