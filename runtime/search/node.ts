import { type NodeLayout, Output } from "../module/layout.js";
import type { Int } from "../numeric/arena.js";
import type { Contractible } from "../numeric/box-qp.js";
import { sumDown, sumUp } from "../numeric/rounding.js";
import { BRANCHING } from "../tuning.js";
import type { Domain } from "./domain.js";

/**
 * A node of the search tree while it is examined: a box, and where its enclosures lie in the machine's memory.
 *
 * Each side always holds a point within the true bounds, so a side never shrinks to a mere piece of a face.
 */
export class SearchNode implements Contractible {
  /** Indices into the memory, as `NodeLayout` has them. */
  readonly box: Int;
  /** The output of the `gradient` kernel on the box: f, its grade, its partials. They stay valid as the box shrinks. */
  readonly value: Int;
  readonly grade: Int;
  readonly gradient: Int;
  /** A point of the box, and the output of a kernel there. */
  readonly centre: Int;
  readonly atCentre: Int;
  readonly hessian: Int;

  /** May still hold a global minimizer. */
  alive = false;
  /** A lower bound of f on the box. */
  lower = 0;
  /** How often the node and its ancestors were taken from the queue. */
  depth = 0;
  /** The class of its size, by which expensive contractors are throttled. */
  sizeClass: Int = 0;
  /** The share of its volume that the box has kept since it was made. */
  kept = 1;
  /** While a throttled contractor runs, `kept` is its own share, and this is the share before it. */
  keptBefore = 1;
  /** An upper bound of f at the last centre, which breaks ties between equal lower bounds. */
  centreValue = 0;
  /** Rounding, not the box's width, is what limits the lower bound. */
  isAtRoundingLimit = false;
  /** `upperBound` has evaluated f at a centre. */
  hasCentre = false;
  /** `hessian` is filled in, and `atCentre` has the gradient at the midpoint. */
  hasHessian = false;
  /** Every constraint holds throughout the box, with each switch as it is. */
  isFeasible = true;
  /** They hold around it too, and no variable is an integer: only the bounds restrain a point of the box. */
  isInterior = true;
  /** A variable with a hole in its side: its values between `holeLo` and `holeHi` are ruled out. Or -1. */
  holeAxis: Int = -1;
  holeLo = 0;
  holeHi = 0;
  /** The side that a bounding test asks to have cut, or -1. And where, or NaN to leave that open. */
  axis: Int = -1;
  cut = 0;

  constructor(
    private readonly memory: Float64Array,
    private readonly domain: Domain,
    layout: NodeLayout,
    start: number,
    /** With constraints, what each side's width counts for beyond itself: 1 for an integer, and otherwise very little. */
    private readonly grains?: Float64Array,
  ) {
    this.box = start;
    this.value = start + layout.onBox + Output.VALUE;
    this.grade = start + layout.onBox + Output.GRADE;
    this.gradient = start + layout.onBox + Output.PARTIALS;
    this.centre = start + layout.centre;
    this.atCentre = start + layout.atCentre;
    this.hessian = start + layout.hessian;
  }

  reset(lower: number, depth: number): void {
    this.alive = true;
    this.lower = lower;
    this.depth = depth;
    this.kept = 1;
    this.centreValue = Infinity;
    this.isAtRoundingLimit = false;
    this.hasCentre = this.hasHessian = false;
    this.isFeasible = this.isInterior = this.grains === undefined;
    this.holeAxis = this.axis = -1;
  }

  /** Takes a lower bound, and applies the cut-off test. */
  bound(lower: number, incumbent: number): void {
    if (lower > this.lower) this.lower = lower;
    this.cutOff(incumbent);
  }

  /** The cut-off test: the box holds no minimizer if f is above the incumbent's value throughout. */
  cutOff(incumbent: number): void {
    if (this.lower > incumbent) this.alive = false;
  }

  /** Keeps only the part of side i within [lo, hi]. An end that is NaN changes nothing. Integers round inward. */
  shrink(i: Int, from: number, to: number): void {
    const { memory, grains } = this;
    const isInteger = grains !== undefined && grains[i] === 1;
    const lo = isInteger ? Math.ceil(from) + 0 : from;
    const hi = isInteger ? Math.floor(to) : to;
    const at = this.box + 2 * i;
    const oldLo = memory[at];
    const oldHi = memory[at + 1];
    if (!(lo > oldLo || hi < oldHi)) return;
    if (lo > hi || lo > oldHi || hi < oldLo) {
      this.alive = false;
      return;
    }
    const { inner } = this.domain;
    const newLo = lo > oldLo ? Math.max(oldLo, Math.min(lo, inner[2 * i + 1])) : oldLo;
    const newHi = hi < oldHi ? Math.min(oldHi, Math.max(hi, inner[2 * i])) : oldHi;
    memory[at] = newLo;
    memory[at + 1] = newHi;
    const grain = grains === undefined ? 0 : grains[i];
    const share = (newHi - newLo + grain) / (oldHi - oldLo + grain);
    if (share < 1) this.kept *= share;
  }

  /** Keeps only the part of side i where x_i - c_i can be within [lo, hi], for the centre c. */
  shrinkAround(i: Int, lo: number, hi: number): void {
    const at = this.centre + 2 * i;
    this.shrink(i, sumDown(this.memory[at], lo), sumUp(this.memory[at + 1], hi));
  }

  /** Keeps only the part of the box within the one at `memory[at]`. */
  intersect(at: Int): void {
    const { memory, box } = this;
    for (let k = 0, end = 2 * this.domain.size; k < end; k += 2) {
      const lo = memory[at + k];
      const hi = memory[at + k + 1];
      if (lo > memory[box + k] || hi < memory[box + k + 1]) this.shrink(k >> 1, lo, hi);
    }
  }

  /** Rules out the values of variable i strictly between `lo` and `hi`. Of several holes, the box keeps one. */
  exclude(i: Int, lo: number, hi: number): void {
    const sideLo = this.memory[this.box + 2 * i];
    const sideHi = this.memory[this.box + 2 * i + 1];
    const { inner } = this.domain;
    if (!(lo < hi)) return;
    if (lo < sideLo) this.shrink(i, hi, Infinity);
    else if (hi > sideHi) this.shrink(i, -Infinity, lo);
    else if (hi - lo > (this.holeAxis < 0 ? BRANCHING.hole : BRANCHING.laterHole) * (sideHi - sideLo)) {
      // A cut through a face would leave one child as it was.
      if (sideHi <= inner[2 * i] || sideLo >= inner[2 * i + 1]) return;
      this.holeAxis = i;
      this.holeLo = lo;
      this.holeHi = hi;
    }
  }
}

/** The nodes that a contractor is to work on. */
export class Batch {
  readonly nodes: SearchNode[];
  count: Int = 0;

  /** Native code cannot lengthen an array, so it starts with all the nodes that it may hold. */
  constructor(all: readonly SearchNode[] = []) {
    this.nodes = [...all];
  }

  add(node: SearchNode): void {
    this.nodes[this.count++] = node;
  }

  /** The node that shares a kernel call with node k, for an even k. The last may be its own partner. */
  partner(k: Int): SearchNode {
    return this.nodes[k + 1 < this.count ? k + 1 : k];
  }
}

/** An upper bound of |x_i - c_i| on a node's box, for its centre c. */
export function reachOf(memory: Float64Array, { box, centre }: SearchNode, i: Int): number {
  return Math.max(
    sumUp(memory[centre + 2 * i + 1], -memory[box + 2 * i]),
    sumUp(memory[box + 2 * i + 1], -memory[centre + 2 * i]),
  );
}
