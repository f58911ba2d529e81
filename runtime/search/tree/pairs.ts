/** The small form of tree dynamic programming, which a browser's main file has room for. programming.ts is the full one. */
import type { Decomposition } from "../../module/kernels.js";
import { Grade, type Kernel } from "../../module/problem.js";
import { errorUp, midpoint, sumDown, times } from "../../numeric/rounding.js";
import { PAIRS } from "../../tuning.js";
import type { SearchContext } from "../context.js";
import type { Cells, Findings, Task } from "./findings.js";

/** It takes only a tree of terms in two variables. */
export function* pairProgramming(context: SearchContext, decomposition: Decomposition, findings: Findings): Task {
  if (!context.model.links || !context.domain.outer.every(Number.isFinite)) return;
  findings.bytes = Math.min(PAIRS.memoryShare * context.budget.bytes, PAIRS.mostBytes);
  const tree = new PairProgramming(context, decomposition, findings.bytes / PAIRS.bytesPerPair);
  while (tree.advance(PAIRS.block)) {
    if (tree.useful) findings.cells = tree.cells;
    yield PAIRS.block * PAIRS.cost;
  }
  findings.cells = tree.cells;
}

interface BoundedLink {
  readonly parent: number;
  readonly child: number;
  readonly kernel: Kernel;
  /** For each pair of cells that is not ruled out, where the parent's cell and the child's start in their `ends`. */
  pairs: Int32Array;
  /** For each pair, the term is above a(parent) + b(child). This holds a at the two ends of its cell, then b. */
  bounds: Float64Array;
}

/**
 * On each pair of cells a term is bounded below by its mean-value form, which is concave. So on any choice of cells the
 * sum of the bounds is least at a corner, and two sweeps over the cells' *ends* find, for every pair, the least sum over
 * all ways of completing it. Pairs for which that is above the incumbent hold no minimizer. The rest are halved, and
 * the round repeats. An ∞ - ∞ on the way gives NaN, which spreads through `Math.min` and rules nothing out.
 */
export class PairProgramming {
  /** As of the last finished round. */
  readonly cells: Cells[];
  /** Whether a round has ruled anything out. */
  useful = false;

  private readonly links: BoundedLink[];
  /** The cells of the round under way, and how far its bounding has come. */
  private readonly ends: Float64Array[];
  private link = 0;
  private pair = 0;
  private rounds = 0;

  /** It stops for good rather than hold more than `mostPairs`. */
  constructor(
    private readonly context: SearchContext,
    { terms }: Decomposition,
    private readonly mostPairs: number,
  ) {
    const { domain, n } = context;
    this.ends = Array.from({ length: n }, (_, i) => domain.outer.slice(2 * i, 2 * i + 2));
    this.cells = this.ends.map((ends) => ({ ends, floors: Float64Array.of(-Infinity) }));
    this.links = terms.map(({ variables: [parent, child], gradient: kernel }) => ({
      parent,
      child,
      kernel,
      pairs: new Int32Array(2),
      bounds: new Float64Array(4),
    }));
  }

  /** Bounds this many pairs. Returns whether it will go on. */
  advance(quota: number): boolean {
    for (let left = quota; left > 0 && this.link < this.links.length; left--) {
      const link = this.links[this.link];
      if (2 * this.pair < link.pairs.length) this.bound(link, this.pair++);
      else {
        this.pair = 0;
        if (++this.link === this.links.length) this.finishRound();
      }
    }
    return this.link < this.links.length;
  }

  /** Takes the mean-value form, or the natural lower bound as a constant where that is higher on the whole. */
  private bound({ parent, child, kernel, pairs, bounds }: BoundedLink, p: number): void {
    const { memory, spare } = this.context;
    const { box, value, grade, gradient, centre, atCentre } = spare[0];
    for (let k = 0; k < 4; k += 2) {
      const ends = this.ends[k === 0 ? parent : child];
      memory[box + k] = ends[pairs[2 * p + k / 2]];
      memory[box + k + 1] = ends[pairs[2 * p + k / 2] + 1];
      memory[centre + k] = memory[centre + k + 1] = midpoint(memory[box + k], memory[box + k + 1]);
    }
    kernel(box, value, centre, atCentre);
    let sum = 0;
    for (let k = 0; k < 4; k++) {
      const step = memory[box + k] - memory[centre + k];
      const change = Math.min(times(memory[gradient + (k & 2)], step), times(memory[gradient + (k | 1)], step));
      // The step, the product and the margin's subtraction. A step is half a side, so it does not overflow.
      const least = change - errorUp(Math.abs(change), 3);
      bounds[4 * p + k] = k < 2 ? sumDown(memory[atCentre], least) : least;
      sum += bounds[4 * p + k];
    }
    if (memory[grade] >= Grade.CONTINUOUS && sum / 2 > memory[value]) return;
    bounds[4 * p] = bounds[4 * p + 1] = memory[grade + 1] === Grade.UNDEFINED ? Infinity : memory[value];
    bounds[4 * p + 2] = bounds[4 * p + 3] = 0;
  }

  private finishRound(): void {
    const { links, ends } = this;
    const filled = (i: number, value: number): Float64Array => new Float64Array(ends[i].length).fill(value);
    const totals = ends.map((_, i) => filled(i, 0));
    const messages = links.map(({ parent }) => filled(parent, Infinity));
    const floors = links.map(({ pairs }) => new Float64Array(pairs.length / 2));

    // From the leaves up, `totals` becomes the least sum over each variable's subtree, at each end of each cell.
    for (let e = links.length - 1; e >= 0; e--) {
      const { parent, child } = links[e];
      pass(links[e], 1, totals[child], messages[e], floors[e]);
      for (let k = 0; k < messages[e].length; k++) totals[parent][k] = sumDown(totals[parent][k], messages[e][k]);
    }
    // From the root down, `totals` and `floors` become bounds of all of f.
    for (const [e, link] of links.entries()) {
      // An infinite total says that no choice of cells passes through that end.
      const others = totals[link.parent].map((total, k) =>
        total === Infinity ? total : sumDown(total, -messages[e][k]),
      );
      const above = filled(link.child, Infinity);
      pass(link, 0, others, above, floors[e]);
      totals[link.child] = totals[link.child].map((total, k) => sumDown(total, above[k]));
    }
    this.suggestLowest(totals, floors);
    this.refine(totals, floors);
  }

  private suggestLowest(totals: readonly Float64Array[], floors: readonly Float64Array[]): void {
    const { context, ends } = this;
    const [node] = context.spare;
    const chosen = [totals[0].reduce((best, total, k) => (total < totals[0][best] ? k : best), 0) & ~1];
    for (const [e, { parent, child, pairs }] of this.links.entries()) {
      let best = -1;
      for (let p = 0; p < floors[e].length; p++) {
        if (pairs[2 * p] === chosen[parent] && (best < 0 || floors[e][p] < floors[e][best])) best = p;
      }
      chosen[child] = best < 0 ? 0 : pairs[2 * best + 1];
    }
    for (const [i, k] of chosen.entries()) context.memory.set(ends[i].subarray(k, k + 2), node.box + 2 * i);
    context.suggest(node);
  }

  /** Keeps the cells and pairs that can still reach the incumbent, and halves them for the next round. */
  private refine(totals: readonly Float64Array[], floors: readonly Float64Array[]): void {
    const incumbent = this.context.incumbent.value;
    const positions = totals.map((total, i) => {
      const [kept, floor, halves]: number[][] = [[], [], []];
      const position = new Int32Array(total.length).fill(-1);
      for (let k = 0; k < total.length; k += 2) {
        const [lo, hi, least] = [this.ends[i][k], this.ends[i][k + 1], Math.min(total[k], total[k + 1])];
        if (least > incumbent) continue;
        position[k] = halves.length;
        kept.push(lo, hi);
        floor.push(Math.min(least, Number.MAX_VALUE));
        halves.push(lo, midpoint(lo, hi), midpoint(lo, hi), hi);
      }
      this.useful ||= kept.length < total.length;
      this.cells[i] = { ends: Float64Array.from(kept), floors: Float64Array.from(floor) };
      this.ends[i] = Float64Array.from(halves);
      return position;
    });

    const survivors = floors.map((floor) => floor.reduce((count, least) => count + (least > incumbent ? 0 : 1), 0));
    const goesOn = 4 * survivors.reduce((a, b) => a + b) <= this.mostPairs && ++this.rounds < PAIRS.rounds;
    for (const [e, link] of this.links.entries()) {
      const halves = new Int32Array(goesOn ? 8 * survivors[e] : 0);
      let length = 0;
      for (let p = 0; goesOn && p < floors[e].length; p++) {
        const a = positions[link.parent][link.pairs[2 * p]];
        const b = positions[link.child][link.pairs[2 * p + 1]];
        for (let k = 0; k < 4 && !(floors[e][p] > incumbent) && a >= 0 && b >= 0; k++) {
          halves[length++] = a + (k & 2);
          halves[length++] = b + 2 * (k & 1);
        }
      }
      link.pairs = halves.subarray(0, length);
      link.bounds = new Float64Array(2 * length);
    }
    if (goesOn) this.link = 0;
  }
}

/**
 * Passes bounds across a link, from its parent (side 0) or its child (side 1). `source` bounds what lies beyond that
 * side, and `target` gets the least of that plus the term, at the other side's ends. `floors` gathers each pair's share.
 */
function pass(
  { pairs, bounds }: BoundedLink,
  side: number,
  source: Float64Array,
  target: Float64Array,
  floors: Float64Array,
): void {
  for (let p = 0; p < floors.length; p++) {
    const from = pairs[2 * p + side];
    const to = pairs[2 * p + 1 - side];
    const near = 4 * p + 2 * side;
    const far = near ^ 2;
    const least = Math.min(sumDown(source[from], bounds[near]), sumDown(source[from + 1], bounds[near + 1]));
    floors[p] = sumDown(floors[p], least);
    target[to] = Math.min(target[to], sumDown(least, bounds[far]));
    target[to + 1] = Math.min(target[to + 1], sumDown(least, bounds[far + 1]));
  }
}
