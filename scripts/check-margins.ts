/**
 * Removes each rounding margin of the runtime in turn, and lists those that no test misses. The change is made as the
 * tests load the file, so the source is never written.
 *
 *   tsx scripts/check-margins.ts [pattern]    only in the files whose path matches this regular expression
 */
import { readdirSync, readFileSync } from "node:fs";
import { basename, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";
import { normalizePath, type Plugin } from "vite";
import { createVitest, type TestSpecification } from "vitest/node";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** The tests against exact fractions, wherever their folder lies. */
const TESTS = "test/**/exact/*.test.ts";

/** What each margin of rounding.ts is without its effect. */
const REMOVED: Readonly<Record<string, string>> = {
  down: "((c) => c)",
  up: "((c) => c)",
  sumDown: "((a, b) => a + b)",
  sumUp: "((a, b) => a + b)",
  errorUp: "(() => 0)",
  magnitudeUp: "((sum) => sum)",
  intervalProductDown: "((a, b, c, d) => Math.min(a * c || 0, a * d || 0, b * c || 0, b * d || 0))",
  intervalProductUp: "((a, b, c, d) => Math.max(a * c || 0, a * d || 0, b * c || 0, b * d || 0))",
  TINY: "0",
  NEGLIGIBLE: "0",
};

/** The terms of those margins, within rounding.ts. */
const TERMS: Readonly<Record<string, string>> = {
  PHI: "0",
  "Number.EPSILON": "0",
  "Number.MIN_VALUE": "0",
  "Number.MAX_VALUE": "Infinity",
};

interface Mutant {
  readonly node: ts.Node;
  readonly replacement: string;
}

const isOperation = (node: ts.Node, operator: ts.SyntaxKind): node is ts.BinaryExpression =>
  ts.isBinaryExpression(node) && node.operatorToken.kind === operator;

function operands(node: ts.Node, operator: ts.SyntaxKind): ts.Node[] {
  return isOperation(node, operator) ? [...operands(node.left, operator), node.right] : [node];
}

/** The margins that a file imports, by the names that it gives them. One that this script does not know is an error. */
function importedMargins(source: ts.SourceFile): Map<string, string> {
  const margins = new Map<string, string>();
  for (const { importClause, moduleSpecifier } of source.statements.filter(ts.isImportDeclaration)) {
    const bindings = importClause?.namedBindings;
    if (!bindings || !moduleSpecifier.getText().includes("/rounding.js")) continue;
    if (!ts.isNamedImports(bindings)) throw new Error(`${source.fileName} has to import its margins by name.`);
    for (const { name, propertyName = name } of bindings.elements) {
      if (Object.hasOwn(REMOVED, propertyName.text)) margins.set(name.text, propertyName.text);
      else if (/(Down|Up)$|^[A-Z_]+$/.test(propertyName.text)) throw new Error(`REMOVED lacks ${propertyName.text}.`);
    }
  }
  return margins;
}

/** Each use of a margin, each term of a size given to `errorUp`, and each term and condition that defines a margin. */
function mutantsOf(file: string): Mutant[] {
  const source = ts.createSourceFile(file, readFileSync(file, "utf8"), ts.ScriptTarget.Latest, true);
  const defines = basename(file) === "rounding.ts";
  const margins = defines ? new Map(Object.keys(REMOVED).map((name) => [name, name])) : importedMargins(source);
  const mutants: Mutant[] = [];
  const dropEach = (nodes: ts.Node[], replacement: string): void => {
    if (nodes.length > 1) mutants.push(...nodes.map((node) => ({ node, replacement })));
  };

  function visit(node: ts.Node, inMargin: boolean): void {
    if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) return;
    const isName = (node.parent as ts.NamedDeclaration | undefined)?.name === node;
    const margin = ts.isIdentifier(node) && !isName ? margins.get(node.text) : undefined;
    if (margin) mutants.push({ node, replacement: REMOVED[margin] });
    if (margin === "errorUp" && ts.isCallExpression(node.parent)) {
      dropEach(operands(node.parent.arguments[0], ts.SyntaxKind.PlusToken), "0");
    }
    if (inMargin && Object.hasOwn(TERMS, node.getText())) mutants.push({ node, replacement: TERMS[node.getText()] });
    if (inMargin && ts.isConditionalExpression(node)) {
      dropEach(operands(node.condition, ts.SyntaxKind.BarBarToken), "false");
    }
    const enters = defines && ts.isFunctionDeclaration(node) && margins.has(node.name?.text ?? "");
    node.forEachChild((child) => visit(child, inMargin || enters));
  }
  visit(source, false);
  return mutants;
}

function describe({ node }: Mutant): string {
  const source = node.getSourceFile();
  const { line, character } = source.getLineAndCharacterOfPosition(node.getStart());
  return `${relative(ROOT, source.fileName)}:${line + 1}:${character + 1} without ${node.getText()}`;
}

const files = readdirSync(join(ROOT, "runtime"), { recursive: true, encoding: "utf8" })
  .map((file) => normalizePath(join(ROOT, "runtime", file)))
  .filter((file) => file.endsWith(".ts") && new RegExp(process.argv[2] ?? "").test(relative(ROOT, file)));
const mutants = files.sort().flatMap(mutantsOf);
if (mutants.length === 0) throw new Error("No margin was found.");

let current: Mutant | undefined;
const mutate: Plugin = {
  name: "remove-margin",
  enforce: "pre",
  transform(code, id) {
    if (id !== current?.node.getSourceFile().fileName) return undefined;
    return code.slice(0, current.node.getStart()) + current.replacement + code.slice(current.node.getEnd());
  },
};
const vitest = await createVitest(
  "test",
  { root: ROOT, config: false, watch: false, include: [TESTS], reporters: [{}], pool: "threads", testTimeout: 600_000 },
  { plugins: [mutate] },
);
await vitest.standalone();
const suites = await vitest.globTestSpecifications();

/** The name of a test that fails. A file that does not load is an error, since it says nothing of the margin. */
async function failureIn(suite: TestSpecification): Promise<string | undefined> {
  const { testModules } = await vitest.runTestSpecifications([suite]);
  const module = testModules.find(({ moduleId }) => moduleId === suite.moduleId);
  if (!module || module.errors().length > 0) throw new Error(`${suite.moduleId}: ${module?.errors()[0].message}`);
  return [...module.children.allTests("failed")][0]?.name;
}

/** How likely a suite is to test the file: best if it has caught a mutant there, next if it imports it. */
const caught = new Set<string>();
function affinity({ moduleId }: TestSpecification, file: string): number {
  const imports = readFileSync(moduleId, "utf8").includes(`/${basename(file, ".ts")}.js"`);
  return (
    4 * Number(caught.has(moduleId + file)) + 2 * Number(imports) + Number(moduleId.includes(basename(file, ".ts")))
  );
}

async function killerOf(mutant: Mutant): Promise<string | undefined> {
  const file = mutant.node.getSourceFile().fileName;
  if (current) vitest.invalidateFile(current.node.getSourceFile().fileName);
  vitest.invalidateFile(file);
  current = mutant;
  for (const suite of suites.toSorted((a, b) => affinity(b, file) - affinity(a, file))) {
    const failure = await failureIn(suite);
    if (failure === undefined) continue;
    caught.add(suite.moduleId + file);
    return failure;
  }
  return undefined;
}

try {
  for (const suite of suites) {
    const failure = await failureIn(suite);
    if (failure) throw new Error(`With every margin in place, this test fails: ${failure}`);
  }
  const survivors: Mutant[] = [];
  for (const mutant of mutants) {
    const killer = await killerOf(mutant);
    if (killer === undefined) survivors.push(mutant);
    console.log(`${describe(mutant)}: ${killer ? `fails "${killer}"` : "SURVIVES"}`);
  }
  console.log(`\nA test fails for ${mutants.length - survivors.length} of ${mutants.length} removals.`);
  for (const mutant of survivors) console.log(`No test fails for ${describe(mutant)}`);
  process.exitCode = survivors.length > 0 ? 1 : 0;
} finally {
  await vitest.close();
}
