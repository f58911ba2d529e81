/** Statements, and a whole function. */
import ts from "typescript";
import { COMPARISONS, Op, type Routine, type Scalar, TYPES } from "./code.js";
import { Expressions } from "./expressions.js";
import { NeedsDouble, Scope, type Value } from "./scope.js";
import { enclosingFunction, refuse } from "./source.js";
import type { Callee, Unit } from "./unit.js";

/** The blocks that are open, from the outermost. */
type Label = "return" | "break" | "continue" | "loop" | "if";

/** The locals that are known to need doubles, and the function itself if its result does. */
type Doubles = ReadonlySet<NeedsDouble["local"]>;

class Statements {
  private readonly labels: Label[] = ["return"];
  readonly expressions: Expressions;
  readonly result: Scalar | undefined;

  constructor(
    private readonly scope: Scope,
    private readonly doubles: Doubles,
  ) {
    const { callee, unit } = scope;
    const type = (unit.types.checker.getSignatureFromDeclaration(callee) ?? refuse(callee)).getReturnType();
    this.expressions = new Expressions(scope);
    const isHopeful = unit.types.isNumber(type) && !doubles.has(callee);
    this.result = type.flags & ts.TypeFlags.Void ? undefined : isHopeful ? "i32" : unit.types.scalarOf(type);
  }

  /** How a name is held: as its type says, but a `number` may be an integer if its first value is. */
  typeOf(name: ts.BindingName, given: Scalar | undefined): Scalar {
    const { types } = this.scope.unit;
    if (this.doubles.has(types.symbolOf(name))) return "f64";
    const declared = types.scalarOf(types.at(name));
    return declared === "f64" && given === "i32" ? given : declared;
  }

  /** Gives a name, or the names of a pattern, to what a local holds. */
  bind(name: ts.BindingName, local: number): void {
    const { scope, expressions } = this;
    const { types } = scope.unit;
    if (ts.isIdentifier(name)) scope.names.set(types.symbolOf(name), local);
    else if (!ts.isObjectBindingPattern(name)) refuse(name);
    else {
      for (const element of name.elements) {
        const property = types.at(name).getProperty((element.propertyName ?? element.name).getText());
        if (element.initializer) refuse(element);
        this.declare(element.name, expressions.access.property(scope.read(local), property, element));
      }
    }
  }

  declare(name: ts.BindingName, value: Value): void {
    this.bind(name, this.scope.hold(value, this.typeOf(name, value.type)));
  }

  statement(node: ts.Statement): void {
    if (ts.isBlock(node)) for (const each of node.statements) this.statement(each);
    else if (ts.isExpressionStatement(node)) this.expressions.value(node.expression).push(undefined);
    else if (ts.isVariableStatement(node)) this.declarations(node.declarationList);
    else if (ts.isIfStatement(node)) this.branch(node);
    else if (ts.isForStatement(node)) this.forLoop(node);
    else if (ts.isForOfStatement(node)) this.forEach(node);
    else if (ts.isWhileStatement(node))
      this.loop(this.expressions.truth(node.expression), () => this.statement(node.statement));
    else if (ts.isReturnStatement(node)) this.leave(node.expression);
    else if (ts.isBreakStatement(node) && !node.label) this.jump("break");
    else if (ts.isContinueStatement(node) && !node.label) this.jump("continue");
    else refuse(node);
  }

  leave(expression: ts.Expression | undefined): void {
    const { callee, unit } = this.scope;
    const value = expression && this.expressions.value(expression);
    const isInt = callee.type && unit.types.scalarOf(unit.types.at(callee.type)) === "i32";
    if (this.result === "i32" && value?.type === "f64" && !isInt) throw new NeedsDouble(callee);
    value?.push(this.result);
    this.jump("return");
  }

  private declarations({ declarations }: ts.VariableDeclarationList): void {
    for (const { name, initializer } of declarations) {
      this.declare(name, initializer ? this.expressions.value(initializer) : this.scope.undefined);
    }
  }

  private within(op: Op, label: Label, body: () => void): void {
    this.scope.code.op(op, TYPES.none);
    this.labels.push(label);
    body();
    this.labels.pop();
    this.scope.code.op(Op.END);
  }

  private jump(label: Label, op = Op.BRANCH): void {
    this.scope.code.with(op, this.labels.length - 1 - this.labels.lastIndexOf(label));
  }

  private branch({ expression, thenStatement, elseStatement }: ts.IfStatement): void {
    this.expressions.truth(expression).push("i32");
    this.within(Op.IF, "if", () => {
      this.statement(thenStatement);
      if (elseStatement === undefined) return;
      this.scope.code.op(Op.ELSE);
      this.statement(elseStatement);
    });
  }

  private loop(condition: Value | undefined, body: () => void, next?: () => void): void {
    this.within(Op.BLOCK, "break", () =>
      this.within(Op.LOOP, "loop", () => {
        if (condition) {
          condition.push("i32");
          this.scope.code.op(Op.IS_ZERO);
          this.jump("break", Op.BRANCH_IF);
        }
        this.within(Op.BLOCK, "continue", body);
        next?.();
        this.jump("loop");
      }),
    );
  }

  private forLoop({ initializer, condition, incrementor, statement }: ts.ForStatement): void {
    const { expressions } = this;
    if (initializer && ts.isVariableDeclarationList(initializer)) this.declarations(initializer);
    else if (initializer) expressions.value(initializer).push(undefined);
    this.loop(
      condition && expressions.truth(condition),
      () => this.statement(statement),
      () => incrementor && expressions.value(incrementor).push(undefined),
    );
  }

  private forEach({ initializer, expression, statement }: ts.ForOfStatement): void {
    const { scope, expressions } = this;
    const { code } = scope;
    const [{ name }] = ts.isVariableDeclarationList(initializer) ? initializer.declarations : refuse(initializer);
    const [array, at] = [scope.hold(expressions.value(expression)), scope.hold(scope.number(0))];
    const isWithin = scope.computed("i32", () => {
      code.with(Op.GET, at);
      scope.pushLength(array);
      code.op(COMPARISONS["<"].i32 as number);
    });
    const body = (): void => {
      this.declare(name, scope.element(scope.read(array), expressions.access.elementOf(expression), scope.read(at)));
      this.statement(statement);
    };
    this.loop(isWithin, body, () => code.with(Op.GET, at).constant("i32", 1).op(Op.ADD).with(Op.SET, at));
  }
}

function attempt(unit: Unit, callee: Callee, given: readonly Scalar[], doubles: Doubles): Routine {
  const scope = new Scope(unit, callee);
  const statements = new Statements(scope, doubles);
  const { code, types } = scope;
  const { result, expressions } = statements;
  const body = callee.body ?? refuse(callee);
  if (ts.isClassElement(callee) || enclosingFunction(callee)) scope.local("i32");
  const locals = given.map((type, k) => scope.local(statements.typeOf(callee.parameters[k].name, type)));
  const parameters = types.length;
  code.op(Op.BLOCK, TYPES[result ?? "none"]);
  for (const [k, { name, initializer }] of callee.parameters.entries()) {
    if (k < given.length) statements.bind(name, locals[k]);
    else statements.declare(name, initializer ? expressions.value(initializer) : scope.undefined);
  }
  if (ts.isBlock(body)) statements.statement(body);
  else statements.leave(body);
  code.op(...(result ? [Op.TRAP] : []), Op.END);
  return { name: callee.name?.getText() ?? "", types, parameters, result, code };
}

/** A local, or the result, is taken for an integer until a double is assigned to it. Then the function is begun again. */
export function translateFunction(unit: Unit, callee: Callee, given: readonly Scalar[]): Routine {
  for (const doubles = new Set<NeedsDouble["local"]>(); ; ) {
    try {
      return attempt(unit, callee, given, doubles);
    } catch (error) {
      if (!(error instanceof NeedsDouble)) throw error;
      doubles.add(error.local);
    }
  }
}
