/**
 * Enclosures at singular ends. Where a box reaches a pole, a hole or infinity, the natural enclosure of a node can be
 * ∞ - ∞, 0 × ∞, 0 / 0 or ∞ / ∞, however narrow the box. Such a node is also written as a series in the scales of that
 * end, in which the dominant one is factored out, and the two enclosures are met.
 *
 * Only enclosures change. The domain, the grade and the derivatives are still those of f as it was written.
 */
import { Grade } from "../../../runtime/module/problem.js";
import type { Graph } from "../../graph/graph.js";
import { type Node, NodeSet, NodeTable, reachable } from "../../graph/node.js";
import { add, div, mul, sub } from "../../graph/ops/arithmetic.js";
import { log, log1p, log2, log10 } from "../../graph/ops/exponential.js";
import { variable } from "../../graph/ops/leaves.js";
import { pow } from "../../graph/ops/powers.js";
import { heldWithin } from "../../graph/ops/sets.js";
import { append } from "../../graph/sums.js";
import { variablesOf } from "../../graph/support.js";
import { ENDS } from "../../tuning.js";
import { Expansion, isExpandable } from "./expansion.js";
import { isMet, isTransparent, type Place, placesOf, plainAt } from "./places.js";
import { type Series, SeriesAlgebra, type Term } from "./series.js";
import { joined, type Side, sharpened, sidesOf } from "./sides.js";
import { atOrdinaryPoint, distanceOf, holds, isBounded, type Survey, survey } from "./survey.js";

/** A side, with the nodes that vary along it, and their ranges near its end. */
interface Approach {
  readonly side: Side;
  readonly varying: NodeSet;
  /** With all else at an ordinary point, and with all else anywhere. */
  readonly typical: Survey;
  readonly anywhere: Survey;
}

/** Whether the node's own operation loses all that is known of it, near the end. */
function isIndeterminate(node: Node, { side, varying, typical, anywhere }: Approach): boolean {
  const { op, args } = node;
  if ([log, log1p, log2, log10].includes(op)) {
    // Within finite bounds, only overflow or underflow makes a logarithm infinite far out.
    const hasBounds = [...side.lines.keys()].every((x) => x.op === variable && isBounded(x.range));
    return side.direction > 0 && hasBounds && !isBounded(typical(node));
  }
  if (![add, sub, mul, div, pow].includes(op) || !args.every((arg) => varying.has(arg))) return false;
  const [a, b] = args.map(typical);
  const [isHuge, isSmall] = [[a, b].map((x) => !isBounded(x)), [a, b].map((x) => holds(x, 0))];
  if (op === mul) return (isHuge[0] && isSmall[1]) || (isSmall[0] && isHuge[1]);
  if (op === div) return (isHuge[0] && isHuge[1]) || (isSmall[0] && isSmall[1]);
  if (op === pow) return ((isSmall[0] || isHuge[0]) && isSmall[1]) || (holds(a, 1) && isHuge[1]);
  const { lo, hi } = anywhere(node);
  return isHuge[0] && isHuge[1] && lo === -Infinity && hi === Infinity;
}

/** A corner is of no use to a node that lacks one of its variables, or to one such as x - y, whose operands share none. */
function isEntangled(node: Node, variables: readonly Node[]): boolean {
  const [a, b = a] = node.args.map((arg) => variablesOf(arg));
  return (
    variables.every((x) => a.includes(x) || b.includes(x)) && variables.some((x) => a.includes(x) && b.includes(x))
  );
}

/** The sides of a point leave out the point itself, so the node must be undefined there. Far out, a bounded one is left alone. */
function suits(g: Graph, node: Node, { quantities, at }: Place): boolean {
  if (quantities.length > 1 && !isEntangled(node, quantities)) return false;
  return at ? g.grade(plainAt(g, node, quantities, at)).range.hi === Grade.UNDEFINED : !isBounded(node.range);
}

class Ends {
  /** Further enclosures of some nodes, in terms of the nodes below them. */
  readonly forms = new Map<Node, Node[]>();
  /** There is a list for each of the function's own nodes, and for no other. */
  private readonly users = new NodeTable<Node[]>();
  private readonly ordinary = atOrdinaryPoint();
  private readonly sharper = new Map<Node, Node>();
  /** How many more nodes and terms may be made or looked at. */
  private budget: number;

  constructor(
    private readonly g: Graph,
    private readonly root: Node,
    nodes: readonly Node[],
  ) {
    this.budget = Math.min(ENDS.work + ENDS.workPerNode * nodes.length, ENDS.mostWork);
    for (const node of nodes) {
      this.users.set(node, []);
      for (const arg of operandsOf(node)) this.users.get(arg)?.push(node);
    }
  }

  /** Gives a form to each outermost node that needs one at this place, and can have one. */
  treat(place: Place): void {
    const { g } = this;
    if (this.budget < 0) return;
    const [sides, covers] = sidesOf(g, place, this.ordinary);
    const varying = new NodeSet();
    const above = place.quantities.filter((quantity) => varying.add(quantity));
    for (const node of above) for (const user of this.users.get(node) ?? []) if (varying.add(user)) above.push(user);
    this.budget -= above.length;
    const isHeld = (node: Node): boolean => node.isConstant || (this.users.has(node) && !varying.has(node));
    const approaches = sides.map((side): Approach => {
      const near = (elsewhere: Survey): Survey =>
        survey((node) => side.near.get(node) ?? (isHeld(node) ? elsewhere(node) : undefined));
      return { side, varying, typical: near(this.ordinary), anywhere: near((node) => node.range) };
    });

    const open = new NodeSet();
    open.add(this.root);
    for (const node of above.sort((a, b) => b.id - a.id)) {
      if (this.budget < 0) return;
      if (!open.has(node) || isMet(node) || place.quantities.includes(node)) continue;
      const needy = approaches.filter((approach) => isIndeterminate(node, approach));
      if (needy.length > 0) this.budget -= reachable([node], (other) => other.isConstant).length;
      const form = needy.length > 0 && suits(g, node, place) ? this.formOf(node, approaches, needy) : undefined;
      if (form) append(this.forms, node, g.decide(covers, form, g.interval(-Infinity, Infinity)));
      else for (const arg of node.args) open.add(arg);
    }
  }

  /** The node's enclosure on all sides, if that settles it on one that is in need. */
  private formOf(node: Node, approaches: readonly Approach[], needy: readonly Approach[]): Node | undefined {
    const { g } = this;
    const found = new Map(needy.map((approach) => [approach, this.settling(node, approach)]));
    const forms = [...found.values()].some(Boolean)
      ? approaches.flatMap((approach) => {
          const { form, isNowhere } = found.get(approach) ?? this.expanded(node, approach, 0);
          return isNowhere ? [] : [[approach.side, form] as const];
        })
      : [];
    return forms.length > 0 ? joined(g, forms) : undefined;
  }

  /** The expansion of least order that has a sign or a bound near the end. One with a limit gets a few terms more. */
  private settling(node: Node, approach: Approach): Expanded | undefined {
    for (const order of ENDS.orders) {
      const before = this.budget;
      const found = this.expanded(node, approach, order);
      const range = approach.typical(found.form);
      if (found.isNowhere) return undefined;
      if (isBounded(range)) return order > 0 ? this.expanded(node, approach, order + ENDS.furtherTerms) : found;
      if (distanceOf(range) > distanceOf(approach.typical(node))) return found;
      const isCheap = before - this.budget <= ENDS.workPerOrder;
      if (!found.isTruncated || !isCheap || !mayGain(found.series, approach.typical)) return undefined;
    }
    return undefined;
  }

  private expanded(root: Node, { side, varying }: Approach, order: number): Expanded {
    const { g } = this;
    const pay = (): void => {
      algebra.work += ENDS.workPerCell;
    };
    const algebra = new SeriesAlgebra(g, side.size, side.direction, order + ENDS.terms, (coefficient) => {
      const known = this.sharper.get(coefficient) ?? sharpened(g, coefficient, side, pay);
      this.sharper.set(coefficient, known);
      return known;
    });
    const expansion = new Expansion(g, algebra, order);
    const series = new NodeTable<Series>();
    for (const [u, [offset, slope]] of side.lines) series.set(u, algebra.line(offset, slope));
    const isFree = (node: Node): boolean => !varying.has(node);
    const seriesOf = (node: Node): Series => series.get(node) ?? algebra.level(node);
    const entire = g.interval(-Infinity, Infinity);
    const [budget, sizeBefore] = [this.budget, g.size];
    const nodes = strictlyBelow(root, (other) => isFree(other) || side.lines.has(other));
    for (const [done, node] of nodes.entries()) {
      const spent = algebra.work + (g.size - sizeBefore);
      const isHopeless = done >= ENDS.sample && (spent / done) * nodes.length > ENDS.overrun * budget;
      this.budget = isHopeless ? -1 : budget - spent;
      if (this.budget < 0) return { form: entire, series: [], isTruncated: false, isNowhere: false };
      const operands = node.args.map(seriesOf);
      series.set(node, isTransparent(node) ? operands[0] : expansion.of(node, operands, isFree));
    }
    const value = algebra.valueOf(seriesOf(root));
    this.budget = budget - algebra.work - (g.size - sizeBefore);
    const form = [...algebra.conditions].reduceRight((rest, condition) => g.decide(condition, rest, entire), value);
    return { form, series: seriesOf(root), isTruncated: expansion.isTruncated, isNowhere: expansion.isNowhere };
  }
}

interface Expanded extends Pick<Expansion, "isTruncated" | "isNowhere"> {
  readonly form: Node;
  readonly series: Series;
}

const hasRoughScale = ({ scale }: Term): boolean => scale.exponent.some((term) => term.isRough || hasRoughScale(term));

/**
 * A higher order changes only what a rough term stands for. That matters if it leads, or may hide a larger scale. And
 * it is no cure for a leading coefficient that has no sign.
 */
function mayGain(series: Series, near: Survey): boolean {
  const [lead, ...rest] = series;
  if (lead === undefined || lead.isRough || series.some(hasRoughScale)) return true;
  const hides = ({ coefficient, isRough }: Term): boolean => isRough === true && !isBounded(near(coefficient));
  return !holds(near(lead.coefficient), 0) && rest.some(hides);
}

/** The operands that make a node's value. */
const operandsOf = (node: Node): readonly Node[] => (isMet(node) ? [node.args[0]] : node.args);

/** Those of the root's nodes that make its value, without the ones that only enclose it again. */
function valued(nodes: readonly Node[], root: Node): Node[] {
  const found = new NodeSet();
  found.add(root);
  for (const node of nodes.toReversed()) if (found.has(node)) for (const arg of operandsOf(node)) found.add(arg);
  return nodes.filter((node) => found.has(node));
}

/** The nodes that are defined wherever the root is, operands first. Those that `skip` accepts are left out. */
function strictlyBelow(root: Node, skip: (node: Node) => boolean): Node[] {
  const [found, seen] = [[root], new NodeSet()];
  for (const node of found) {
    const operands = isTransparent(node) ? [node.args[0]] : isExpandable(node) ? node.args : [];
    for (const arg of operands) if (!skip(arg) && seen.add(arg)) found.push(arg);
  }
  return found.sort((a, b) => a.id - b.id);
}

/** The same function, with a second enclosure of each node that is indeterminate at an end. */
export function withSingularEnds(g: Graph, root: Node, isWanted: (place: Place) => boolean = () => true): Node {
  const nodes = reachable([root], (node) => node.isConstant);
  const places = placesOf(g, root, valued(nodes, root)).filter(isWanted);
  if (places.length === 0) return root;
  const ends = new Ends(g, root, nodes);
  for (const place of places) ends.treat(place);
  if (ends.forms.size === 0) return root;

  const images = new NodeTable<Node>();
  return g.rewrite([root], (node, args) => {
    for (const [i, arg] of args.entries()) images.set(node.args[i], arg);
    const forms = ends.forms.get(node);
    if (forms === undefined) return undefined;
    // On a box where the node has no value, the two need not overlap. The form then prevails, so that a box that
    // is a hole alone has the limit there. It stays within the range, for which later operations are specialised.
    return g
      .rewrite(
        forms,
        (other) => images.get(other),
        (other) => other.isConstant,
      )
      .reduce(
        (known, form) =>
          g.apply(heldWithin, [known, g.apply(heldWithin, [form, g.interval(known.range.lo, known.range.hi)])]),
        g.apply(node.op, args, node.parameter),
      );
  })[0];
}
