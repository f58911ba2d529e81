/** The structure of a problem: its parts, and the model of each. See `Structure` in the runtime. */
import { modelKernelName, type Role } from "../../runtime/module/kernels.js";
import type { Model, Part, Structure } from "../../runtime/module/problem.js";
import { digest, digestOf } from "../graph/fingerprint.js";
import type { Graph } from "../graph/graph.js";
import { countUses, type Node, reachable } from "../graph/node.js";
import type { KernelGraph } from "../graph/schedule.js";
import { variablesOf } from "../graph/support.js";
import { MODELS } from "../tuning.js";
import { isRuggedChain, isWorthwhile, mayBeProgram } from "./constraints/choice.js";
import { planConstraints } from "./constraints/plan.js";
import { type Program, programOf } from "./constraints/program.js";
import { withEntropies } from "./entropy.js";
import type { Linker } from "./linker.js";
import { costsOf, type Outputs, planModel, planSmooth, renumbered } from "./model.js";
import { regrouped } from "./quantities.js";
import { peel, separate } from "./separate.js";
import { UnivariateRanges } from "./univariate.js";

export interface PlannedStructure {
  readonly structure: Structure;
  readonly kernels: KernelGraph[];
}

/** The variables, with those that meet very many others last. There they do not fill in the Hessian's factor. */
function hubsLast(roots: readonly Node[]): Node[] {
  const variables = variablesOf(...roots);
  if (variables.length < MODELS.reordered) return variables;
  const uses = countUses(reachable(roots));
  const counts = variables.map((x) => uses.get(x) ?? 0);
  const usual = counts.toSorted((a, b) => a - b)[counts.length >> 1];
  return [false, true].flatMap((isHub) => variables.filter((_, i) => counts[i] > MODELS.hubUses * usual === isHub));
}

/** The models of a problem, each planned once however many parts it has. */
class Models {
  readonly list: Model[] = [];
  readonly kernels: KernelGraph[] = [];
  private readonly known = new Map<string, { index: number; program?: Program }>();

  /** Without `ranges` there are no rewrites: f and its constraints are searched as they were written. */
  constructor(
    private readonly g: Graph,
    private readonly ranges: UnivariateRanges | undefined,
  ) {}

  /** `own` has the indices of the part's constraints among `conditions`. */
  partOf(term: Node, own: readonly number[], conditions: readonly Node[]): Part {
    const { g, ranges } = this;
    const written = own.map((k) => conditions[k]);
    const given = hubsLast([term, ...written]);
    const [roots, variables] = renumbered(g, [ranges ? regrouped(g, term) : term, ...written], given);
    const key = roots.map(({ id }) => id).join();
    const { index, program } = this.known.get(key) ?? this.plan(roots, variables);
    this.known.set(key, { index, program });
    const sources = program && [[], ...program.rows.map((row) => row.sources.map((k) => own[k] ?? -1))];
    return { model: index, variables: given.map((x) => x.parameter), sources };
  }

  private plan([f, ...conditions]: readonly Node[], variables: readonly Node[]): { index: number; program?: Program } {
    const { g, ranges } = this;
    const isTried = conditions.length > 0 || (mayBeProgram(g, f) && !isRuggedChain(g, f, variables));
    const program = isTried ? programOf(g, f, conditions, variables, ranges !== undefined) : undefined;
    if (program === undefined || (conditions.length === 0 && !isWorthwhile(g, f, program))) {
      return { index: this.add(...planModel(g, f, variables, ranges, true)) };
    }
    const { objective, constraints, outputs } = planConstraints(g, program, ranges !== undefined);
    const [model, own] = planModel(g, objective, program.variables, ranges, false);
    const all = { ...outputs, ...own, domain: [g.grade(f)] };
    const name = conditions.length > 0 ? digest([f, ...conditions].map(digestOf).join()) : digestOf(f);
    // Where f itself is smooth, its own Hessian shows that a minimizer is the only one around.
    const smooth = conditions.length === 0 ? this.add(...planSmooth(g, f, variables.length)) : undefined;
    return { index: this.add({ ...model, digest: name, costs: costsOf(all), constraints, smooth }, all), program };
  }

  private add(model: Model, outputs: Outputs): number {
    for (const [role, nodes] of Object.entries(outputs)) {
      const name = modelKernelName(role as Role, this.list.length);
      if (nodes) this.kernels.push({ name, outputs: nodes, isExact: role === "coefficients" || undefined });
    }
    return this.list.push(model) - 1;
  }
}

export function planStructure(g: Graph, root: Node, conditions: readonly Node[], link: Linker): PlannedStructure {
  const { inner, outer } = peel(g, withEntropies(g, root));
  const models = new Models(g, new UnivariateRanges(g, link));
  const parts = separate(g, inner, conditions).map(({ term, own }) => models.partOf(term, own, conditions));
  const kernels = [...(outer ? [{ name: "outer", outputs: [outer] }] : []), ...models.kernels];
  return { structure: { models: models.list, parts }, kernels };
}

/** The least that a search with constraints needs: one part, as it was written. */
export function planPlainStructure(g: Graph, root: Node, conditions: readonly Node[]): PlannedStructure {
  const models = new Models(g, undefined);
  const part = models.partOf(root, [...conditions.keys()], conditions);
  return { structure: { models: models.list, parts: [part] }, kernels: models.kernels };
}
