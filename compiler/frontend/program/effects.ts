/**
 * Which top-level statements matter. Files hold demonstrations, logging and timing beside the objective, which may use
 * anything at all. A statement is left out only if it can change nothing that the exports depend on.
 */
import type * as acorn from "acorn";
import {
  type Bindings,
  declarationsOf,
  findBinding,
  isFunction,
  type Syntax,
  targetsOf,
  varsIn,
  walk,
  walkScopes,
} from "../source/syntax.js";

/** Stands for the state of the built-ins and of all other source files. */
const OUTSIDE = "*outside*";

const MUTATORS = /^(push|pop|shift|unshift|splice|sort|reverse|fill|copyWithin|set|add|delete|clear)$/;
const COPIERS = /^(from|of|map|slice|filter|concat|flat|flatMap|toSorted|toReversed|keys|values|entries|split)$/;

/** What a statement's text does, in its functions too. */
interface Summary {
  readonly statement: Syntax;
  readonly declares: readonly string[];
  readonly mentions: Set<string>;
  /** The top-level names that it assigns to, or whose own array or object it changes. */
  readonly writes: Set<string>;
  /** It changes something that may go by another name. */
  isWild: boolean;
  /** It assigns, or calls something, if only a getter. */
  isActive: boolean;
  /** It makes a function that may be called later. */
  holdsFunction: boolean;
}

export interface Step {
  readonly statement: Syntax;
  readonly declares: readonly string[];
  /** It only gives its own names their values. */
  readonly isPure: boolean;
}

const methodOf = (node: Syntax): string =>
  node.type === "MemberExpression" && !node.computed && node.property.type === "Identifier" ? node.property.name : "";

/** Whether an expression makes a new array or object. */
function isFresh(node: Syntax | undefined): boolean {
  if (node?.type !== "CallExpression") return /^(Array|Object|New)Expression$/.test(node?.type ?? "");
  const { callee } = node;
  if (callee.type !== "MemberExpression") return callee.type === "Identifier" && callee.name === "Array";
  return (
    COPIERS.test(methodOf(callee)) ||
    (MUTATORS.test(methodOf(callee)) && /fill|sort|reverse/.test(methodOf(callee)) && isFresh(callee.object))
  );
}

/** Whether a name with this first value can never lead to anything that changes. */
const isInert = (value: Syntax | undefined): boolean =>
  value !== undefined && (isFunction(value) || /^(Literal|(Binary|Unary)Expression)$/.test(value.type));

function rootOf(node: Syntax): Syntax {
  let root = node;
  while (root.type === "MemberExpression") root = root.object;
  return root;
}

/** `if (import.meta.main)` and its older spellings guard code for when the file is run, and not imported. */
function isMainGuard(statement: Syntax): boolean {
  if (statement.type !== "IfStatement" || statement.alternate) return false;
  const { test } = statement;
  const text = test.sourceFile.text.slice(test.start, test.end);
  const asks =
    /import\.meta\.main|require\.main/.test(text) || (text.includes("import.meta.") && text.includes("process.argv"));
  return asks && !/!|\|\|/.test(text);
}

interface TopLevel {
  /** The first value of each name that the file declares. */
  readonly values: ReadonlyMap<string, Syntax | undefined>;
  /** For each imported name, whether it is from a source file, and not from a package or from data. */
  readonly imports: ReadonlyMap<string, "source" | "data" | "package">;
  /** Names that are assigned to somewhere, so that their first value says nothing. */
  readonly reassigned: ReadonlySet<string>;
}

function assignedBy(node: Syntax): Syntax[] {
  if (node.type === "AssignmentExpression") return targetsOf(node.left);
  if (node.type === "ForOfStatement" || node.type === "ForInStatement")
    return node.left.type === "VariableDeclaration" ? [] : targetsOf(node.left);
  return node.type === "UpdateExpression" || (node.type === "UnaryExpression" && node.operator === "delete")
    ? [node.argument]
    : [];
}

function summarise(statement: Syntax, top: TopLevel): Summary {
  const declares = [...declarationsOf(statement), ...varsIn(statement)].map(({ name }) => name);
  const summary: Summary = {
    statement,
    declares,
    mentions: new Set(),
    writes: new Set(),
    isWild: false,
    isActive: false,
    holdsFunction: false,
  };
  const callbacks = new Set<Syntax>();

  const change = (object: Syntax, bindings: Bindings | null): void => {
    const root = rootOf(object);
    if (root.type === "Identifier" && /^(Math|Array|Number|Object)$/.test(root.name)) summary.mentions.add(OUTSIDE);
    if (object.type !== "Identifier") {
      summary.isWild ||= !isFresh(object);
      return;
    }
    const local = findBinding(bindings, object.name);
    if (!isFresh((local?.names ?? top.values).get(object.name)) || top.reassigned.has(object.name))
      summary.isWild = true;
    else assign(object.name, bindings);
  };
  const assign = (name: string, bindings: Bindings | null): void => {
    const local = findBinding(bindings, name);
    if (local === null) summary.writes.add(name);
    // A closure that outlives its maker can keep state there, as a random number generator does.
    for (let scope = bindings; local && scope && scope !== local; scope = scope.outer) {
      summary.isWild ||= isFunction(scope.owner) && !callbacks.has(scope.owner);
    }
  };
  const inspectCall = (
    { callee, arguments: args }: acorn.CallExpression | acorn.NewExpression,
    bindings: Bindings | null,
  ): void => {
    if (callee.type === "MemberExpression") {
      if (/^(forEach|map|reduce|some|every)$/.test(methodOf(callee))) for (const arg of args) callbacks.add(arg);
      if (MUTATORS.test(methodOf(callee))) change(callee.object, bindings);
      if (/^(assign|defineProperty)$/.test(methodOf(callee)) && args.length > 0) change(args[0], bindings);
      summary.isWild ||= callee.computed || /^(call|apply|bind)$/.test(methodOf(callee));
    }
    const root = rootOf(callee);
    const origin =
      root.type === "Identifier" && !findBinding(bindings, root.name) ? top.imports.get(root.name) : undefined;
    if (root.type === "Identifier" && /^(eval|Reflect|Atomics|crypto)$/.test(root.name) && args.length > 0) {
      summary.isWild = true;
      summary.mentions.add(OUTSIDE);
    }
    const isData = (arg: Syntax): boolean => {
      const name = rootOf(arg);
      return name.type === "Identifier" && name.name !== "bounds" && !isInert(top.values.get(name.name));
    };
    // Code from a package is unknown, and may change the data that it is handed.
    summary.isWild ||= origin === "source" || (origin === "package" && args.some(isData));
  };

  walkScopes(statement, (node, bindings) => {
    summary.isActive ||= /Call|New|Member|Assignment|Update|Pattern|Spread|For|Tagged|Template|Binary/.test(node.type);
    summary.holdsFunction ||= isFunction(node) && !callbacks.has(node);
    if (node.type === "Identifier" && !findBinding(bindings, node.name)) {
      summary.mentions.add(node.name);
      if ((top.imports.get(node.name) ?? "package") !== "package") summary.mentions.add(OUTSIDE);
    }
    if (node.type === "CallExpression" || node.type === "NewExpression") inspectCall(node, bindings);
    for (const target of assignedBy(node)) {
      if (target.type === "Identifier") assign(target.name, bindings);
      else if (target.type === "MemberExpression") change(target.object, bindings);
    }
  });
  return summary;
}

function topLevelOf(program: acorn.Program): TopLevel {
  const values = new Map(program.body.flatMap(declarationsOf).map(({ name, value }) => [name, value]));
  const imports = new Map<string, "source" | "data" | "package">();
  const reassigned = new Set<string>();
  walk(program, true, (node) => {
    for (const target of assignedBy(node)) if (target.type === "Identifier") reassigned.add(target.name);
    if (node.type !== "ImportDeclaration") return true;
    const from = String(node.source.value);
    for (const { local } of node.specifiers)
      imports.set(local.name, !isRelative(from) ? "package" : /\.json$/i.test(from) ? "data" : "source");
    return undefined;
  });
  return { values, imports, reassigned };
}

export const isRelative = (specifier: string): boolean => /^\.\.?(\/|$)/.test(specifier);

/** The analysis takes time that is quadratic in the statements. A file with more than this has them all run. */
const MOST_ANALYSED = 1000;

/** The statements to run, in order, for the names in `wanted` to be right; and all the names that those use. */
export function plan(program: acorn.Program, wanted: readonly string[]): { steps: Step[]; names: Set<string> } {
  const top = topLevelOf(program);
  const isLink = (node: Syntax): boolean =>
    /^(Import|ExportAll)/.test(node.type) || (node.type === "ExportNamedDeclaration" && !node.declaration);
  const summaries = program.body
    .filter((node) => !isLink(node) && !isMainGuard(node))
    .map((node) => summarise(node, top));
  const namesOf = (found: Iterable<Summary>): string[] =>
    [...found].flatMap(({ mentions, declares }) => [...mentions, ...declares]);
  if (summaries.length > MOST_ANALYSED) {
    return {
      steps: summaries.map((summary) => ({ ...summary, isPure: false })),
      names: new Set([...wanted, ...namesOf(summaries)]),
    };
  }

  // The statements that give each name its value: those that declare it, and those that may change it.
  const sources = new Map<string, Set<Summary>>([[OUTSIDE, new Set()]]);
  for (const summary of summaries) {
    for (const name of summary.declares) sources.set(name, (sources.get(name) ?? new Set()).add(summary));
  }
  const sourcesOf = (names: Iterable<string>): Set<Summary> => {
    const [queue, found] = [new Set(names), new Set<Summary>()];
    for (const name of queue) {
      for (const summary of sources.get(name) ?? []) {
        if (!found.has(summary)) for (const other of summary.mentions) queue.add(other);
        found.add(summary);
      }
    }
    return found;
  };
  const isMutable = (name: string): boolean => !isInert(top.values.get(name)) || top.reassigned.has(name);

  // A statement may call any function that it can reach, and one that it stores becomes reachable in turn.
  const impure = new Set<Summary>();
  for (let isGrowing = true; isGrowing; ) {
    isGrowing = false;
    for (const summary of summaries.filter(({ statement, isActive }) => isActive && runsCode(statement))) {
      const reached = [summary, ...sourcesOf(summary.mentions)];
      const running = reached.filter((other) => other === summary || other.holdsFunction);
      const changed = running.flatMap(({ writes }) => [...writes]);
      if (running.some(({ isWild }) => isWild)) changed.push(...new Set(namesOf(reached).filter(isMutable)));
      for (const writers of changed.flatMap((name) => sources.get(name) ?? [])) {
        isGrowing ||= !writers.has(summary);
        writers.add(summary);
        impure.add(summary);
      }
    }
  }
  const needed = sourcesOf([...wanted, OUTSIDE]);
  const steps = summaries
    .filter((summary) => needed.has(summary))
    .map((summary) => ({ ...summary, isPure: !impure.has(summary) }));
  return { steps, names: new Set([...wanted, ...namesOf(needed)]) };
}

/** Whether running a statement can do more than make a function. */
function runsCode(statement: Syntax): boolean {
  const declared = declarationsOf(statement);
  return declared.length === 0 || declared.some(({ value }) => value === undefined || !isFunction(value));
}
