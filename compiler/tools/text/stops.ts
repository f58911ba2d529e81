/** Why a search stopped short, and what would help. These sentences hold the user's names, so a page has to escape them. */
import type { Interval, Problem } from "../../../runtime/module/problem.js";
import type { Result } from "../../../runtime/result.js";
import { roundest } from "../../../runtime/search/branching.js";
import { type Obstacle, obstacleOf } from "../../ask/obstacle.js";
import { printable } from "../../support/printable.js";
import { distanceFromZero } from "./decimal.js";

export interface Stop {
  /** What follows "Stopped", if more is known than the result's `reason`. */
  readonly cause?: string;
  readonly advice: readonly string[];
}

const MOST_NAMED = 4;

function inWords(items: readonly string[]): string {
  const shown =
    items.length > MOST_NAMED ? [...items.slice(0, MOST_NAMED - 1), `${items.length - MOST_NAMED + 1} more`] : items;
  return shown.length > 1 ? `${shown.slice(0, -1).join(", ")} and ${shown.at(-1)}` : shown[0];
}

const short = (x: number, digits = 6): string => `${Number(x.toPrecision(digits))}`.replace("e+", "e");

/** As a shell takes it. */
const quoted = (text: string): string => (/^[\w.,=-]*$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);

/** A narrow side is named by its roundest point. One that is only a few doubles from 0 is at 0. */
function placeOf(name: string, [lo, hi]: Interval): string {
  if (hi - lo > 1e-3 * Math.max(1, -lo, hi)) return `${name} in [${short(lo, 3)}, ${short(hi, 3)}]`;
  return `${name} = ${Math.max(-lo, hi) < 1e-100 ? 0 : short(roundest(lo, hi))}`;
}

/** How to make room for a point that can be proved feasible. */
export function leeway({ structure }: Problem): string {
  return structure?.models.some(({ constraints }) => constraints?.rows.some(({ isRelaxable }) => isRelaxable))
    ? "If equations need not be exact, --equality-tolerance 1e-8 takes each to within that."
    : "If the constraints need not hold exactly, loosen them a little, as in a <= b + 1e-8.";
}

class Explanation {
  private readonly names: readonly string[];

  constructor(
    private readonly problem: Problem,
    private readonly result: Result,
    private readonly maximize: boolean,
  ) {
    this.names = problem.variables.map(printable);
  }

  of(obstacle: Obstacle): Stop {
    const { reason, optimum } = this.result;
    const gap = 1.01 * (optimum[1] - optimum[0]);
    const looser = gap > 0 && gap < Infinity ? `--tolerance ${distanceFromZero([0, gap])}` : undefined;
    const accept = looser ? [`If the interval above will do, ${looser} accepts it.`] : [];
    const side = this.maximize ? "above" : "below";
    switch (obstacle.cause) {
      case "no bound": {
        const ways = obstacle.variables.map((i, k) => `${this.names[i]} goes to ${obstacle.ends[k] * Infinity}`);
        const what = this.problem.isSystem
          ? "solutions could not be ruled out"
          : `f could not be bounded ${looser ? "closely" : side}`;
        const flag = obstacle.variables.slice(0, MOST_NAMED).map((i) => this.finiteBounds(i));
        const advice = `Give ${inWords(obstacle.variables.map((i) => this.names[i]))} finite bounds, such as --bounds ${quoted(flag.join(","))}.`;
        return { cause: `${what} as ${inWords(ways)}`, advice: [...this.runaway(), advice] };
      }
      case "pole":
        return {
          cause: `f could not be bounded ${side} ${this.where(obstacle)}`,
          advice: [...this.runaway(), this.keepAway(obstacle, "f may have a pole there, or overflow")],
        };
      case "edge":
        return {
          cause: `f could not be bounded closely ${this.where(obstacle)}, where its domain may end`,
          advice: [this.keepAway(obstacle, "Rounding leaves it open which points there belong"), ...accept],
        };
      case "jump":
        return {
          cause: `f may jump ${this.where(obstacle)}, and rounding leaves it open on which side a point lies`,
          advice: ["Solve each side of the jump alone, with --bounds that keep clear of it.", ...accept],
        };
      case "constraints":
        return {
          cause: `rounding leaves it open whether ${inWords(obstacle.constraints.map((name) => `\`${printable(name)}\``))} can hold ${this.where(obstacle)}`,
          advice: [leeway(this.problem), ...accept],
        };
      case "rounding":
        return {
          cause: `the rounding error in f exceeds the tolerance ${this.where(obstacle)}`,
          advice: [...accept, "For a narrower one, write f so that large terms do not cancel."],
        };
      case "work":
        return { advice: reason === "interrupted" ? [] : [this.moreWork()] };
    }
  }

  private where(obstacle: Obstacle): string {
    const { box } = obstacle;
    const all = "variables" in obstacle && obstacle.variables.length > 0 ? obstacle.variables : [...box.keys()];
    const places = all.map((i) => placeOf(this.names[i], box[i]));
    return `${places.some((place) => place.endsWith("]")) ? "for" : "near"} ${inWords(places)}`;
  }

  /** Bounds that keep a variable's own finite end, and hold the best point unless that has run off. */
  private finiteBounds(i: number): string {
    const x = this.result.point?.[i] ?? 0;
    const ends = [...this.problem.bounds[i].filter(Number.isFinite), Math.abs(x) < 1e6 ? x : 0];
    const reach = 10 ** Math.ceil(Math.log10(10 * Math.max(100, ...ends.map(Math.abs))));
    const [lo, hi] = this.problem.bounds[i].map((end) =>
      Number.isFinite(end) ? short(end, 15) : short(Math.sign(end) * Math.min(reach, 1e308)),
    );
    return `${this.names[i]}=${lo}..${hi}`;
  }

  private runaway(): string[] {
    const [lo, hi] = this.result.optimum;
    const isFar = this.maximize ? hi === Infinity && lo > 1e100 : lo === -Infinity && hi < -1e100;
    const noun = this.maximize ? "maximum" : "minimum";
    return isFar ? [`f goes ${this.maximize ? "above 1e100" : "below -1e100"}, so it seems to have no ${noun}.`] : [];
  }

  /** If the place is at a bound, moving that bound in will do. */
  private keepAway({ box, variables }: Obstacle & { variables: readonly number[] }, why: string): string {
    for (const i of variables) {
      const [lo, hi] = this.problem.bounds[i];
      const step = 10 ** Math.floor(Math.log10(Math.min(hi - lo, 1)) - 6);
      const [isLow, isHigh] = [box[i][1] - lo < step, hi - box[i][0] < step];
      const ends = [isLow ? lo + step : lo, isHigh ? hi - step : hi].map((end) => short(end, 15));
      if (lo < hi && isLow !== isHigh)
        return `${why}. Keep ${this.names[i]} off that bound, as in --bounds ${quoted(`${this.names[i]}=${ends.join("..")}`)}.`;
    }
    return `${why}. Keep that place out, with --bounds or --subject-to.`;
  }

  private moreWork(): string {
    const { reason } = this.result;
    const flag = reason === "time" ? "--time-limit" : `--max-${reason}`;
    return `Try a larger ${flag}, narrower --bounds or a larger --tolerance. --checkpoint saves a search, to be resumed.`;
  }
}

/** `problem` has the values of its parameters. */
export function explainStop(problem: Problem, result: Result, maximize: boolean): Stop | undefined {
  const obstacle = obstacleOf(problem, result, maximize);
  return obstacle && new Explanation(problem, result, maximize).of(obstacle);
}
