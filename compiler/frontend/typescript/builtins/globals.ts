/** The names that every program starts with. */
import { didYouMean, fail, type Place } from "../../diagnostic.js";
import { call } from "../evaluate/calls.js";
import { isEqual, not } from "../evaluate/conditions.js";
import type { Context } from "../evaluate/context.js";
import { distribute } from "../evaluate/flow.js";
import { isInteger } from "../evaluate/integers.js";
import { asElement, elementsOf, getMember, INTEGER_ARRAYS, sequenceOf } from "../evaluate/members.js";
import { restrict } from "../evaluate/merge.js";
import { arithmetic, fromDouble, toInteger } from "../evaluate/numbers.js";
import { Scope } from "../evaluate/scope.js";
import { isPlainArray, Parted } from "../evaluate/special.js";
import { DECIMAL, toNumber, toText, unknownText } from "../evaluate/text.js";
import {
  ABSENT,
  Choice,
  isNullish,
  isNumeric,
  isUndefined,
  known,
  type List,
  Missing,
  Native,
  Real,
  type Slot,
  Struct,
  type Value,
} from "../evaluate/values.js";
import { put } from "./collections.js";
import { HOST_FIX, hostObjects } from "./host.js";
import { howToImport, mathMembers, SPECIAL_FUNCTIONS } from "./math.js";
import { type Body, builtin, type Members, unsupported } from "./natives.js";
import { clone, JSON_FUNCTIONS, OBJECT_FUNCTIONS } from "./records.js";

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
  const isArray: Body = (c, [value]) => distribute(c, value, isPlainArray);
  return builtin(c, "Array", { from, of, isArray }, { construct, call: construct });
}

/** A real number is finite wherever it is defined, and a condition on it is undefined elsewhere. */
const classifier =
  (test: (x: number) => boolean): Body =>
  (c, [value]) =>
    distribute(c, value, (x) => {
      if (!(x instanceof Real)) return typeof x === "number" && test(x);
      if (x instanceof Parted && test(x.double as number) !== test(0)) x.warn();
      return restrict(c, test(0), x.node);
    });

const globalClassifier =
  (test: (x: number) => boolean): Body =>
  (c, [value]) =>
    distribute(c, value, (x) => classifier(test)(c, [isUndefined(x) ? Number.NaN : toNumber(c, x)]));

const readDecimal: Body = (c, [value]) => {
  if (isNumeric(value)) return value;
  const digits = DECIMAL.exec(known(toText(c, value)).trim())?.[0];
  if (digits === undefined)
    c.data.unreadable ??= value instanceof Missing ? value.explain : c.data.notANumber(value, c.at);
  return toNumber(c, digits ?? "NaN");
};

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
    isInteger: (c, [value]) =>
      distribute(c, value, (x) => {
        if (!(x instanceof Real)) return Number.isInteger(x);
        return x.double === undefined ? isInteger(c, x) : isEqual(c, arithmetic(c, "%", x, 1), 0);
      }),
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

const FUNCTIONS: Readonly<Record<string, Body>> = {
  Boolean: (c, [value]) => not(c, not(c, value)),
  String: (c, args) => (args.length > 0 ? toText(c, args[0]) : ""),
  structuredClone: (c, [value]) => clone(c, value, new Map()),
  isFinite: globalClassifier(Number.isFinite),
  isNaN: globalClassifier(Number.isNaN),
  parseFloat: readDecimal,
  parseInt: readInteger,
};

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
      numberType(c),
      error,
      ...["RangeError", "TypeError"].map((name) => errorType(c, name, error)),
      ...hostObjects(c),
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
      fail(place, `\`${name}\` is not available: an objective can reach nothing outside its own source.`, HOST_FIX);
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
  /^(require|module|exports|globalThis|global|window|self|document|eval|Function|fetch|crypto|setTimeout|Promise|Symbol|Reflect|Proxy|Deno|Bun)$/;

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
