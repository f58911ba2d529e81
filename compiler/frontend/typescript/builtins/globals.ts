/** The names that every program starts with. */
import { diagnose, didYouMean, fail, type Place } from "../../diagnostic.js";
import { call } from "../evaluate/calls.js";
import { not } from "../evaluate/conditions.js";
import type { Context } from "../evaluate/context.js";
import { distribute } from "../evaluate/flow.js";
import { isInteger } from "../evaluate/integers.js";
import { asElement, elementsOf, getMember, INTEGER_ARRAYS, sequenceOf } from "../evaluate/members.js";
import { restrict } from "../evaluate/merge.js";
import { fromDouble, toInteger } from "../evaluate/numbers.js";
import { Scope } from "../evaluate/scope.js";
import { checkConversion, DECIMAL, toNumber, toText, unknownText } from "../evaluate/text.js";
import { causeOf, Unknown } from "../evaluate/unknown.js";
import {
  ABSENT,
  Choice,
  isNullish,
  isNumeric,
  isUndefined,
  known,
  List,
  Native,
  Real,
  type Slot,
  Struct,
  type Value,
} from "../evaluate/values.js";
import { put } from "./collections.js";
import { howToImport, mathMembers, SPECIAL_FUNCTIONS } from "./math.js";
import { clone, JSON_FUNCTIONS, OBJECT_FUNCTIONS } from "./records.js";

export type Body = (c: Context, args: readonly Value[]) => Value;
type Members = Readonly<Record<string, Value | Body>>;

function builtin(c: Context, name: string, members: Members, parts: Native["parts"] = {}): Native {
  const struct = c.struct();
  for (const [key, member] of Object.entries(members)) {
    struct.set(key, typeof member === "function" ? new Native(`${name}.${key}`, { call: member }) : member);
  }
  return new Native(name, { ...parts, members: struct });
}

function blankArray(c: Context, length: Value, slot: Slot, type?: string): List {
  const size = toInteger(c, length, "An array's length");
  if (size < 0) c.fail(`An array cannot have the length ${size}.`, "Use a length of 0 or more.");
  c.reserve(size);
  return c.list(new Array<Slot>(size).fill(slot), type);
}

function arrayType(c: Context, type?: string): Native {
  const of: Body = (c, args) =>
    c.list(
      args.map((arg) => asElement(c, type, arg)),
      type,
    );
  const from: Body = (c, [source, callback, self]) => {
    const isArrayLike = source instanceof Struct && source.kind === "Object";
    // A typed array takes all the elements before it maps any.
    const sequence = (): List => (type ? c.list(elementsOf(c, source)) : sequenceOf(c, source));
    const list = isArrayLike ? blankArray(c, getMember(c, source, "length"), undefined) : sequence();
    const hasElements = isArrayLike && (source.slots.size > 1 || source.inherited || source.others);
    const values: Value[] = [];
    for (let i = 0; i < list.length; i++) {
      const value = getMember(c, hasElements ? source : list, i);
      values.push(isUndefined(callback) ? value : call(c, callback, [value, i], self));
    }
    return of(c, values);
  };
  const construct: Body = (c, args) => {
    if (args.length === 1 && (isNumeric(known(args[0])) || args[0] instanceof Choice))
      return blankArray(c, args[0], type ? 0 : ABSENT, type);
    return type && args.length > 0 ? from(c, [args[0]]) : of(c, args);
  };
  if (type) return builtin(c, type, { from, of }, { construct });
  const isArray: Body = (c, [value]) => distribute(c, value, (each) => each instanceof List && !each.type);
  return builtin(c, "Array", { from, of, isArray }, { construct, call: construct });
}

/** A real number is finite wherever it is defined, and a condition on it is undefined elsewhere. */
const classifier =
  (test: (x: number) => boolean): Body =>
  (c, [value]) =>
    distribute(c, value, (x) => (x instanceof Real ? restrict(c, test(0), x.node) : typeof x === "number" && test(x)));

const globalClassifier =
  (test: (x: number) => boolean): Body =>
  (c, [value]) =>
    classifier(test)(c, [isUndefined(value) ? Number.NaN : toNumber(c, value)]);

const readDecimal: Body = (c, [value]) =>
  isNumeric(value) ? value : toNumber(c, DECIMAL.exec(known(toText(c, value)).trim())?.[0] ?? "NaN");

const readInteger: Body = (c, [value, radix = 0]) =>
  fromDouble(c, Number.parseInt(known(toText(c, value)), toInteger(c, radix, "A radix")));

function numberType(c: Context): Native {
  const constants = [
    "EPSILON",
    "MAX_SAFE_INTEGER",
    "MIN_SAFE_INTEGER",
    "MAX_VALUE",
    "MIN_VALUE",
    "NaN",
    "POSITIVE_INFINITY",
    "NEGATIVE_INFINITY",
  ] as const;
  const members: Members = {
    ...Object.fromEntries(constants.map((name) => [name, fromDouble(c, Number[name])])),
    isFinite: classifier(Number.isFinite),
    isNaN: classifier(Number.isNaN),
    isInteger: (c, [value]) => distribute(c, value, (x) => isInteger(c, x)),
    parseFloat: readDecimal,
    parseInt: readInteger,
  };
  return builtin(c, "Number", members, {
    construct: unsupported("new Number"),
    call: (c, args) => (args.length > 0 ? toNumber(c, args[0]) : 0),
  });
}

function collectionType(kind: "Map" | "Set"): Native {
  const construct: Body = (c, [source]) => {
    const self = c.struct(kind);
    for (const each of isNullish(source) ? [] : elementsOf(c, source)) {
      if (kind === "Set") put(c, self, each, each);
      else put(c, self, getMember(c, each, 0), getMember(c, each, 1));
    }
    return self;
  };
  return new Native(kind, { construct });
}

/** Errors can be thrown, caught, extended and told apart. Their text is not known. */
function errorType(c: Context, name: string, parent?: Native): Native {
  const methods = c.struct("Object", parent?.parts.methods);
  for (const key of ["name", "message", "stack"]) methods.set(key, unknownText(c));
  methods.unlisted = c.refusal("The properties of an error cannot be listed.", "Only throw it.");
  const construct = (c: Context, args: readonly Value[], self: Value): Value => {
    if (args.length > 1) c.fail("The options of an error are not supported.", "Give it a message alone.");
    toText(c, args[0]);
    return self ?? c.struct("Object", methods);
  };
  return new Native(name, { call: (c, args) => construct(c, args, undefined), construct, methods });
}

/** A clock may be read, so long as the objective does not depend on what it shows. */
function clock(c: Context, name: string, parts?: Native["parts"]): Native {
  const now: Body = (c) => {
    const { at } = c;
    const message = `\`${name}.now()\` is not a function of the variables, and the objective depends on it.`;
    return new Unknown(
      c,
      causeOf(() => diagnose(at, message, "Use it for timing alone.")),
    );
  };
  return builtin(c, name, { now }, parts);
}

const unsupported =
  (name: string): Body =>
  (c) =>
    c.fail(`\`${name}\` cannot be called in an objective.`, "Compute from the parameters and from constants.");

/** Only a format such as `%s` makes the console run an object's own code. */
const log: Body = (c, [format, ...args]) => {
  if (typeof format === "string" && /%[sdifj]/.test(format)) for (const arg of args) checkConversion(c, arg, true);
  return undefined;
};

const FUNCTIONS: Readonly<Record<string, Body>> = {
  Boolean: (c, [value]) => not(c, not(c, value)),
  String: (c, args) => (args.length > 0 ? toText(c, args[0]) : ""),
  structuredClone: (c, [value]) => clone(c, value, new Map()),
  isFinite: globalClassifier(Number.isFinite),
  isNaN: globalClassifier(Number.isNaN),
  parseFloat: readDecimal,
  parseInt: readInteger,
};

const SILENT = "assert debug dir error group groupEnd info log table time timeEnd trace warn".split(" ");

export class Globals extends Scope {
  readonly math: ReadonlyMap<string, Value>;

  /** `advice` is the fix for a name that is not defined. */
  constructor(
    c: Context,
    private readonly advice: string,
  ) {
    super(c.heap.epoch, undefined);
    this.math = mathMembers(c);
    const error = errorType(c, "Error");
    const natives = [
      builtin(c, "Math", Object.fromEntries(this.math)),
      builtin(c, "Object", OBJECT_FUNCTIONS, { construct: unsupported("Object") }),
      builtin(c, "JSON", JSON_FUNCTIONS),
      builtin(c, "console", Object.fromEntries(SILENT.map((name) => [name, log]))),
      numberType(c),
      error,
      ...["RangeError", "TypeError"].map((name) => errorType(c, name, error)),
      clock(c, "performance"),
      clock(c, "Date", { construct: unsupported("Date") }),
      collectionType("Map"),
      collectionType("Set"),
      ...[undefined, "Float64Array", ...Object.keys(INTEGER_ARRAYS)].map((type) => arrayType(c, type)),
      ...Object.entries(FUNCTIONS).map(([name, call]) => new Native(name, { call })),
    ];
    for (const native of natives) this.declare(native.name, native, true);
    for (const value of [undefined, Number.NaN, Infinity]) this.declare(String(value), value, true);
  }

  override explainUnknown(name: string, place: Place, guess: string | undefined): never {
    if (name === "Float32Array") fail(place, "`Float32Array` rounds what it stores.", "Use `Float64Array`.");
    if (HOST.test(name)) {
      const fix = "Compute from the parameters and from constants. Data can come from an imported JSON file.";
      fail(place, `\`${name}\` is not available: an objective can reach nothing outside its own source.`, fix);
    }
    if (SPECIAL_FUNCTIONS.has(name)) fail(place, `\`${name}\` is not defined.`, howToImport(name));
    if (name === "gamma")
      fail(place, "`gamma` is not defined.", "For x > 0, the gamma function is `Math.exp(lgamma(x))`.");
    const meant = Object.hasOwn(USUAL_NAMES, name)
      ? USUAL_NAMES[name]
      : this.math.has(name)
        ? `Math.${name}`
        : undefined;
    const fix = meant ? `Did you mean \`${meant}\`?` : (guess ?? didYouMean(name, this.math.keys(), "Math."));
    fail(place, `\`${name}\` is not defined.`, fix ?? this.advice);
  }
}

const HOST =
  /^(process|require|module|exports|globalThis|global|window|self|document|eval|Function|fetch|crypto|setTimeout|Promise|Symbol|Reflect|Proxy|Deno|Bun)$/;

/** What other languages call them. */
export const USUAL_NAMES: Readonly<Record<string, string>> = {
  pi: "Math.PI",
  π: "Math.PI",
  e: "Math.E",
  ln: "Math.log",
  inf: "Infinity",
  Inf: "Infinity",
  math: "Math",
  arcsin: "Math.asin",
  arccos: "Math.acos",
  arctan: "Math.atan",
};
