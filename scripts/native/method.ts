/** Statements, and a whole method. */
import ts from "typescript";
import { Op, type Routine, type Scalar, TYPES } from "./code.js";
import { Expressions, NeedsDouble } from "./expressions.js";
import { Scope } from "./scope.js";
import { type Argument, type Effects, type Field, refuse, type Unit } from "./unit.js";

/** The blocks that are open, from the outermost. */
type Label = "break" | "continue" | "loop" | "if";

class Statements {
  private readonly labels: Label[] = [];
  private readonly expressions: Expressions;

  /** `doubles` has the locals that are known to need doubles, and the method's own symbol if its result does. */
  constructor(
    private readonly scope: Scope,
    private readonly doubles: ReadonlySet<ts.Symbol | undefined>,
    private readonly own: ts.Symbol | undefined,
  ) {
    this.expressions = new Expressions(scope);
  }

  result: Scalar | undefined;

  declare(name: ts.Node, type: Scalar): number {
    const symbol = this.scope.symbolOf(name);
    const local = this.scope.local(this.doubles.has(symbol) ? "f64" : type);
    this.scope.names.set(symbol, local);
    return local;
  }

  statement(node: ts.Statement): void {
    const { code } = this.scope;
    if (ts.isBlock(node)) for (const each of node.statements) this.statement(each);
    else if (ts.isExpressionStatement(node)) this.expressions.run(node.expression);
    else if (ts.isVariableStatement(node)) this.declarations(node.declarationList);
    else if (ts.isIfStatement(node)) this.branch(node);
    else if (ts.isForStatement(node)) this.loop(node);
    else if (ts.isReturnStatement(node)) this.leave(node.expression);
    else if (ts.isBreakStatement(node) && !node.label) code.with(Op.BRANCH, this.depthOf("break"));
    else if (ts.isContinueStatement(node) && !node.label) code.with(Op.BRANCH, this.depthOf("continue"));
    else refuse(node);
  }

  private declarations({ declarations }: ts.VariableDeclarationList): void {
    const { scope, expressions } = this;
    for (const declaration of declarations) {
      const { name, initializer = refuse(declaration) } = declaration;
      const field = scope.fieldOf(initializer);
      if (ts.isObjectBindingPattern(name)) this.destructure(name, field ?? refuse(initializer), initializer);
      else if (!ts.isIdentifier(name)) refuse(name);
      else if (field && field.kind !== "scalar") scope.names.set(scope.symbolOf(name), field);
      else {
        const local = this.declare(name, expressions.typeOf(initializer));
        expressions.push(initializer, scope.types[local]);
        scope.code.with(Op.SET, local);
      }
    }
  }

  private destructure({ elements }: ts.ObjectBindingPattern, owner: Field, from: ts.Expression): void {
    const { scope } = this;
    const type = scope.unit.checker.getTypeAtLocation(from);
    for (const { name, propertyName = name } of elements) {
      const field = scope.unit.field(owner, type.getProperty(propertyName.getText()) ?? refuse(name));
      if (field.kind !== "scalar") scope.names.set(scope.symbolOf(name), field);
      else {
        scope.loadField(field);
        scope.code.with(Op.SET, this.declare(name, field.type));
      }
    }
  }

  private within(op: Op, label: Label, body: () => void): void {
    this.scope.code.op(op, TYPES.none);
    this.labels.push(label);
    body();
    this.labels.pop();
    this.scope.code.op(Op.END);
  }

  private depthOf(label: Label): number {
    return this.labels.length - 1 - this.labels.lastIndexOf(label);
  }

  private branch({ expression, thenStatement, elseStatement }: ts.IfStatement): void {
    this.expressions.push(expression, "i32");
    this.within(Op.IF, "if", () => {
      this.statement(thenStatement);
      if (elseStatement === undefined) return;
      this.scope.code.op(Op.ELSE);
      this.statement(elseStatement);
    });
  }

  private loop({ initializer, condition, incrementor, statement }: ts.ForStatement): void {
    const { code } = this.scope;
    if (initializer) this.declarations(ts.isVariableDeclarationList(initializer) ? initializer : refuse(initializer));
    this.within(Op.BLOCK, "break", () =>
      this.within(Op.LOOP, "loop", () => {
        if (condition) {
          this.expressions.push(condition, "i32");
          code.op(Op.IS_ZERO).with(Op.BRANCH_IF, this.depthOf("break"));
        }
        this.within(Op.BLOCK, "continue", () => this.statement(statement));
        if (incrementor) this.expressions.run(incrementor);
        code.with(Op.BRANCH, this.depthOf("loop"));
      }),
    );
  }

  private leave(value: ts.Expression | undefined): void {
    if (value) {
      this.result = this.doubles.has(this.own) ? "f64" : "i32";
      if (this.result === "i32" && this.expressions.typeOf(value) === "f64") throw new NeedsDouble(this.own);
      this.expressions.push(value, this.result);
    }
    this.scope.code.op(Op.RETURN);
  }
}

/** A local, or the result, is taken for an integer until a double is assigned to it. Then the method is begun again. */
export function translateMethod(
  unit: Unit,
  method: ts.MethodDeclaration,
  receiver: Field,
  given: readonly Argument[],
): Routine & Effects {
  for (const doubles = new Set<ts.Symbol | undefined>(); ; ) {
    const scope = new Scope(unit, receiver);
    const statements = new Statements(scope, doubles, scope.symbolOf(method.name));
    for (const [k, { name }] of method.parameters.entries()) {
      const argument = given[k];
      if (typeof argument === "string") statements.declare(name, argument);
      else scope.names.set(scope.symbolOf(name), argument);
    }
    const parameters = [...scope.types];
    try {
      statements.statement(method.body ?? refuse(method));
    } catch (error) {
      if (!(error instanceof NeedsDouble)) throw error;
      doubles.add(error.symbol);
      continue;
    }
    const { result } = statements;
    const { prologue, code, types, uses, writes } = scope;
    const bytes = [...prologue.bytes, ...code.bytes, ...(result ? [Op.TRAP] : [])];
    return { parameters, result, locals: types.slice(parameters.length), bytes, uses, writes };
  }
}
