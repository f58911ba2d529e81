/** Source files, JSON and tables, linked by their imports and exports. Nothing runs here. */
import type * as acorn from "acorn";
import type { Table } from "../../data/table.js";
import { CompileError, didYouMean, errorAt, fail, listed, type Place, placeIn, type Source } from "../../diagnostic.js";
import { MATH_PACKAGE, SPECIAL_FUNCTIONS } from "../builtins/math.js";
import { unknownAmong } from "../effects/taint.js";
import { type Cell, cellOf, IGOC, OUTSIDE, READER } from "../effects/things.js";
import { type Context, LimitError } from "../evaluate/context.js";
import { hoist } from "../evaluate/patterns.js";
import { type Link, Scope } from "../evaluate/scope.js";
import { Namespace } from "../evaluate/special.js";
import { causeOf } from "../evaluate/unknown.js";
import { Accessor, Native, Refusal, Struct, type Value } from "../evaluate/values.js";
import { parseModule } from "../source/parse.js";
import { noTypes, type Shape, type Types } from "../source/shapes.js";
import { declarationsOf, findBinding, isRelative, nameOf, walkScopes } from "../source/syntax.js";
import { jsonValue, tableValue } from "./data.js";
import { allExports } from "./stars.js";

/** A parsed file. */
export interface Unit {
  readonly source: Source;
  /** For JSON, an expression. For a table, an empty array that stands for its rows. */
  readonly tree: acorn.Program | acorn.Expression;
  readonly table?: Table;
  readonly types: Types;
  /** Only imports that go unused lead to it, so the objective does not depend on its text. */
  isIdle?: boolean;
}

/** Finds and parses the file that a relative specifier names, from the file that `place` is in. One file, one unit. */
export type Loader = (specifier: string, place: Place) => Unit;

export interface Export {
  readonly place: Place;
  readonly link: Link;
  /** `export *` brings it from two files. */
  readonly isAmbiguous?: boolean;
}

export type Exports = Map<string, Export>;

export function readExport({ link, place }: Export): Value {
  const [scope, name] = link();
  return scope.read(name, place);
}

type Request = acorn.ImportDeclaration | acorn.ExportAllDeclaration | acorn.ExportNamedDeclaration;

export interface Import {
  readonly node: Request;
  /** The file, or why there is none to read. */
  readonly target: Module | Refusal;
  /** None of its names is used as a value. TypeScript drops such an import, and Node keeps it. */
  readonly isUnused: boolean;
}

export class Module {
  readonly imports: Import[] = [];
  readonly ownExports: Exports = new Map();
  namespace?: Link;

  constructor(
    readonly unit: Unit,
    readonly scope: Scope,
  ) {}
}

const HELD = "*held*";

/** Exports of Node's own modules, each written as the module's name and its own. */
const GLOBALS_BY_IMPORT = new Map([
  ["perf_hooks performance", "performance"],
  ["process default", "process"],
]);
const READERS = /^(assert(\/strict)? |util (format|inspect|isDeepStrictEqual)$)/;

export class Modules {
  readonly all = new Map<Unit, Module>();
  private readonly resolved = new Map<Module, Exports>();
  private math?: Module;

  constructor(
    private readonly c: Context,
    private readonly globals: Scope,
    private readonly load: Loader,
  ) {}

  /** Declares the names of a file, and of all that it imports. */
  link(unit: Unit): Module {
    const known = this.all.get(unit);
    if (known) return known;
    const module = new Module(unit, new Scope(this.c.heap.epoch, this.globals));
    this.all.set(unit, module);
    this.c.types.set(unit.source, unit.types);
    if (unit.tree.type === "Program") this.linkProgram(module, unit.tree);
    return module;
  }

  /** Gives JSON or a table its exports. It is to be done before any is asked for. */
  readData({ unit: { tree, table }, ownExports }: Module): void {
    const { c } = this;
    c.at = tree;
    for (const warning of table?.warnings ?? []) c.warnings.set(placeIn(tree.sourceFile), warning);
    const value = table ? tableValue(c, table) : jsonValue(c, tree as acorn.Expression, this.globals);
    for (const [key, member] of value instanceof Struct ? value.slots : [])
      ownExports.set(String(key), { place: tree, link: this.holding(member as Value) });
    ownExports.set("default", { place: tree, link: this.holding(value) });
  }

  /** Its own exports, and those that `export *` passes on. */
  exportsOf(module: Module): Exports {
    const known = this.resolved.get(module);
    if (known) return known;
    const exports = allExports(module, new Set());
    this.resolved.set(module, exports);
    return exports;
  }

  /** Functions that read the exports of some files, as a file that imports them can. */
  readersOf(modules: Iterable<Module>): Cell {
    return new Set(
      [...modules].flatMap((module) =>
        [...this.exportsOf(module).values()].filter((each) => !each.isAmbiguous).map(readerOf),
      ),
    );
  }

  /** What a parameter's type says of it, through aliases in any file. */
  shapeOf(parameter: Place): Shape | undefined {
    let [source, types] = [parameter.sourceFile, this.c.types.get(parameter.sourceFile)];
    let shape = types?.parameters.get(parameter.start);
    for (let hops = 0; shape?.kind === "alias"; hops++) {
      const { name, from } = shape;
      if (hops > 100 || (from !== undefined && !isRelative(from))) return undefined;
      if (from !== undefined) {
        const unit = deferring(() => this.load(from, placeIn(source)));
        if (unit instanceof Refusal) return undefined;
        unit.isIdle = false;
        ({ source, types } = unit);
      }
      shape = types?.aliases.get(name);
    }
    return shape;
  }

  private linkProgram(module: Module, program: acorn.Program): void {
    const { scope, ownExports } = module;
    hoist(program, scope);
    const requests = program.body.filter((node): node is Request => "source" in node && Boolean(node.source));
    const mayDrop =
      /\.[cm]?ts$/i.test(module.unit.source.file) && requests.some(({ source }) => isRelative(String(source?.value)));
    const used = mayDrop ? freeNames(program) : undefined;
    for (const node of requests) {
      const isUnused =
        node.type === "ImportDeclaration" &&
        used !== undefined &&
        !isBare(node) &&
        !node.specifiers.some(({ local }) => used.has(local.name));
      const each = { node, target: this.open(node.source as acorn.Literal), isUnused };
      module.imports.push(each);
      this.linkNames(module, each);
    }
    const exportLocal = (name: string, local: string, place: Place): void =>
      void ownExports.set(name, { place, link: () => scope.follow(local) });
    for (const node of program.body) {
      if (node.type !== "ExportNamedDeclaration" && node.type !== "ExportDefaultDeclaration") continue;
      for (const { name, value } of declarationsOf(node))
        exportLocal(node.type === "ExportDefaultDeclaration" ? "default" : name, name, value ?? node);
      if (node.type === "ExportDefaultDeclaration" || node.source) continue;
      // What is not declared was a type.
      for (const { local, exported } of node.specifiers)
        if (scope.slots.has(nameOf(local))) exportLocal(nameOf(exported), nameOf(local), exported);
    }
  }

  private open(specifier: acorn.Literal): Module | Refusal {
    const name = String(specifier.value);
    if (isRelative(name)) {
      const unit = deferring(() => this.load(name, specifier));
      return unit instanceof Refusal ? unit : this.link(unit);
    }
    if (name === MATH_PACKAGE) return this.openMath(specifier);
    const fix = `Import only \`${MATH_PACKAGE}\`, and source files, JSON and tables by a relative path such as \`./model.js\`.`;
    return new Refusal(() => errorAt(specifier, `\`${name}\` is needed, but packages cannot be imported.`, fix));
  }

  /** A module with no code, whose exports are built in. */
  private openMath(place: Place): Module {
    if (this.math) return this.math;
    const source = { file: MATH_PACKAGE, text: "" };
    this.math = this.link({ source, tree: parseModule(source), types: noTypes() });
    for (const [name, f] of SPECIAL_FUNCTIONS) this.math.ownExports.set(name, { place, link: this.holding(f) });
    return this.math;
  }

  private linkNames({ scope, ownExports }: Module, request: Import): void {
    const { node, target } = request;
    const passOn = (name: string, original: string | undefined, place: Place): void =>
      void ownExports.set(name, { place, link: this.take(request, original, place) });
    if (node.type === "ImportDeclaration") {
      for (const each of node.specifiers) {
        const named = each.type === "ImportSpecifier" ? nameOf(each.imported) : "default";
        scope.link(
          each.local.name,
          this.take(request, each.type === "ImportNamespaceSpecifier" ? undefined : named, each),
        );
      }
    } else if (node.type === "ExportNamedDeclaration") {
      for (const each of node.specifiers) passOn(nameOf(each.exported), nameOf(each.local), each);
    } else if (node.exported) passOn(nameOf(node.exported), undefined, node);
    // Nothing but running it can be meant by these.
    const mustExist =
      node.type === "ImportDeclaration" ? isBare(node) : node.type === "ExportAllDeclaration" && !node.exported;
    if (!mustExist || !(target instanceof Refusal)) return;
    if (isRelative(String(node.source?.value))) throw target.reason();
    if (node.type !== "ImportDeclaration") return;
    this.c.at = node;
    this.c.warn(
      "This package is not read, and is taken to change nothing that the objective uses.",
      "If it does, write that change into the source.",
    );
  }

  /** One export of a module, or without a name all of them as an object. It is looked for when first used. */
  private take({ node, target }: Import, name: string | undefined, place: Place): Link {
    let [found, isLooking]: [ReturnType<Link> | undefined, boolean] = [undefined, false];
    const imported = `${String(node.source?.value).replace(/^node:/, "")} ${name}`;
    const find = (): ReturnType<Link> => {
      const global = GLOBALS_BY_IMPORT.get(imported);
      if (global) return this.holding(this.globals.get(global) as Value)();
      if (target instanceof Refusal) throw target.reason();
      if (isLooking) fail(place, "This export is passed round in a circle.", "Declare it in one of the files.");
      isLooking = true;
      return name === undefined ? this.namespaceOf(target)() : findExport(this.exportsOf(target), name, place).link();
    };
    return () => {
      const result = found ?? deferring(find);
      if (result instanceof Refusal) {
        const things = cellOf(/^igoc[/ ]/.test(imported) ? IGOC : READERS.test(imported) ? READER : OUTSIDE);
        found = this.holding(
          unknownAmong(
            this.c,
            causeOf(() => result.reason().diagnostic),
            things,
          ),
        )();
      } else found = result;
      return found;
    };
  }

  /** Its properties are getters, since each follows a binding. They are listed in the order of their names. */
  private namespaceOf(module: Module): Link {
    if (module.namespace) return module.namespace;
    const [namespace, exports] = [new Namespace(this.c.heap.epoch), this.exportsOf(module)];
    for (const name of [...exports.keys()].sort())
      namespace.set(name, new Accessor(readerOf(exports.get(name) as Export), undefined));
    namespace.lock = this.c.refusal("A module's exports cannot be added to.", "Use an object.");
    // Node gives JSON a default export alone, and bundlers give it one for each key too.
    if (module.unit.tree.type !== "Program" || [...exports.values()].some((each) => each.isAmbiguous)) {
      const fix = 'Import what is needed by name, or JSON by `import data from "…"`.';
      namespace.unlisted = new Refusal(() => errorAt(this.c.at, "Tools differ on which exports this file has.", fix));
    }
    module.namespace = this.holding(namespace);
    return module.namespace;
  }

  private holding(value: Value): Link {
    const scope = new Scope(this.c.heap.epoch, undefined);
    scope.declare(HELD, value, true);
    return () => [scope, HELD];
  }
}

const readerOf = (entry: Export): Native => new Native("export", { call: () => readExport(entry), link: entry.link });

/** `import "./file.js"` */
const isBare = ({ sourceFile, start, source, specifiers }: acorn.ImportDeclaration): boolean =>
  specifiers.length === 0 && !sourceFile.text.slice(start, source.start).includes("{");

/** The names that a file uses and does not declare, apart from in its imports. */
function freeNames(program: acorn.Program): Set<string> {
  const names = new Set<string>();
  for (const statement of program.body.filter((node) => !("source" in node && node.source))) {
    walkScopes(statement, (node, bindings) => {
      if (node.type === "Identifier" && !findBinding(bindings, node.name)) names.add(node.name);
    });
  }
  return names;
}

export function findExport(exports: Exports, name: string, place: Place): Export {
  const names = [...exports.keys()];
  const fix = (): string =>
    didYouMean(name, names) ?? (names.length > 0 ? `It exports ${listed(names)}.` : "Add `export` to its declaration.");
  return exports.get(name) ?? fail(place, `The file has no export named \`${name}\`.`, fix());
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
