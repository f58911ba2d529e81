/** The order in which files run, and where tools or timing may choose another. */
import type { Place } from "../../diagnostic.js";
import { isFunction, walk } from "../source/syntax.js";
import { Module } from "./modules.js";

/** Each file after those that it imports, as ECMAScript runs them. */
function postOrder(entry: Module, keepsUnused: boolean): Module[] {
  const [seen, order] = [new Set<Module>(), [] as Module[]];
  const visit = (module: Module): void => {
    seen.add(module);
    for (const { target, isUnused } of module.imports) {
      if (target instanceof Module && !seen.has(target) && (keepsUnused || !isUnused)) visit(target);
    }
    order.push(module);
  };
  visit(entry);
  return order;
}

function findAwait({ unit: { source, tree } }: Module): Place | undefined {
  let found: Place | undefined;
  if (!source.text.includes("await")) return undefined;
  walk(tree, true, (node) => {
    if (node.type === "AwaitExpression" || (node.type === "ForOfStatement" && node.await)) found ??= node;
    return isFunction(node) ? undefined : true;
  });
  return found;
}

export class Order {
  readonly all: readonly Module[];
  /** The position of each file when unused imports are dropped. A file that is not here may not run at all. */
  readonly certain: ReadonlyMap<Module, number>;
  /** The files that wait at the top level. */
  private readonly waiting: readonly Module[];
  private readonly needs = new Map<Module, ReadonlySet<Module>>();

  constructor(entry: Module) {
    this.all = postOrder(entry, true);
    this.certain = new Map(postOrder(entry, false).map((module, i) => [module, i]));
    this.waiting = this.all.filter((module) => module !== entry && findAwait(module));
  }

  get hasWait(): boolean {
    return this.waiting.length > 0;
  }

  /** A file that shares an import with this one, and that may run either before it or after it. */
  rivalOf(module: Module): Module | undefined {
    const [position, needs] = [this.all.indexOf(module), this.needsOf(module)];
    return this.all.find((other, i) => {
      const [first, second] = i < position ? [other, module] : [module, other];
      if (other === module || !this.certain.has(other)) return false;
      const isSwapped = (this.certain.get(first) as number) > (this.certain.get(second) as number);
      // While a file waits, those that do not import it go on.
      const isOvertaken =
        this.waiting.some((each) => this.needsOf(first).has(each)) && !this.needsOf(second).has(first);
      return (isSwapped || isOvertaken) && [...this.needsOf(other)].some((each) => needs.has(each));
    });
  }

  /** The file itself, and all that it imports, directly or not. */
  private needsOf(module: Module): ReadonlySet<Module> {
    const needs = this.needs.get(module) ?? new Set(postOrder(module, true));
    this.needs.set(module, needs);
    return needs;
  }
}
