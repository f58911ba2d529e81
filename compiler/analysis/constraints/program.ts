/**
 * From conditions to a mathematical program: an objective, and rows that compare a function with 0.
 *
 * Constraints, guards, penalties and roundings all take one route. To *require* a condition splits its conjunctions
 * into rows. What is left of the logic, and each branch that jumps, gets a *switch*: a hidden variable that is 1 where
 * the condition holds, with rows that apply on each side of it. A rounding gets a hidden integer, and a kink
 * a hidden variable that lies above its pieces. A point is feasible
 * for the source just if some values of the hidden variables make it feasible here, and then the best f is the same.
 */
import type { Relation } from "../../../runtime/module/constraints.js";
import type { Graph } from "../../graph/graph.js";
import { narrowGuards } from "../../graph/guards.js";
import { type Node, reachable } from "../../graph/node.js";
import { variable } from "../../graph/ops/leaves.js";
import { equal, less, possibly, seam, select, within } from "../../graph/ops/logic.js";
import { ceil, floor, isWhole, round, trunc } from "../../graph/ops/steps.js";
import { isLookup, isRank } from "../../graph/ops/tables.js";
import { declares, has, isWholeNumber } from "../../graph/properties.js";
import { linearForm, sumOf } from "../../graph/sums.js";
import { PROGRAMS } from "../../tuning.js";
import { asHinge, type Kink, kinkOf, polarities, sideOf } from "./kinks.js";
import { Lattices } from "./lattices.js";
import { andAlso, literalOf, type Reach, union } from "./reach.js";
import { Repeats } from "./repeats.js";

/**
 * Which constraints a row comes from, by their index. The objective's own guards and branches come from none, or in a
 * row that was joined of two, from -1.
 */
export type Sources = readonly number[];

export interface Row {
  readonly body: Node;
  readonly relation: Relation;
  readonly when: readonly number[];
  readonly sources: Sources;
  readonly isRelaxable?: boolean;
  readonly sense?: number;
}

export interface Program {
  readonly objective: Node;
  readonly rows: readonly Row[];
  /** The given variables, then the hidden ones. */
  readonly variables: readonly Node[];
  readonly given: number;
  /** What each hidden variable stands for, as a function of the given ones. */
  readonly meanings: readonly Node[];
  readonly integers: ReadonlySet<Node>;
  /** The condition that stands for each switch in the objective and the rows, and the switch. */
  readonly switches: ReadonlyMap<Node, Node>;
}

/**
 * The same function where these variables are integers, relying on no guard: once a switch stands for a condition, each
 * side is enclosed on boxes where that condition fails.
 */
function prepared(g: Graph, root: Node, integers: ReadonlySet<Node>): Node {
  const lattices = new Lattices(g, integers);
  return g.rewrite([root], ({ op, args: [condition] }, args) => {
    if (integers.has(args[0]) && op === isWhole) return g.one;
    if (declares(op, "guard")) return args[0];
    return op === select && condition.op === possibly
      ? args[1]
      : (lattices.withoutTies(op, args[0]) ?? asHinge(g, op, args));
  })[0];
}

/**
 * Writes `(p || q) || r` as `p || (q || r)`, and the like for `&&`. Then each switch stands for one test, where it would
 * stand for all the tests before it, and have rows for each.
 */
function fromFirstTest(g: Graph, condition: Node): Node {
  let node = condition;
  while (node.op === select && node.args[0].op === select) {
    const [
      {
        args: [test, ...inner],
      },
      a,
      b,
    ] = node.args;
    // Only a constant may be written twice.
    if (!inner.some(({ exact }) => exact && (exact.sign === 0 ? b : a).exact)) break;
    node = g.select(test, g.select(inner[0], a, b), g.select(inner[1], a, b));
  }
  return node;
}

/** The k - x of a rounding k of x lies between these. Only the end that `isOpenAbove` says is left out. */
export function offsetsOf({ op, args: [x] }: Node): { lo: number; hi: number; isOpenAbove: boolean } | undefined {
  if (op === floor || (op === trunc && x.range.lo >= 0)) return { lo: -1, hi: 0, isOpenAbove: false };
  if (op === ceil || (op === trunc && x.range.hi <= 0)) return { lo: 0, hi: 1, isOpenAbove: true };
  return op === round ? { lo: -0.5, hi: 0.5, isOpenAbove: false } : undefined;
}

/** What is wanted of a function: to be low, to be low or high as the search's sense has it, or to have one value. */
enum Use {
  LOW,
  OBJECTIVE,
  EXACT,
}

/** A limit was met, by a builder that was to make a whole program or none. */
class TooLarge extends Error {}

class Builder {
  readonly rows: Row[] = [];
  readonly integers = new Set<Node>();
  readonly switches = new Map<Node, Node>();
  readonly meanings: Node[] = [];
  sources: Sources = [];

  /** The hidden variable of each condition or rounding, by its id and the literals under which it is tied to it. */
  private readonly hidden = new Map<string, Node>();
  private readonly required = new Set<string>();
  private readonly repeats = new Repeats();
  private readonly lattices: Lattices;

  /** Hidden variables are added to `variables`, until there are `most`. */
  constructor(
    private readonly g: Graph,
    readonly variables: Node[],
    private readonly most: number,
    private readonly mustBeWhole: boolean,
  ) {
    this.lattices = new Lattices(g, this.integers);
  }

  /**
   * Adds rows which say that, where the literals hold, the condition is defined and has this value. `isRelaxable` is
   * off where the condition decides a number: a tolerance on its equations would change that, and not only admit points.
   */
  require(condition: Node, value: boolean, when: readonly number[], isRelaxable = true): void {
    const { g } = this;
    // A list of work, since `every` and `some` make chains as long as their arrays.
    const pending: [Node, boolean, readonly number[]][] = [[condition, value, when]];
    for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
      const [written, wanted, literals] = next;
      const node = fromFirstTest(g, written);
      const key = `${node.id} ${wanted} ${literals} ${this.sources} ${isRelaxable}`;
      if (this.required.has(key)) continue;
      this.required.add(key);
      const [a, b, c] = node.args;
      const fails = (side: Node): boolean => side === g.nowhere || side === (wanted ? g.zero : g.one);
      if (fails(node)) this.add(g.one, "<=", literals);
      else if (node.exact) continue;
      else if (node.op === within) {
        this.add(g.whereDefined(g.number(-1), b), "<=", literals);
        pending.push([a, wanted, literals]);
      } else if (node.op === select && a.op !== seam && (fails(b) || fails(c))) {
        pending.push([fails(b) ? c : b, wanted, literals], [a, !fails(b), literals]);
      } else if (node.op === select && a.op !== seam && this.hasRoom()) {
        const z = this.switchOf(a, literals, isRelaxable).parameter;
        pending.push([c, wanted, andAlso(literals, literalOf(z, false))]);
        pending.push([b, wanted, andAlso(literals, literalOf(z, true))]);
      } else this.compare(node, wanted, literals, isRelaxable);
    }
  }

  /** The same function of a point and its hidden variables. It is evaluated just where the literals hold. */
  convert(root: Node, when: readonly number[], use: Use): Node {
    const { g } = this;
    const nodes = reachable([root], (node) => node.isConstant);
    this.repeats.add(nodes);
    // The branches and roundings around a table are its own way of enclosing its cells apart.
    const hasTable = nodes.some(({ op }) => isLookup(op) || isRank(op));
    const reaches = new Map<Node, Reach>([[root, { literals: when, isExact: true }]]);
    const uses = (node: Node, reach: Reach): void => {
      reaches.set(node, union(reaches.get(node) ?? reach, reach));
    };
    const hasKinks = use !== Use.EXACT && nodes.some(sideOf);
    const signs = hasKinks ? polarities(g, root) : new Map<Node, number>();
    const builders = new Map<Node, (args: readonly Node[]) => Node>();

    for (const node of nodes.toReversed()) {
      const reach = reaches.get(node);
      if (reach === undefined) continue;
      const { op, args } = node;
      const { literals, isExact } = reach;
      // A hidden variable's rows ask that its node be defined wherever the literals hold.
      const mayHide = (inner: Node): boolean =>
        !hasTable && has(g, inner, isExact ? ["function"] : ["total"]) && this.hasRoom();
      const pressure = (signs.get(node) ?? 0) * sideOf(node);
      const isBranch = op === select && has(g, args[0], ["function"]);
      if (isBranch && isExact && args.includes(g.nowhere) && this.allows(this.repeats.areFew)) {
        const side = args[1] === g.nowhere ? 2 : 1;
        this.require(args[0], side === 1, literals);
        uses(args[side], reach);
        builders.set(node, (converted) => converted[side]);
      } else if (isBranch && mayHide(args[0])) {
        const z = this.switchOf(args[0], literals, false);
        uses(args[1], { literals: andAlso(literals, literalOf(z.parameter, true)), isExact });
        uses(args[2], { literals: andAlso(literals, literalOf(z.parameter, false)), isExact });
        builders.set(node, ([, a, b]) => this.choice(z, a, b));
      } else if ((op === less || op === equal) && mayHide(node)) {
        const z = this.switchOf(node, literals, false);
        builders.set(node, () => z);
      } else if (offsetsOf(node) && mayHide(node)) {
        const k = this.integerOf(node, g.isTotal(node) ? [] : literals);
        builders.set(node, () => k);
      } else if ((use === Use.OBJECTIVE ? pressure !== 0 : pressure > 0) && mayHide(node)) {
        const t = this.epigraphOf(node, pressure, use, literals);
        builders.set(node, () => t);
      } else if (op === select) {
        // Its condition stays one, and nothing says where its sides are evaluated.
        builders.set(node, ([, a, b]) => g.select(args[0], a, b));
        for (const side of args.slice(1)) uses(side, { literals, isExact: false });
      } else {
        if (op === within) builders.set(node, ([a, b]) => g.whereDefined(a, b));
        for (const arg of args) uses(arg, reach);
      }
    }
    const isLeft = (node: Node): boolean => !reaches.has(node) || node.isConstant;
    return g.rewrite([root], (node, args) => builders.get(node)?.(args), isLeft)[0];
  }

  private compare(condition: Node, value: boolean, when: readonly number[], isRelaxable: boolean): void {
    const { g } = this;
    const { op } = condition;
    const [a, b] = condition.args;
    if (op === less) this.add(value ? g.sub(a, b) : g.sub(b, a), value ? "<" : "<=", when);
    else if (op === equal) this.add(g.sub(a, b), value ? "=" : "!=", when, value && isRelaxable ? { isRelaxable } : {});
    else if (op === isWhole && value && when.length === 0 && a.op === variable) this.integers.add(a);
    else if (op === isWhole && value && when.length === 0 && !a.isConstant) {
      if (isWholeNumber(a)) this.add(g.whereDefined(g.number(-1), a), "<=", when);
      else this.add(g.sub(a, this.newInteger(g.apply(round, [a]))), "=", when);
    } else {
      // Any condition is a function with the values 0 and 1, though only its natural enclosure says much.
      const body = value ? g.sub(g.number(0.5), condition) : g.sub(condition, g.number(0.5));
      this.rows.push({ body, relation: "<=", when, sources: this.sources });
    }
  }

  private add(
    written: Node,
    relation: Relation,
    when: readonly number[],
    more: Pick<Row, "isRelaxable" | "sense"> = {},
  ): void {
    const converted = this.convert(written, when, relation === "<=" || relation === "<" ? Use.LOW : Use.EXACT);
    const body = (relation === "<" && this.lattices.withoutZero(converted)) || converted;
    const isIdle = relation !== "=" && body.range.hi < 0 && this.g.isTotal(body);
    if (!isIdle) this.rows.push({ body, relation, when, sources: this.sources, ...more });
  }

  private hasRoom(): boolean {
    return this.allows(this.variables.length < this.most && this.repeats.areFew);
  }

  private allows(isWithinLimits: boolean): boolean {
    if (!isWithinLimits && this.mustBeWhole) throw new TooLarge();
    return isWithinLimits;
  }

  private newVariable(meaning: Node, lo: number, hi: number): Node {
    const x = this.g.variable(this.variables.length, lo + 0, hi + 0);
    this.variables.push(x);
    this.meanings.push(meaning);
    return x;
  }

  private newInteger(meaning: Node, lo = Math.floor(meaning.range.lo), hi = Math.ceil(meaning.range.hi)): Node {
    const k = this.newVariable(meaning, lo, hi);
    this.integers.add(k);
    return k;
  }

  private switchOf(condition: Node, when: readonly number[], isRelaxable: boolean): Node {
    const key = `${condition.id} ${when} ${isRelaxable}`;
    const known = this.hidden.get(key);
    if (known !== undefined) return known;
    const z = this.newInteger(condition, 0, 1);
    this.hidden.set(key, z);
    for (const value of [true, false])
      this.require(condition, value, andAlso(when, literalOf(z.parameter, value)), isRelaxable);
    return z;
  }

  private integerOf(rounding: Node, when: readonly number[]): Node {
    const { g } = this;
    const key = `${rounding.id} ${when}`;
    const known = this.hidden.get(key);
    if (known !== undefined) return known;
    const k = this.newInteger(rounding);
    this.hidden.set(key, k);
    const { lo, hi, isOpenAbove } = offsetsOf(rounding) as NonNullable<ReturnType<typeof offsetsOf>>;
    const offset = g.sub(k, rounding.args[0]);
    this.add(g.sub(g.number(lo), offset), isOpenAbove ? "<=" : "<", when);
    this.add(g.sub(offset, g.number(hi)), isOpenAbove ? "<" : "<=", when);
    return k;
  }

  /**
   * If the function is pressed towards a kink's pieces (`pressure` 1), a variable that may lie anywhere beyond them does
   * as well as the kink, and its rows are smooth. If it is pressed away, the variable has to equal the kink. For the
   * objective that depends on whether it is minimized, so it gets both, each for one `sense`.
   */
  private epigraphOf(node: Node, pressure: number, use: Use, when: readonly number[]): Node {
    const { g } = this;
    const { side, pieces } = kinkOf(g, node) as Kink;
    const t = this.newVariable(node, node.range.lo, node.range.hi);
    const sense = use === Use.OBJECTIVE ? { sense: pressure } : {};
    for (const piece of pieces) this.add(side > 0 ? g.sub(piece, t) : g.sub(t, piece), "<=", when, sense);
    if (use === Use.OBJECTIVE) this.add(g.sub(node, t), "=", when, { sense: -pressure });
    return t;
  }

  /** `z ? a : b`, with the terms that the sides share taken out: `if (g > 0) cost += 1e6` leaves `cost` in view. */
  private choice(z: Node, a: Node, b: Node): Node {
    const { g } = this;
    const isOn = g.less(g.number(0.5), z);
    this.switches.set(isOn, z);
    const forms = [a, b].map((side) => [...linearForm(g, side)]);
    const other = new Map(forms[1]);
    const shared = new Set(forms[0].flatMap(([term, weight]) => (other.get(term) === weight ? [term] : [])));
    if (shared.size === 0) return g.select(isOn, a, b);
    const sum = (form: [Node, Node][], isShared: boolean): Node =>
      sumOf(
        g,
        form.flatMap(([term, weight]) => (shared.has(term) === isShared ? [g.mul(weight, term)] : [])),
      );
    return g.add(sum(forms[0], true), g.select(isOn, sum(forms[0], false), sum(forms[1], false)));
  }
}

/** Makes g ≤ 0 and -c·g ≤ 0 one equation. As inequalities they leave no room in which to prove a point feasible. */
function withPairsJoined(g: Graph, rows: readonly Row[]): Row[] {
  const joined: Row[] = [];
  const places = new Map<string, number>();
  const repeats = new Repeats();
  for (const row of rows) {
    const mayJoin = row.relation === "<=" && row.sense === undefined && repeats.areFew;
    if (mayJoin) repeats.add(reachable([row.body]));
    const terms = mayJoin ? [...linearForm(g, row.body)] : [];
    const leading = terms.findLast(([, { range }]) => range.lo > 0 || range.hi < 0)?.[1];
    if (leading !== undefined) {
      const shape = `${row.when} ${terms.map(([term, weight]) => `${term.id}:${g.div(weight, leading).id}`)}`;
      const isPositive = leading.range.lo > 0;
      const twin = places.get(`${!isPositive} ${shape}`);
      if (twin !== undefined) {
        const sources = [joined[twin], row].flatMap((each) => (each.sources.length > 0 ? each.sources : [-1]));
        joined[twin] = { ...joined[twin], relation: "=", sources };
        continue;
      }
      places.set(`${isPositive} ${shape}`, joined.length);
    }
    joined.push(row);
  }
  return joined;
}

/**
 * f and the conditions are functions of `variables`, which are numbered from 0. With `hides` off there are no switches
 * and no integers for roundings, so the rows are the comparisons as they were written. At a limit, some branches or
 * conditions are left as they are. Without conditions such a program would be of no use, and there is none.
 */
export function programOf(
  g: Graph,
  f: Node,
  conditions: readonly Node[],
  variables: readonly Node[],
  hides: boolean,
): Program | undefined {
  const build = (known: ReadonlySet<Node>): [Builder, Node] => {
    const most = variables.length + (hides ? PROGRAMS.hidden : 0);
    const builder = new Builder(g, [...variables], most, conditions.length === 0);
    for (const x of known) builder.integers.add(x);
    const objective = builder.convert(prepared(g, f, known), [], Use.OBJECTIVE);
    for (const [index, condition] of conditions.entries()) {
      builder.sources = [index];
      builder.require(prepared(g, condition, known), true, []);
    }
    return [builder, objective];
  };
  // Which variables are integers is known only after a first pass.
  try {
    const first = build(new Set());
    const whole = variables.filter((x) => first[0].integers.has(x));
    return finished(g, variables.length, ...(whole.length > 0 ? build(new Set(whole)) : first));
  } catch (error) {
    if (error instanceof TooLarge) return undefined;
    throw error;
  }
}

function finished(g: Graph, given: number, builder: Builder, objective: Node): Program {
  const { integers, switches, meanings } = builder;
  const hasBranch = (root: Node): boolean =>
    reachable([root]).some(({ op, args }) => op === select && !switches.has(args[0]));
  const guarded = (root: Node): Node => (hasBranch(root) ? narrowGuards(g, root) : root);
  const rows = withPairsJoined(g, builder.rows).map((row) => ({ ...row, body: guarded(row.body) }));
  return {
    objective: guarded(objective),
    rows,
    variables: builder.variables,
    given,
    integers,
    switches,
    meanings,
  };
}
