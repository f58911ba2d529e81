/** Source files and JSON data, with their imports and exports. */
import type * as acorn from "acorn";
import { CompileError, didYouMean, errorAt, fail, listed, type Place, placeIn, type Source } from "../diagnostic.js";
import { type Context, LimitError } from "../evaluate/context.js";
import { evaluate } from "../evaluate/expressions.js";
import { Jump, until } from "../evaluate/flow.js";
import { hoist } from "../evaluate/patterns.js";
import { Scope } from "../evaluate/scope.js";
import { run } from "../evaluate/statements.js";
import { ABSENT, Refusal, Struct, type Value } from "../evaluate/values.js";
import type { Shape, Types } from "../source/shapes.js";
import { DEFAULT, declarationsOf, nameOf } from "../source/syntax.js";
import { isRelative, plan, type Step } from "./effects.js";

/** A parsed file. */
export interface Unit {
  readonly source: Source;
  /** For JSON, an expression. */
  readonly tree: acorn.Program | acorn.Expression;
  readonly types: Types;
}

/** Finds and parses the file that a relative specifier names, from the file that `place` is in. One file, one unit. */
export type Loader = (specifier: string, place: Place) => Unit;

export interface Export {
  readonly place: Place;
  /** Its name within the module, unless it is passed on from another. */
  readonly local?: string;
  read(): Value;
}

export type Exports = Map<string, Export>;

export class Modules {
  private readonly started = new Map<Unit, Exports>();

  constructor(
    private readonly c: Context,
    private readonly globals: Scope,
    private readonly load: Loader,
  ) {}

  /** Runs a file, once, for the exports that `isWanted` accepts. */
  run(unit: Unit, isWanted: (name: string) => boolean = () => true): Exports {
    const known = this.started.get(unit);
    if (known) return known;
    const exports: Exports = new Map();
    this.started.set(unit, exports);
    this.c.types.set(unit.source, unit.types);
    if (unit.tree.type === "Program") this.runProgram(unit.tree, exports, isWanted);
    else {
      const [place, value] = [unit.tree, evaluate(this.c, unit.tree, this.globals)];
      for (const [key, member] of value instanceof Struct ? value.slots : [])
        exports.set(String(key), { place, read: () => member as Value });
      exports.set("default", { place, read: () => value });
    }
    return exports;
  }

  /** What a parameter's type says of it, through aliases in any file. */
  shapeOf(parameter: Place): Shape | undefined {
    let [source, types] = [parameter.sourceFile, this.c.types.get(parameter.sourceFile)];
    let shape = types?.parameters.get(parameter.start);
    for (let hops = 0; shape?.kind === "alias"; hops++) {
      const { name, from } = shape;
      if (hops > 100 || (from !== undefined && !isRelative(from))) return undefined;
      const unit = from === undefined ? { source, types } : deferring(() => this.load(from, placeIn(source)));
      if (unit instanceof Refusal) return undefined;
      ({ source, types } = unit);
      shape = types?.aliases.get(name);
    }
    return shape;
  }

  private runProgram(program: acorn.Program, exports: Exports, isWanted: (name: string) => boolean): void {
    const scope = hoist(program, new Scope(this.c.heap.epoch, this.globals));
    const exportLocal = (name: string, local: string, place: Place): void =>
      void exports.set(name, { place, local, read: () => scope.read(local, place) });
    const imported = new Set(
      program.body.flatMap((node) =>
        node.type === "ImportDeclaration" ? node.specifiers.map(({ local }) => local.name) : [],
      ),
    );
    for (const node of program.body) {
      if (node.type !== "ExportNamedDeclaration" && node.type !== "ExportDefaultDeclaration") continue;
      for (const { name, value } of declarationsOf(node))
        exportLocal(node.type === "ExportDefaultDeclaration" ? "default" : name, name, value ?? node);
      if (node.type === "ExportDefaultDeclaration" || node.source) continue;
      for (const { local, exported } of node.specifiers) {
        // What is not declared was a type.
        if (scope.slots.has(nameOf(local)) || imported.has(nameOf(local)))
          exportLocal(nameOf(exported), nameOf(local), exported);
      }
    }
    const wanted = [...exports].flatMap(([name, { local = DEFAULT }]) => (isWanted(name) ? [local] : []));
    const { steps, names } = plan(program, wanted);
    for (const node of program.body) {
      if (node.type === "ImportDeclaration") this.runImport(node, scope, names);
      else if (node.type === "ExportAllDeclaration" || node.type === "ExportNamedDeclaration")
        this.passOn(node, exports);
    }
    for (const step of steps) this.runStep(step, scope);
  }

  /** A declaration that fails matters only if its value is used. */
  private runStep({ statement, declares, isPure }: Step, scope: Scope): void {
    const { c } = this;
    const attempt = (): void => {
      const outcome = until(c, "end", () => run(c, statement, scope));
      const thrown = outcome instanceof Jump ? outcome : c.exits[0]?.outcome;
      if (thrown instanceof Jump)
        fail(thrown.place, "This is thrown while the file is being loaded.", "Mend what it complains of.");
    };

    const refusal = isPure ? deferring(attempt) : attempt();
    if (!(refusal instanceof Refusal)) return;
    for (const unfinished of [c.calls, c.exits, c.assumed]) unfinished.length = 0;
    c.driver = undefined;
    const isDeclaration = declarationsOf(statement).length > 0;
    for (const name of declares) if (!isDeclaration || (scope.get(name) ?? ABSENT) === ABSENT) scope.set(name, refusal);
  }

  private open(specifier: acorn.Literal): Exports | Refusal {
    const name = String(specifier.value);
    if (isRelative(name)) {
      const unit = deferring(() => this.load(name, specifier));
      return unit instanceof Refusal ? unit : this.run(unit);
    }
    const fix = "Import only source files and JSON data, by a relative path such as `./model.js`.";
    return new Refusal(() =>
      errorAt(specifier, `The objective uses \`${name}\`, but packages cannot be imported.`, fix),
    );
  }

  private runImport({ source, specifiers }: acorn.ImportDeclaration, scope: Scope, used: ReadonlySet<string>): void {
    // As in TypeScript, an import whose names go unused is dropped.
    if (specifiers.length > 0 && !specifiers.some(({ local }) => used.has(local.name))) return;
    const other = this.open(source);
    if (specifiers.length === 0 && other instanceof Refusal && isRelative(String(source.value))) throw other.reason();
    for (const each of specifiers) {
      const name =
        each.type === "ImportSpecifier"
          ? nameOf(each.imported)
          : each.type === "ImportDefaultSpecifier"
            ? "default"
            : undefined;
      scope.link(each.local.name, () => this.take(other, name, each));
    }
  }

  private passOn(node: acorn.ExportAllDeclaration | acorn.ExportNamedDeclaration, exports: Exports): void {
    if (!node.source) return;
    const other = this.open(node.source);
    const add = (name: string, original: string | undefined, place: Place): void =>
      void exports.set(name, { place, read: () => this.take(other, original, place) });
    if (node.type === "ExportNamedDeclaration")
      for (const each of node.specifiers) add(nameOf(each.exported), nameOf(each.local), each);
    else if (node.exported) add(nameOf(node.exported), undefined, node);
    else if (!(other instanceof Refusal)) {
      for (const [name, entry] of other) if (name !== "default" && !exports.has(name)) exports.set(name, entry);
    } else if (isRelative(String(node.source.value))) throw other.reason();
  }

  /** One export of a module, or without a name all of them as an object. */
  private take(exports: Exports | Refusal, name: string | undefined, place: Place): Value {
    if (exports instanceof Refusal) throw exports.reason();
    if (name !== undefined) return findExport(exports, name, place).read();
    const namespace = this.c.struct();
    for (const [key, { read }] of exports) namespace.set(key, deferring(read));
    return namespace;
  }
}

export function findExport(exports: Exports, name: string, place: Place): Export {
  const names = [...exports.keys()];
  const fix =
    didYouMean(name, names) ?? (names.length > 0 ? `It exports ${listed(names)}.` : "Add `export` to its declaration.");
  return exports.get(name) ?? fail(place, `The file has no export named \`${name}\`.`, fix);
}

/** The result, or else the error as a value. */
export function deferring<T>(attempt: () => T): T | Refusal {
  try {
    return attempt();
  } catch (error) {
    if (!(error instanceof CompileError) || error instanceof LimitError) throw error;
    return new Refusal(() => error);
  }
}
