/**
 * What a value may be, in code that is traced and not evaluated. Numbers and booleans are nothing at all here: they can
 * be neither written to nor called.
 */
import type * as acorn from "acorn";
import type { Scope } from "../evaluate/scope.js";
import { type Accessor, type Callable, Cursor, List, Struct } from "../evaluate/values.js";
import type { FunctionSyntax, Syntax } from "../source/syntax.js";

/** Anything of the host or of a package, and anything of the program that has escaped to them. */
export const OUTSIDE = Symbol("outside");
/** A string. As a key, it may name a method. */
export const TEXT = Symbol("text");
/** `globalThis` */
export const GLOBAL = Symbol("global");
/** Any prototype or constructor that is reached from a value, or that is built in. */
export const PROTOTYPE = Symbol("prototype");
/** `Reflect`, and the functions of `Object` that are not modelled. */
export const REFLECTION = Symbol("reflection");
/** An export of igoc itself, which only reads the bounds and options that it is given. */
export const IGOC = Symbol("igoc");
/** Node's `assert`, `inspect` and `format`, which only read the data that they are given. */
export const READER = Symbol("reader");

export type Thing = symbol | List | Struct | Cursor | Callable | Accessor | Site | Method;

/** All that an expression, a name or a property may be. It only ever grows. */
export type Cell = Set<Thing>;

export const cellOf = (...things: Thing[]): Cell => new Set(things);

/** A key that is computed, and the key under which a collection holds its elements. */
export const ANY = "*any*";
/** A computed key that may be the name of a built-in method. */
export const ANY_METHOD = "*method*";

export const isIndex = (key: string): boolean => /^(0|[1-9]\d*)$/.test(key);

/** A built-in method, apart from what it is called on. */
export class Method {
  constructor(readonly name: string) {}
}

/** What may be written to the properties of one object. */
export class Fields {
  readonly named = new Map<string, Cell>();
  /** The union of them all. */
  readonly all = cellOf();
  /** The keys that are written, and not only read. */
  readonly keys = new Set<string>();

  at(key: string): Cell {
    return entry(this.named, key, cellOf);
  }
}

/** All the objects that one expression may make. */
export class Site extends Fields {
  readonly parents = cellOf();
  code?: { readonly syntax: FunctionSyntax | acorn.Class; readonly frame: Frame };
  /** For a function that reading or assigning a property calls. */
  role?: "get" | "set";
  bound?: { readonly targets: Cell; readonly self: Cell; readonly args: Cell };
  prototype?: Site;
  /** For an iterator or a subarray, the collections whose elements it shows, as they are when it is read. */
  view?: { readonly kind: "values" | "entries" | "subarray"; readonly of: Cell };
  /** What a view of entries gives. */
  pair?: Site;

  /** Sets and iterators count as arrays. */
  constructor(readonly kind: "Object" | "Array" | "Map") {
    super();
  }
}

export const isCollection = (thing: Thing): boolean =>
  thing instanceof List ||
  thing instanceof Cursor ||
  ((thing instanceof Struct || thing instanceof Site) && thing.kind !== "Object");

export const isIterator = (thing: Thing): boolean =>
  thing instanceof Cursor || (thing instanceof Site && thing.view !== undefined && thing.view.kind !== "subarray");

/** The names of a block or a function, shared by all its runs. The outermost leads to a scope of the evaluator. */
export class Frame {
  readonly names = new Map<string, Cell>();
  private readonly blocks = new Map<Syntax, Frame>();
  private readonly sites = new Map<Syntax, Map<string, Site>>();

  constructor(readonly parent: Frame | Scope) {}

  declare(name: string): Cell {
    return entry(this.names, name, cellOf);
  }

  block(node: Syntax): Frame {
    return entry(this.blocks, node, () => new Frame(this));
  }

  /** `tag` tells apart the sites of one node. */
  site(node: Syntax, kind: Site["kind"], tag = ""): Site {
    return entry(
      entry(this.sites, node, () => new Map<string, Site>()),
      kind + tag,
      () => new Site(kind),
    );
  }
}

/** A call or another operation, which owns the sites of what it makes. */
export interface Origin {
  readonly frame: Frame;
  readonly node: Syntax;
}

export const siteAt = ({ frame, node }: Origin, kind: Site["kind"], tag?: string): Site => frame.site(node, kind, tag);

/** The arguments of a call. From the first `...` on, they are all in `rest`. */
export interface Arguments {
  readonly list: readonly Cell[];
  readonly rest?: Cell;
}

export const argument = ({ list, rest }: Arguments, i: number): Cell => list[i] ?? rest ?? cellOf();

export function entry<K, V>(map: Map<K, V>, key: K, make: () => V): V {
  let value = map.get(key);
  if (value === undefined) {
    value = make();
    map.set(key, value);
  }
  return value;
}
