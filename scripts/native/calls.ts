/** Calls: of functions and methods, through an interface, of kernels, and back to JavaScript. */
import ts from "typescript";
import { HOST_ARGUMENTS } from "../../runtime/native/format.js";
import { arrayMethod, builtIn } from "./built-ins.js";
import { CELLS, COMPARISONS, Op, type Scalar } from "./code.js";
import type { Expressions } from "./expressions.js";
import { HOST, KERNEL_TYPE } from "./module.js";
import { type Scope, SELF, type Value } from "./scope.js";
import { descendants, enclosingFunction, refuse, tagOf } from "./source.js";
import { type Callee, intern } from "./unit.js";

/** The engine inlines nothing, so a routine with code up to this long is copied into its callers. */
const LONGEST_INLINED = 300;

export function callValue(expressions: Expressions, node: ts.CallExpression): Value {
  const { scope, access } = expressions;
  const { types } = scope.unit;
  const target = node.expression;
  const given = node.arguments.map((argument) => expressions.value(argument));
  const known = builtIn(scope, target.getText(), given);
  if (known) return known;
  if (types.at(target).getNonNullableType().aliasSymbol?.name === "Kernel")
    return kernelCall(scope, access.ownerOf(node), given);

  const declaration = types.symbolOf(target)?.valueDeclaration ?? refuse(node);
  const parameters = types.checker.getResolvedSignature(node)?.declaration?.parameters ?? [];
  for (const [k, argument] of node.arguments.entries()) {
    const hasDefault = (parameters[k] as ts.ParameterDeclaration | undefined)?.initializer;
    if (hasDefault && types.has(types.at(argument), ts.TypeFlags.Undefined))
      refuse(argument, "a parameter with a default cannot be given `undefined`");
  }
  if (!ts.isPropertyAccessExpression(target)) {
    const callee = ts.isVariableDeclaration(declaration) ? declaration.initializer : declaration;
    if (!(callee && (ts.isFunctionDeclaration(callee) || ts.isArrowFunction(callee)))) refuse(node);
    return invoke(scope, callee, enclosingFunction(callee) && scope.read(SELF), given);
  }
  const owner = access.ownerOf(target);
  if (owner.type === "i64") {
    const element = access.elementOf(target.expression);
    const arrays = [target.expression, ...node.arguments.filter((_, k) => given[k].type === "i64")];
    if (!arrays.every((each) => types.isTyped(types.at(each)) && access.elementOf(each) === element)) refuse(node);
    return arrayMethod(scope, target.name.text, owner, element, given) ?? refuse(node);
  }
  if (ts.isMethodSignature(declaration)) return dispatch(expressions, declaration, owner, given);
  if (!ts.isMethodDeclaration(declaration)) refuse(node);
  return (tagOf(declaration, "host") ? hostCall : invoke)(scope, declaration, owner, given);
}

export function invoke(scope: Scope, callee: Callee, owner: Value | undefined, given: readonly Value[]): Value {
  const { unit, code } = scope;
  const routine = unit.routine(
    callee,
    given.map(({ type }) => type ?? "i32"),
  );
  const all = owner ? [owner, ...given] : given;
  return scope.computed(routine.result, () => {
    for (const [k, argument] of all.entries()) argument.push(routine.types[k]);
    if (routine.code.items.length > LONGEST_INLINED) return code.with(Op.CALL, unit.indexOf(routine));
    const first = scope.types.length;
    scope.types.push(...routine.types);
    for (let k = all.length - 1; k >= 0; k--) code.with(Op.SET, first + k);
    return code.inline(routine.code, first);
  });
}

/** Chooses among the native objects by layout. One that lacks the method gives `undefined`. */
function dispatch(expressions: Expressions, method: ts.MethodSignature, owner: Value, given: readonly Value[]): Value {
  const { scope } = expressions;
  const { unit, code } = scope;
  const returned = unit.types.at(method.type ?? refuse(method));
  const type = returned.flags & ts.TypeFlags.Void ? undefined : unit.types.scalarOf(returned);
  return scope.computed(type, () => {
    const [self, ...held] = [owner, ...given].map((value) => scope.read(scope.hold(value)));
    let rest = scope.undefined;
    for (const literal of unit.literals) {
      const { id } = unit.layouts.of(enclosingFunction(literal));
      const member = literal.properties.find(({ name }) => name?.getText() === method.name.getText());
      const callee = member && (descendants(member).find(ts.isFunctionLike) as Callee);
      if (callee === undefined) continue;
      const isThis = scope.computed("i32", () => {
        self.push("i32");
        code
          .access(CELLS.i32.load)
          .constant("i32", id)
          .op(COMPARISONS["==="].i32 as number);
      });
      rest = expressions.choice(isThis, invoke(scope, callee, self, held.slice(0, callee.parameters.length)), rest);
    }
    rest.push(type);
  });
}

function kernelCall(scope: Scope, kernel: Value, given: readonly Value[]): Value {
  return scope.computed(undefined, () => {
    const held = scope.hold(kernel);
    for (const argument of given) argument.push("i32");
    scope.code.with(Op.GET, held).op(Op.CALL_INDIRECT, KERNEL_TYPE, 0);
  });
}

/** A method marked `@host` runs as JavaScript. It takes numbers and objects, and may return a number or a condition. */
function hostCall(scope: Scope, callee: Callee, owner: Value | undefined, given: readonly Value[]): Value {
  const all = [owner as Value, ...given];
  const isArray = ({ type }: { type: Scalar | undefined }): boolean => type === "i64";
  const returned = /^(void|number|boolean)$/.exec(callee.type?.getText() ?? "")?.[0];
  if (all.length > HOST_ARGUMENTS || all.some(isArray) || !returned) refuse(callee);
  const result = scope.computed("f64", () => {
    scope.code.constant("f64", intern(scope.unit.hosted, callee as ts.MethodDeclaration));
    for (let k = 0; k < HOST_ARGUMENTS; k++) (all[k] ?? scope.number(0)).push("f64");
    scope.code.with(Op.CALL, HOST);
  });
  const type = returned === "void" ? undefined : "i32";
  return returned === "number" ? result : scope.computed(type, () => result.push(type));
}
