/** Text to tree. Every input goes through acorn, which keeps each number as it was spelled. */
import * as acorn from "acorn";
import { fail, type Place, placeIn, type Source } from "../../diagnostic.js";
import { isStackOverflow, LIMITS } from "../../limits.js";
import { type EnumExpression, type FunctionSyntax, isFunction } from "./syntax.js";

/** The part of acorn's plugin interface that we use. Its package declares none of it. */
declare class Internals {
  constructor(options: acorn.Options, input: string, start?: number);
  type: acorn.TokenType;
  value: unknown;
  start: number;
  parse(): acorn.Program;
  nextToken(): void;
  next(ignoreEscapes?: boolean): void;
  eat(type: acorn.TokenType): boolean;
  expect(type: acorn.TokenType): void;
  unexpected(): never;
  isContextual(name: string): boolean;
  startNode(): acorn.Node;
  finishNode(node: acorn.Node, type: string): acorn.Node;
  parseIdent(liberal?: boolean): acorn.Identifier;
  parseExprAtom(): acorn.Literal;
  parseExpression(): acorn.Expression;
  parseMaybeAssign(): acorn.Expression;
  parseStatement(...args: unknown[]): acorn.Node;
  parseBlock(...args: unknown[]): acorn.Node;
  shouldParseExportStatement(): boolean;
  parseExprOp(left: acorn.Node, ...args: unknown[]): acorn.Node;
  buildBinary(...args: unknown[]): acorn.Node;
  checkLocalExport(id: acorn.Identifier): void;
  parseWithClause(): acorn.Node[];
  canInsertSemicolon(): boolean;
}

const { braceL, braceR, comma, eof, eq, equality, semi, string } = acorn.tokTypes;

class Parser extends (acorn.Parser as unknown as typeof Internals) {
  /** Reads `=` and `==` as `===`. */
  readsEquations = false;
  private justBuilt: acorn.Node | undefined;

  /** In a function's body, `=` assigns. */
  override parseBlock(...args: unknown[]): acorn.Node {
    const { readsEquations } = this;
    this.readsEquations = false;
    const block = super.parseBlock(...args);
    this.readsEquations = readsEquations;
    return block;
  }

  override buildBinary(...args: unknown[]): acorn.Node {
    const node = super.buildBinary(...args);
    // Powers are built elsewhere, and no tail call follows them.
    if ((node as acorn.BinaryExpression).operator !== "**") this.justBuilt = node;
    return node;
  }

  /** Acorn ends each operator with a tail call, and a long sum would overflow the stack. This makes it a loop. */
  override parseExprOp(first: acorn.Node, ...args: unknown[]): acorn.Node {
    if (this.readsEquations && (this.type === eq || (this.type === equality && this.value === "==")))
      [this.type, this.value] = [equality, "==="];
    const isTailCall = first === this.justBuilt;
    this.justBuilt = undefined;
    if (isTailCall) return first;
    for (let left = first; ; ) {
      const longer = super.parseExprOp(left, ...args);
      if (longer === left) return left;
      left = longer;
    }
  }

  /** `export { T }` may name a type, whose declaration has been blanked. */
  override checkLocalExport(): void {}

  /** Import attributes were once introduced by `assert`. */
  override parseWithClause(): acorn.Node[] {
    if (this.isContextual("assert") && !this.canInsertSemicolon()) this.type = acorn.tokTypes._with;
    return super.parseWithClause();
  }

  override shouldParseExportStatement(): boolean {
    return this.isContextual("enum") || super.shouldParseExportStatement();
  }

  override parseStatement(...args: unknown[]): acorn.Node {
    if (!this.isContextual("enum")) return super.parseStatement(...args);
    const node = this.startNode();
    this.next();
    const id = this.parseIdent();
    const members: EnumExpression["members"] = [];
    for (this.expect(braceL); !this.eat(braceR); this.eat(comma)) {
      const name = this.type === string ? String(this.parseExprAtom().value) : this.parseIdent(true).name;
      members.push({ name, value: this.eat(eq) ? this.parseMaybeAssign() : undefined });
    }
    const init = { ...this.finishNode(node, "EnumExpression"), name: id.name, members };
    const declarations = [{ ...node, type: "VariableDeclarator", id, init }];
    return Object.assign(node, { type: "VariableDeclaration", kind: "const", declarations });
  }
}

/** `code` is the source's text, or a stand-in with everything in the same place. */
export function parseModule(source: Source, code = source.text): acorn.Program {
  return parsing(source, code, 0, (parser) => parser.parse());
}

/** The expression that fills a place. `code` may stand in for the text, as above. */
export function parseExpression({ sourceFile, start, end }: Place, code = sourceFile.text): acorn.Expression {
  return parsing(sourceFile, code.slice(0, end), start, toEnd);
}

/** An expression in which `x + y = 1` is an equation. */
export function parseCondition({ sourceFile, start, end }: Place): acorn.Expression {
  return parsing(sourceFile, sourceFile.text.slice(0, end), start, (parser) => {
    parser.readsEquations = true;
    return toEnd(parser);
  });
}

function toEnd(parser: Parser): acorn.Expression {
  parser.nextToken();
  const expression = parser.parseExpression();
  parser.eat(semi);
  return parser.type === eof ? expression : parser.unexpected();
}

/** What `toString` gives for a function or a method. */
export function parseFunction(place: Place): FunctionSyntax {
  const { file, text } = place.sourceFile;
  if (/\{\s*\[native code\]\s*\}\s*$/.test(text)) {
    fail(place, "A built-in or bound function has no source to read.", "Wrap it, as in `(x) => Math.sin(x)`.");
  }
  const isMethod = /^(?!(?:function|async)\b)(?:[\p{ID_Continue}$#]+|"[^"]*"|'[^']*')\s*\(.*\}\s*$/su.test(text);
  const tree = parseExpression(isMethod ? placeIn({ file, text: `{${text}}` }, 0, text.length + 2) : place);
  const [method] = isMethod && tree.type === "ObjectExpression" ? tree.properties : [];
  const found = method?.type === "Property" ? method.value : tree;
  return isFunction(found) ? found : fail(place, "This is not a function.", "Pass one that returns a number.");
}

export function checkSize(source: Source, bytes: number): void {
  if (bytes <= LIMITS.fileBytes) return;
  const message = `The input is larger than the limit of ${LIMITS.fileBytes / 2 ** 20} MiB.`;
  fail(placeIn({ ...source, text: "" }), message, "Write repeated terms as a loop, or keep only the data in use.");
}

export function failNesting(place: Place): never {
  fail(place, "The nesting here is past the limit of the stack's depth.", "Name the inner parts, or use a loop.");
}

function parsing<T>(source: Source, code: string, start: number, run: (parser: Parser) => T): T {
  checkSize(source, code.length);
  const directSourceFile = source as unknown as string;
  const parser = new Parser({ ecmaVersion: "latest", sourceType: "module", directSourceFile }, code, start);
  try {
    return run(parser);
  } catch (error) {
    if (isStackOverflow(error)) failNesting(placeIn(source, parser.start));
    if (!(error instanceof SyntaxError && "pos" in error)) throw error;
    return failSyntax(source, code, Number(error.pos), error.message.replace(/ \(\d+:\d+\)$/, ""));
  }
}

const LOOK_ALIKES: Readonly<Record<string, string>> = {
  "−": "-",
  "–": "-",
  "×": "*",
  "·": "*",
  "÷": "/",
  "²": "** 2",
  "³": "** 3",
  "≤": "<=",
  "≥": ">=",
};

/** Says what the parser stopped at, and knows the slips of those who write mathematics. */
export function failSyntax(source: Source, code: string, at: number, complaint: string): never {
  const token = /^(?:[\p{ID_Continue}$]+|\*\*|\S)/u.exec(code.slice(at, at + 40))?.[0] ?? "";
  const place = placeIn(source, at, at + token.length);
  if (token === "**" && /^Unexpected token/.test(complaint) && /[\w)\]]\s*$/.test(code.slice(0, at).slice(-80))) {
    const fix = "Add parentheses: `-(x ** 2)` negates the power, and `(-x) ** 2` raises the negative.";
    fail(place, "JavaScript does not allow a sign directly before the base of `**`.", fix);
  }
  if (Object.hasOwn(LOOK_ALIKES, token)) {
    fail(place, `\`${token}\` is not a JavaScript operator.`, `Write \`${LOOK_ALIKES[token]}\`.`);
  }
  if (/directly after number|immediately follow a numeric/.test(complaint)) {
    fail(place, "A name cannot follow a number directly.", "Write a product with `*`, as in `2 * x`.");
  }
  if (code.slice(at).trim() === "") fail(place, "The input ends too soon.", "Complete it, and close every bracket.");
  const cause = complaint === "Unexpected token" ? `unexpected \`${token}\`` : complaint.replace(/\.$/, "");
  fail(place, `Syntax error: ${cause}.`, "Look for a missing operand, operator or bracket here or just before.");
}
