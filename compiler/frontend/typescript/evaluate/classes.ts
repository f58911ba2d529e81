/** Classes, and their private names. */
import type * as acorn from "acorn";
import { fail } from "../../diagnostic.js";
import { targetsOf } from "../source/syntax.js";
import { call, construct, constructed, inline } from "./calls.js";
import type { Context } from "./context.js";
import { evaluate, keyOf } from "./expressions.js";
import { distribute, valueFrom } from "./flow.js";
import { defineMember, isPresent, toKey } from "./members.js";
import { defined } from "./objects.js";
import { enter } from "./patterns.js";
import { Scope } from "./scope.js";
import { runAll } from "./statements.js";
import { ABSENT, Accessor, Closure, known, Native, type Slot, Struct, type Value } from "./values.js";

/** The names under which a class's code finds `super(…)` and `super.name`. */
export const SUPER_CALL = "super()";
export const SUPER = "super";

export function scopeWith(c: Context, outer: Scope, name: string, value: Value): Scope {
  const scope = new Scope(c.heap.epoch, outer);
  scope.declare(name, value, true);
  return scope.capture();
}

/** Each evaluation of a class makes its own key for `#name`, and its code finds that key in scope. */
export const privateName = (node: acorn.PrivateIdentifier, scope: Scope): Native =>
  scope.read(`#${node.name}`, node) as Native;

const holderOf = (object: Value): Value => (object instanceof Native ? object.parts.members : object);

/** Private members are never inherited. */
export function privateSlot(c: Context, object: Value, name: Native): Slot {
  const holder = holderOf(known(object));
  if (!(holder instanceof Struct))
    return c.fail(`Only an instance or a class can have \`${name.name}\`.`, "Use one here.");
  const slot = holder.get(name);
  return isPresent(slot) ? slot : ABSENT;
}

function existingSlot(c: Context, object: Value, name: Native): Value {
  const holder = holderOf(object);
  if (holder instanceof Struct && holder.slots.has(name)) return holder.get(name) as Value;
  return c.fail(`This value has no member \`${name.name}\`.`, "Use an instance of the class that declares it.");
}

export const getPrivate = (c: Context, object: Value, name: Native): Value =>
  distribute(c, object, (each) => {
    const slot = existingSlot(c, each, name);
    return slot instanceof Accessor ? call(c, slot.getter, [], each) : slot;
  });

export const setPrivate = (c: Context, object: Value, name: Native, value: Value): Value =>
  distribute(c, object, (each) => {
    const slot = existingSlot(c, each, name);
    if (slot instanceof Accessor) call(c, slot.setter, [value], each);
    else c.heap.force(holderOf(each) as Struct, name, value);
    return undefined;
  });

type Name = string | Native;
type Field = readonly [Name, acorn.Expression | null | undefined];

function define(c: Context, object: Struct, name: Name, value: Value): void {
  if (typeof name === "string") defineMember(c, object, name, value);
  else c.heap.force(object, name, value);
}

function defineFields(c: Context, object: Struct, fields: readonly Field[], scope: Scope): void {
  for (const [name, value] of fields) define(c, object, name, value ? evaluate(c, value, scope) : undefined);
}

/** What a class does for each new instance. */
interface Plan {
  readonly syntax: acorn.Class;
  readonly parent: Value;
  readonly scope: Scope;
  readonly fields: Field[];
  readonly privateMethods: Map<Name, Value>;
  maker?: Closure;
}

function initialise(c: Context, plan: Plan, self: Struct, args: readonly Value[]): Value {
  const { syntax, parent, maker } = plan;
  const marked = c.types.get(syntax.sourceFile)?.fields;
  const properties = (maker?.syntax.params.flatMap(targetsOf) ?? []).filter(({ start }) => marked?.has(start));
  let parameters: Scope | undefined;
  const fill = (_: Context, parentArgs: readonly Value[]): Value => {
    if (parent && construct(c, parent, parentArgs, self) !== self) {
      c.fail("The constructor of the parent class returns another object.", "Let it fill `this`.");
    }
    for (const [name, method] of plan.privateMethods) define(c, self, name, method);
    for (const target of properties) {
      if (target.type === "Identifier") defineMember(c, self, target.name, parameters?.read(target.name, target));
    }
    if (plan.fields.length > 0) defineFields(c, self, plan.fields, scopeWith(c, plan.scope, "this", self));
    return self;
  };
  if (maker === undefined) return fill(c, args);
  // Fields come before the defaults of parameters, unless TypeScript makes fields of the parameters.
  const fillsFirst = !parent && properties.length === 0;
  if (fillsFirst) fill(c, []);
  let isFilled = !parent;
  const result = inline(c, maker, args, self, (scope) => {
    parameters = scope;
    const callParent = (_: Context, parentArgs: readonly Value[]): Value => {
      if (scope.get("this") !== ABSENT) c.fail("`super` is called twice.", "Call it once.");
      c.heap.write(scope, "this", fill(c, parentArgs));
      isFilled = true;
      return self;
    };
    if (parent) {
      scope.declare("this", ABSENT);
      scope.declare(SUPER_CALL, new Native("super", { call: callParent }));
    } else if (!fillsFirst) fill(c, []);
  });
  if (!isFilled) fail(maker.syntax, "This constructor does not call `super`.", "Call it first.");
  return constructed(c, self, result);
}

export function makeClass(c: Context, syntax: acorn.Class, outer: Scope): Native {
  const parent = syntax.superClass ? known(evaluate(c, syntax.superClass, outer)) : undefined;
  c.at = syntax.superClass ?? syntax;
  if (syntax.superClass && !(parent instanceof Native && parent.parts.methods)) {
    c.fail("A class can extend only another class of the program.", "Hold the array or the map in a field.");
  }
  const base = parent instanceof Native ? parent.parts : undefined;
  const [methods, members] = [c.struct("Object", base?.methods), c.struct("Object", base?.members)];
  const names = new Scope(c.heap.epoch, outer);
  const scope = scopeWith(c, names, SUPER, base?.methods);
  const plan: Plan = { syntax, parent, scope, fields: [], privateMethods: new Map() };
  const type = new Native(syntax.id?.name ?? "class", {
    construct: (_, args, self) =>
      initialise(c, plan, self instanceof Struct ? self : c.struct("Object", methods), args),
    members,
    methods,
    definition: plan,
  });
  if (syntax.id) names.declare(syntax.id.name, type, true);
  for (const element of syntax.body.body) {
    const key = element.type === "StaticBlock" ? undefined : element.key;
    if (key?.type === "PrivateIdentifier") names.declare(`#${key.name}`, new Native(`#${key.name}`, {}), true);
  }

  const statics = scopeWith(c, scopeWith(c, names, SUPER, parent), "this", type);
  // Static fields and blocks run last, in their order.
  const staticSteps: (() => void)[] = [];
  for (const element of syntax.body.body) {
    c.at = element;
    if (element.type === "StaticBlock") {
      staticSteps.push(() => void valueFrom(runAll(c, element.body, enter(c, element, statics))));
      continue;
    }
    const { key } = element;
    const name =
      key.type === "PrivateIdentifier" ? privateName(key, names) : toKey(c, keyOf(c, key, element.computed, names));
    if (element.type === "PropertyDefinition") {
      if (element.static) staticSteps.push(() => defineFields(c, members, [[name, element.value]], statics));
      else plan.fields.push([name, element.value]);
      continue;
    }
    const method = new Closure(element.value, element.static ? statics : scope);
    const holder = element.static ? members : methods;
    if (element.kind === "constructor") plan.maker = method;
    else if (element.static || typeof name === "string")
      define(c, holder, name, defined(holder.get(name), element.kind, method));
    else plan.privateMethods.set(name, defined(plan.privateMethods.get(name), element.kind, method));
  }
  for (const step of staticSteps) step();
  return type;
}
