/** Acorn's tree, with the one node that we add, and the questions about it that need no evaluation. */
import type * as acorn from "acorn";
import type { Source } from "../../diagnostic.js";

declare module "acorn" {
  interface Node {
    /** Set by the parser, which makes each node a `Place`. */
    sourceFile: Source;
  }
}

/** The value of a TypeScript enum, whose declaration is parsed as a `const`. */
export interface EnumExpression extends acorn.Node {
  type: "EnumExpression";
  name: string;
  members: { name: string; value: acorn.Expression | undefined }[];
}

export type Syntax = acorn.AnyNode | EnumExpression;
export type FunctionSyntax = Extract<Syntax, acorn.Function>;

export const isFunction = (node: Syntax): node is FunctionSyntax =>
  node.type === "FunctionDeclaration" || node.type === "FunctionExpression" || node.type === "ArrowFunctionExpression";

export const nameOf = (node: acorn.Identifier | acorn.Literal): string =>
  node.type === "Identifier" ? node.name : String(node.value);

export const isRelative = (specifier: string): boolean => /^\.\.?(\/|$)/.test(specifier);

/** `import.meta.main`, which is false: a file is read as an import of it would run it. */
export const isMainFlag = (node: Syntax): boolean =>
  node.type === "MemberExpression" &&
  node.object.type === "MetaProperty" &&
  !node.computed &&
  (node.property as acorn.Identifier).name === "main";

/** A node's children in source order, without the identifiers that name a property or a label. */
export function childrenOf(node: Syntax): Syntax[] {
  if (node.type === "BinaryExpression") return [node.left, node.right];
  if (node.type === "EnumExpression") return node.members.flatMap(({ value }) => value ?? []);
  if (node.type === "MetaProperty" || node.type === "Literal" || node.type === "Identifier") return [];
  const children: Syntax[] = [];
  const isComputed = "computed" in node && node.computed;
  for (const key in node) {
    const value = node[key as keyof Syntax] as unknown as Syntax | (Syntax | null)[] | null;
    if (typeof value !== "object") continue;
    if (key === "label" || key === "exported" || (!isComputed && (key === "key" || key === "property"))) continue;
    for (const child of Array.isArray(value) ? value : [value]) if (child?.type !== undefined) children.push(child);
  }
  return children;
}

/**
 * Visits a tree in source order, without recursion: a long sum is as deep as it is long. `visit` returns the state
 * for the node's children, or undefined to skip them.
 */
export function walk<T>(root: Syntax, state: T, visit: (node: Syntax, state: T) => T | undefined): void {
  const stack: [Syntax, T][] = [[root, state]];
  for (let top = stack.pop(); top !== undefined; top = stack.pop()) {
    const inner = visit(...top);
    if (inner !== undefined) for (const child of childrenOf(top[0]).reverse()) stack.push([child, inner]);
  }
}

/** What a pattern assigns to: names, and outside a declaration also members. */
export function targetsOf(pattern: Syntax | null | undefined): Syntax[] {
  if (!pattern) return [];
  switch (pattern.type) {
    case "ArrayPattern":
      return pattern.elements.flatMap(targetsOf);
    case "ObjectPattern":
      return pattern.properties.flatMap((each) => targetsOf(each.type === "Property" ? each.value : each));
    case "AssignmentPattern":
      return targetsOf(pattern.left);
    case "RestElement":
      return targetsOf(pattern.argument);
    default:
      return [pattern];
  }
}

export const namesIn = (pattern: Syntax | null | undefined): string[] =>
  targetsOf(pattern).flatMap((target) => (target.type === "Identifier" ? [target.name] : []));

export interface Declaration {
  readonly name: string;
  readonly kind: "var" | "let" | "const" | "function";
  /** The function or class, or the initial value of a plain name. */
  readonly value: Syntax | undefined;
}

/** The name under which an anonymous default export is bound. No identifier can spell it. */
export const DEFAULT = "*default*";

/** What a statement itself declares. */
export function declarationsOf(node: Syntax | null | undefined): Declaration[] {
  switch (node?.type) {
    case "VariableDeclaration": {
      const kind = node.kind === "var" || node.kind === "let" ? node.kind : "const";
      return node.declarations.flatMap(({ id, init }) =>
        namesIn(id).map((name) => ({ name, kind, value: (id.type === "Identifier" && init) || undefined })),
      );
    }
    case "FunctionDeclaration":
    case "ClassDeclaration":
      return [{ name: node.id?.name ?? DEFAULT, kind: isFunction(node) ? "function" : "let", value: node }];
    case "ExportNamedDeclaration":
      return declarationsOf(node.declaration);
    case "ExportDefaultDeclaration":
      return node.declaration.type.endsWith("Declaration")
        ? declarationsOf(node.declaration)
        : [{ name: DEFAULT, kind: "const", value: node.declaration }];
    default:
      return [];
  }
}

/** The `var` declarations anywhere in a statement, outside its functions. */
export function varsIn(statement: Syntax): Declaration[] {
  const found: Declaration[] = [];
  walk(statement, true, (node) => {
    if (node.type === "VariableDeclaration" && node.kind === "var") found.push(...declarationsOf(node));
    return !isFunction(node) && /Statement|Export|Case|Clause|Program/.test(node.type) ? true : undefined;
  });
  return found;
}

const hoisted = new WeakMap<Syntax, Declaration[]>();

/** What is declared in the scope that a node opens. A function's parameters are not included. */
export function scopeOf(node: Syntax): Declaration[] {
  let found = hoisted.get(node);
  if (found === undefined) {
    const lexical = statementsOf(node).flatMap(declarationsOf);
    const holdsVars = isFunction(node) || node.type === "Program" || node.type === "StaticBlock";
    const vars = holdsVars ? statementsOf(node).flatMap((each) => (each ? varsIn(each) : [])) : [];
    found = [...vars, ...lexical.filter(({ kind }) => kind !== "var")];
    hoisted.set(node, found);
  }
  return found;
}

function statementsOf(node: Syntax): (Syntax | null | undefined)[] {
  if (isFunction(node)) return statementsOf(node.body);
  if (node.type === "Program" || node.type === "BlockStatement" || node.type === "StaticBlock") return node.body;
  if (node.type === "SwitchStatement") return node.cases.flatMap(({ consequent }) => consequent);
  if (node.type === "ForOfStatement" || node.type === "ForInStatement") return [node.left];
  return node.type === "ForStatement" ? [node.init] : [];
}

/** The names bound around a node, innermost first. */
export interface Bindings {
  readonly owner: Syntax;
  readonly names: ReadonlyMap<string, Syntax | undefined>;
  readonly outer: Bindings | null;
}

export function findBinding(bindings: Bindings | null, name: string): Bindings | null {
  let scope = bindings;
  while (scope !== null && !scope.names.has(name)) scope = scope.outer;
  return scope;
}

/** `walk`, telling each node which names are bound around it within the tree. */
export function walkScopes(root: Syntax, visit: (node: Syntax, bindings: Bindings | null) => void): void {
  walk<Bindings | null>(root, null, (node, outer) => {
    visit(node, outer);
    let own: string[];
    if (isFunction(node)) own = [...node.params, node.type === "FunctionExpression" ? node.id : null].flatMap(namesIn);
    else if (node.type === "CatchClause") own = namesIn(node.param);
    else if (/Block|For|Switch|Program/.test(node.type)) own = [];
    else return outer;
    const names = new Map<string, Syntax | undefined>(own.map((name) => [name, undefined]));
    for (const { name, value } of scopeOf(node)) if (!names.has(name)) names.set(name, value);
    return { owner: node, names, outer };
  });
}
