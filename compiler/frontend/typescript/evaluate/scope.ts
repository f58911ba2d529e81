import { didYouMean, fail, type Place } from "../../diagnostic.js";
import { ABSENT, type Key, type Slot, Table, type Value } from "./values.js";

/** Finds the exporter's binding, which an imported name follows. */
export type Link = () => readonly [Scope, string];

/** The names of one block, call or module. `this` and `arguments` are names like any other. */
export class Scope extends Table {
  private constants: Set<Key> | undefined;
  private links: Map<string, Link> | undefined;
  /** A closure holds it, so it can outlive its block. */
  isCaptured = false;
  /** Nothing can read it again, so a merge of two states can pass it over. */
  isDead = false;

  constructor(
    birth: number,
    readonly parent: Scope | undefined,
  ) {
    super(birth);
  }

  /** A name stays declared while it is `ABSENT`. */
  override set(key: Key, value: Slot): void {
    this.slots.set(key, value);
  }

  declare(name: string, value: Slot, isConstant = false): void {
    this.slots.set(name, value);
    if (!isConstant) return;
    this.constants ??= new Set();
    this.constants.add(name);
  }

  link(name: string, link: Link): void {
    this.declare(name, ABSENT, true);
    this.links ??= new Map();
    this.links.set(name, link);
  }

  capture(): this {
    for (let scope: Scope | undefined = this; scope && !scope.isCaptured; scope = scope.parent) scope.isCaptured = true;
    return this;
  }

  close(): void {
    this.isDead = !this.isCaptured;
  }

  /** The next round's bindings of a `for` loop, so that closures keep the values of their own round. */
  renew(birth: number): Scope {
    const next = new Scope(birth, this.parent);
    for (const [name, value] of this.slots) next.slots.set(name, value);
    next.constants = this.constants;
    return next;
  }

  find(name: string): Scope | undefined {
    let scope: Scope | undefined = this;
    while (scope !== undefined && !scope.slots.has(name)) scope = scope.parent;
    return scope;
  }

  read(name: string, place: Place): Value {
    const owner = this.find(name) ?? this.failUnknown(name, place);
    const value = owner.slots.get(name);
    if (value !== ABSENT) return value;
    const [scope, original] = owner.follow(name);
    const linked = scope.get(original);
    return linked === ABSENT ? failEarly(name, place) : linked;
  }

  /** Where one of its own names is really held. */
  follow(name: string): readonly [Scope, string] {
    return this.links?.get(name)?.() ?? [this, name];
  }

  /** The scope to which an assignment to a name goes. */
  ownerForWriting(name: string, place: Place): Scope {
    const owner = this.find(name) ?? this.failUnknown(name, place);
    if (owner.constants?.has(name)) fail(place, `\`${name}\` is a constant.`, "Declare it with `let` to assign to it.");
    return owner.slots.get(name) === ABSENT ? failEarly(name, place) : owner;
  }

  /** The outermost scope, which has no parent, may know better what was meant. */
  protected failUnknown(name: string, place: Place): never {
    const names: string[] = [];
    let outermost: Scope = this;
    for (let scope: Scope | undefined = this; scope; scope = scope.parent) {
      for (const key of scope.slots.keys()) names.push(String(key));
      outermost = scope;
    }
    return outermost.explainUnknown(name, place, didYouMean(name, names));
  }

  explainUnknown(name: string, place: Place, guess: string | undefined): never {
    fail(place, `\`${name}\` is not defined.`, guess ?? "Declare it, or make it a parameter of the objective.");
  }
}

function failEarly(name: string, place: Place): never {
  if (name === "this") fail(place, "`this` is used before `super` is called.", "Call `super` first.");
  fail(place, `\`${name}\` is used before its declaration has run.`, "Move the declaration up.");
}
