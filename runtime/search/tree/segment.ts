/**
 * Some consecutive bags, which one thread takes through the rounds. A message between two segments has a copy in each,
 * and a *letter* takes its function from one to the other. A bag waits for its letters, so the sweeps are those of one thread.
 */
import type { Decomposition } from "../../module/kernels.js";
import { MOST_SIDES } from "../../module/problem.js";
import { TREE } from "../../tuning.js";
import type { SearchContext } from "../context.js";
import { Bag } from "./bag.js";
import type { Cells, Usage } from "./findings.js";
import { type Axis, Cell, type Grid, Limit } from "./grid.js";
import type { FromSegment, Letter, Order, Report, Share, ToSegment } from "./mail.js";
import { type Step, stepsOf } from "./shape.js";
import { Term } from "./term.js";

/** It yields the work that it has done, or nothing when it has to wait. */
type Round = Generator<number | undefined, void>;

/** A message is ready for the bag `to`. A leaf gets one from `NO_BAG`, and the root its own, which starts the way down. */
type Arrival = Letter | Pick<Letter, "from" | "to">;

const NO_BAG = -1;

function axesOf({ domain: { outer } }: SearchContext, { order, terms }: Decomposition, steps: readonly Step[]): Axis[] {
  const [inBags, inTerms] = [steps, terms].map((lists) => {
    const counts = new Int32Array(order.length);
    for (const { variables } of lists) for (const i of variables) counts[i]++;
    return counts;
  });
  // Halving a variable doubles the rows of its bags, and takes its terms' errors to a quarter. So one that is carried
  // through many bags, as the first of a ring is, stays coarser than the rest.
  return order.map((_, variable) => {
    const [lo, hi] = outer.subarray(2 * variable);
    const delay = lo < hi ? Math.floor(Math.log2(inBags[variable] / inTerms[variable]) / 2) : Infinity;
    return { variable, lo, hi, delay };
  });
}

function bagsOf(context: SearchContext, decomposition: Decomposition, steps: readonly Step[]): Bag[] {
  const axes = axesOf(context, decomposition, steps);
  const axesIn = ({ variables }: Pick<Step, "variables">): Axis[] => variables.map((i) => axes[i]);
  const sums = new Float64Array(TREE.block << MOST_SIDES);
  const bags: Bag[] = [];
  for (const step of steps) {
    const terms = step.terms.map((k) => new Term(axesIn(decomposition.terms[k]), decomposition.terms[k], context));
    bags.push(new Bag(axesIn(step), [...terms, ...step.below.map((place) => bags[place].message)], sums));
  }
  return bags;
}

function cellsOf({ data, width, bound }: Grid, cutOff: number): Cells {
  const [ends, floors]: number[][] = [[], []];
  const visit = (cell: number, above: number): void => {
    const floor = Math.min(above, data[cell + bound]);
    for (let child = data[cell + Cell.CHILDREN]; child < data[cell + Cell.END]; child += width) visit(child, floor);
    if (data[cell + Cell.END] || floor > cutOff) return;
    ends.push(data[cell + Cell.BOX], data[cell + Cell.BOX + 1]);
    floors.push(believed(floor));
  };
  visit(0, Infinity);
  return { ends, floors };
}

/** A sum as a lower bound. See `Limit`. */
const believed = (sum: number): number => (sum > Limit.LOWEST ? sum : -Infinity);

export class Segment implements Usage {
  bytes = 0;
  private readonly steps: readonly Step[];
  /** Of the others' bags it uses only some messages. */
  private readonly bags: readonly Bag[];
  private readonly own: readonly Bag[];
  /** A low point, in its own bags' variables. */
  private readonly point: Float64Array;
  private readonly arrivals: Arrival[] = [];
  private round: Round | undefined;
  private mostBytes = Infinity;

  constructor(
    private readonly context: SearchContext,
    decomposition: Decomposition,
    private readonly share: Share,
    private readonly send: (mail: FromSegment) => void,
  ) {
    this.steps = stepsOf(decomposition);
    this.bags = bagsOf(context, decomposition, this.steps);
    this.own = this.bags.slice(share.first, share.end);
    this.point = new Float64Array(context.n);
  }

  accept(mail: ToSegment): void {
    if (mail.kind === "letter") this.arrivals.push(mail);
    else if (mail.kind === "grant") this.mostBytes = mail.bytes;
    else this.round = this.perform(mail);
  }

  /** Does a little work, and returns how much. Returns nothing if it needs mail to go on. */
  work(): number | undefined {
    if (this.bytes > this.mostBytes) return undefined;
    const work = this.round?.next().value ?? undefined;
    if (this.bytes > this.mostBytes) this.send({ kind: "request", first: this.share.first, bytes: this.bytes });
    return work;
  }

  /** Each bag is swept once its messages have come, so that no branch of the tree waits for another. */
  private *perform({ round, cutOff, leastError }: Order): Round {
    const { context, steps, bags, own, point, arrivals } = this;
    const { first, end } = this.share;
    if (round > 1) {
      for (const bag of own) yield* bag.refine(cutOff, leastError, round, this);
      for (const grid of new Set(own.flatMap((bag) => bag.grids))) grid.collect(round);
    }
    const missing = steps.map(({ below }) => below.length);
    for (let to = first; to < end; to++) if (missing[to] === 0) arrivals.push({ from: NO_BAG, to });
    for (let left = own.length; left > 0; ) {
      while (arrivals.length === 0) yield;
      const arrival = arrivals.shift() as Arrival;
      const { from, to: place } = arrival;
      const { below, above = place } = steps[place];
      if ("data" in arrival) this.read(arrival);
      const isGoingDown = from >= place;
      if (isGoingDown) {
        yield* bags[place].sweepDown(cutOff, point);
        context.floor = Math.max(context.floor, believed(bags[place].lowest));
        for (const to of below) this.pass(place, to);
        left--;
      } else if (--missing[place] <= 0) {
        yield* bags[place].sweepUp();
        this.pass(place, above);
      }
    }
    this.send(this.report(cutOff));
  }

  private pass(from: number, to: number): void {
    if (this.share.first <= to && to < this.share.end) return void this.arrivals.push({ from, to });
    const { message } = this.bags[Math.min(from, to)];
    const point = from > to ? message.axes.map(({ variable }) => this.point[variable]) : [];
    this.send({ kind: "letter", from, to, data: message.copy(), point });
  }

  private read({ from, to, data, point }: Letter): void {
    const { message } = this.bags[Math.min(from, to)];
    message.receive(from < to ? message.bound : message.outside, data);
    for (const [k, x] of point.entries()) this.point[message.axes[k].variable] = x;
  }

  private report(cutOff: number): Report {
    const { own, point } = this;
    return {
      kind: "report",
      first: this.share.first,
      bytes: this.bytes,
      floor: this.context.floor,
      error: own.reduce((most, bag) => Math.max(most, bag.lowestError), 0),
      rows: own.reduce((sum, bag) => sum + bag.count, 0),
      sides: own.map(({ side }) => {
        const { variable } = side.axes[0];
        return { variable, x: point[variable], cells: cellsOf(side, cutOff) };
      }),
    };
  }
}
