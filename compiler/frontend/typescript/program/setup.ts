/**
 * Runs the top-level code of a program: every statement of every file, in order. One that cannot be evaluated is taken
 * back, and all that it may write becomes unknown. That is an error only if the objective or its bounds come to read
 * it.
 */
import type * as acorn from "acorn";
import { CompileError, type Diagnostic, diagnose, errorAt, fail, locate, type Place, quote } from "../../diagnostic.js";
import { isStackOverflow, LIMITS } from "../../limits.js";
import { effectsOf, taint } from "../effects/taint.js";
import type { Cell } from "../effects/things.js";
import { Boundless, type Effects, World } from "../effects/tracer.js";
import { type Context, LimitError, OutOfSteps } from "../evaluate/context.js";
import { Jump, until } from "../evaluate/flow.js";
import type { Scope } from "../evaluate/scope.js";
import { run } from "../evaluate/statements.js";
import { type Cause, UnknownError } from "../evaluate/unknown.js";
import { Closure, Native, type Store } from "../evaluate/values.js";
import { isRelative, type Syntax } from "../source/syntax.js";
import { type Allowances, Restart } from "./allowance.js";
import { Module, type Modules } from "./modules.js";
import { Order } from "./order.js";

const steps = new WeakMap<acorn.Program, Syntax[]>();

/** The statements that run code, with each declaration of a list on its own. They are the same at each reading. */
function stepsOf(program: acorn.Program): Syntax[] {
  const found =
    steps.get(program) ??
    program.body.flatMap((node): Syntax[] => {
      const inner = node.type === "ExportNamedDeclaration" ? node.declaration : node;
      if (!inner || /^(Import|ExportAll|Function)Declaration$/.test(inner.type)) return [];
      if (inner.type !== "VariableDeclaration" || inner.declarations.length === 1) return [inner];
      return inner.declarations.map((each) => ({ ...inner, start: each.start, end: each.end, declarations: [each] }));
    });
  steps.set(program, found);
  return found;
}

function causeFor(statement: Place, root: () => Diagnostic, unfinished?: Place): Cause {
  const explain = (read: Place): Diagnostic => {
    const [{ message, ...rest }, blamed] = [root(), `${quote(statement)} (${locate(statement)})`];
    const chain = `So ${blamed} is not evaluated, and it may decide ${quote(read)}, which is read at ${locate(read)}.`;
    return { ...rest, message: `${message} ${chain}` };
  };
  return { root, explain, unfinished };
}

const explainHandover = (statement: Place): Diagnostic =>
  diagnose(
    statement,
    "This hands an object to the host or to packages, which may change it at any time.",
    "Hand over a copy, such as `structuredClone(data)`, or put this under `if (import.meta.main)`.",
  );

export class Setup {
  private readonly world: World;
  private readonly order: Order;
  /** The latest statement that has handed anything to code outside. */
  private handover?: { readonly statement: Syntax; readonly cause: Cause };
  /** Statements that ran out of steps, and the functions that each may call. */
  private readonly unfinished = new Map<Place, Cell>();
  /** Steps that count against no limit of the objective's, since they left nothing behind. */
  private wasted = 0;
  /** The heap's epoch when the file in progress began to run. */
  private start = 0;

  constructor(
    private readonly c: Context,
    globals: Scope,
    private readonly modules: Modules,
    private readonly entry: Module,
    private readonly allowances: Allowances,
  ) {
    this.order = new Order(entry);
    let readers: Cell | undefined;
    this.world = new World(c, globals, () => {
      readers ??= modules.readersOf(this.order.all);
      return readers;
    });
  }

  run(): void {
    const { c, order, modules } = this;
    c.isLoading = true;
    for (const module of order.all) {
      module.unit.isIdle = !order.certain.has(module);
      if (module.unit.tree.type !== "Program") modules.readData(module);
    }
    for (const module of order.all) {
      if (order.hasWait) this.yieldToHost();
      this.runModule(module);
    }
    this.yieldToHost();
    c.isLoading = false;
    c.heap.begin();
    this.guessSetup();
  }

  /** A timer or a callback may fire after the last statement, and before any file if another has an `await`. */
  private yieldToHost(): void {
    if (this.handover) this.skip(this.entry, this.handover.statement, this.handover.cause);
  }

  private runModule(module: Module): void {
    const { tree } = module.unit;
    if (tree.type !== "Program") return;
    this.c.heap.begin();
    this.start = this.c.heap.epoch;
    for (const { node, target, isUnused } of module.imports) {
      const name = String(node.source?.value);
      if (target instanceof Module || isUnused || !isRelative(name) || /\.(?![cm]?[jt]sx?$)\w+$/i.test(name)) continue;
      // A source file that cannot be read may import any other, and change what that exports.
      for (const reader of this.modules.readersOf(this.order.all.filter((each) => each !== this.entry)))
        this.world.escaped.add(reader);
      const cause = causeFor(node, () => target.reason().diagnostic);
      this.handover = { statement: node, cause };
      this.skip(module, node, cause);
    }
    for (const statement of stepsOf(tree)) this.runStatement(module, statement);
  }

  private runStatement(module: Module, statement: Syntax): void {
    const { c, allowances } = this;
    const [before, warnings] = [c.steps, c.warnings.size];
    const allowed = allowances.stepsFor(statement);
    const journal = c.heap.begin();
    let cause: Cause | undefined;
    c.ceiling = Math.min(LIMITS.steps, before + (this.wasted > LIMITS.steps && allowed < Infinity ? 0 : allowed));
    try {
      this.evaluate(module, statement);
    } catch (error) {
      cause = this.explain(statement, error);
    }
    c.ceiling = LIMITS.steps;
    if (!cause && this.writesToOthers(module, journal.keys())) {
      if (this.order.certain.has(module)) this.checkOrder(module, statement);
      else cause = causeFor(statement, () => this.explainUnused(module));
    }
    // Rounding may have decided that it writes nothing. Tracing it tells whether that matters, and spares the warning.
    if (!cause && journal.size === 0 && c.warnings.size > warnings) {
      const warning = [...c.warnings.values()][warnings];
      cause = causeFor(statement, () => warning);
    }
    if (cause || journal.size === 0) {
      this.wasted += c.steps - before;
      c.steps = before;
      c.keepWarnings(warnings);
    }
    if (!cause) return;
    c.abandon();
    this.skip(module, statement, cause, module.scope);
  }

  private evaluate(module: Module, statement: Syntax): void {
    const { c } = this;
    const known = this.allowances.hopeless.get(statement);
    if (known) throw known;
    const warnings = c.warnings.size;
    const outcome = until(c, "end", () => run(c, statement, module.scope));
    const thrown = outcome instanceof Jump ? outcome : c.exits[0]?.outcome;
    if (!(thrown instanceof Jump)) return;
    const error = errorAt(thrown.place, "This is thrown while the file is being loaded.", "Mend what it complains of.");
    // After a warning, JavaScript may have gone another way.
    const isSure = thrown === outcome && c.warnings.size === warnings && this.order.certain.has(module);
    throw isSure ? new LoadError(error.diagnostic) : error;
  }

  private explain(statement: Syntax, error: unknown): Cause {
    const { c } = this;
    if (error instanceof UnknownError)
      return causeFor(statement, () => error.origin.root(error.read), error.origin.unfinished);
    if (error instanceof OutOfSteps) {
      return causeFor(statement, () => diagnose(statement, "This takes many steps.", "Make it shorter."), statement);
    }
    if (isStackOverflow(error)) {
      const { at } = c;
      const message = "The nesting of calls or brackets here is past the limit of the stack's depth.";
      return causeFor(statement, () => diagnose(at, message, "Name the inner parts, or use a loop."));
    }
    if (!(error instanceof CompileError) || error instanceof LoadError) throw error;
    // The steps and the graph's nodes that it has used up are needed for the objective.
    if (error instanceof LimitError && (c.steps > LIMITS.steps || c.g.size > LIMITS.graphNodes))
      this.allowances.giveUp(statement, error);
    return causeFor(statement, () => error.diagnostic);
  }

  /** Taints what a statement may write. Without a scope, only what code outside may write by itself. */
  private skip(module: Module, statement: Syntax, cause: Cause, scope?: Scope): void {
    const { world } = this;
    const held = world.escaped.size + world.suspended.size;
    let effects: Effects;
    try {
      effects = effectsOf(world, statement, scope);
    } catch (error) {
      if (!(error instanceof Boundless)) throw error;
      if (!cause.unfinished) {
        const message = `${quote(error.place)} ${error.message}, so the objective may not be what its text says.`;
        fail(error.place, message, "Move it to another file, or under `if (import.meta.main)`.");
      }
      this.allowances.grant(cause.unfinished);
      throw new Restart();
    }
    taint(
      this.c,
      effects,
      cause,
      causeFor(statement, () => explainHandover(statement), cause.unfinished),
    );
    if (world.escaped.size + world.suspended.size > held) this.handover = { statement, cause };
    if (cause.unfinished === statement && scope) this.unfinished.set(statement, effects.called);
    const written = [...effects.stores.keys(), ...effects.assigned.keys()];
    if (scope && this.order.certain.has(module) && this.writesToOthers(module, written))
      this.checkOrder(module, statement);
  }

  /** Whether any of the stores belongs to another file. The entry runs last, so its writes disturb no other. */
  private writesToOthers(module: Module, stores: Iterable<Store>): boolean {
    return module !== this.entry && [...stores].some((store) => store !== module.scope && store.birth < this.start);
  }

  private checkOrder(module: Module, statement: Syntax): void {
    const rival = this.order.rivalOf(module);
    if (!rival) return;
    const message = `This changes another file's data, and may run before or after ${rival.unit.source.file}: an unused import, or an \`await\` at the top level, decides which.`;
    fail(statement, message, "Write `import type` for types, and import the file that must run first.");
  }

  private explainUnused(module: Module): Diagnostic {
    const imports = this.order.all.flatMap((each) => each.imports).filter(({ isUnused }) => isUnused);
    const { node } = imports.find(({ target }) => target === module) ?? imports[0];
    const message = "No name of this import is used as a value, so some tools run the file and others drop it.";
    return diagnose(node, message, 'Write `import "…"` to run it, or `import type` to drop it.');
  }

  /** A statement that may call an export or read a clock is more likely a demonstration. */
  private guessSetup(): void {
    const exported = new Set<unknown>(
      [...this.modules.exportsOf(this.entry).values()]
        .map(({ link }) => link())
        .map(([scope, name]) => scope.get(name)),
    );
    const isTelling = (thing: unknown): boolean =>
      (thing instanceof Closure && exported.has(thing)) || (thing instanceof Native && thing.name.endsWith(".now"));
    for (const [statement, called] of this.unfinished)
      if (![...called].some(isTelling)) this.allowances.likely.push(statement);
  }
}

/** The program would stop before it exports anything. */
class LoadError extends CompileError {}
