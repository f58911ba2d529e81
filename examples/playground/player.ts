/** Takes a search forward a frame at a time: slowly enough to watch at first, then ever faster. */
import { History } from "../../compiler/tools/report/history.js";
import type { Options, Problem, Result } from "../../runtime/index.js";
import { resolveOptions } from "../../runtime/options.js";
import { Run } from "../../runtime/run.js";
import { WITH_EXTRAS } from "../../runtime/search/extras.js";

/** Steps a second at the start, and the seconds in which that pace doubles. */
const [PACE, DOUBLING] = [6, 1];

/** The milliseconds of a frame that the search may take, so that the page keeps answering. */
const SHARE = 10;

export class Player {
  readonly run: Run;
  readonly history = new History();
  /** Set once the search has ended. */
  result: Result | undefined;

  private frame: number | undefined;
  private steps = 0;

  constructor(
    problem: Problem,
    options: Options,
    private readonly onChange: (player: Player) => void,
  ) {
    this.run = new Run(problem, resolveOptions(options), undefined, WITH_EXTRAS);
  }

  get isPlaying(): boolean {
    return this.frame !== undefined;
  }

  play(pace = PACE): void {
    let last = performance.now();
    let owed = 1;
    const tick = (): void => {
      const now = performance.now();
      // A hidden tab gets no frames, and should not be paid for them later.
      const seconds = Math.min((now - last) / 1000, 0.1);
      last = now;
      // A pace that grows in step with the count of steps doubles at a steady rate.
      owed += (pace + (this.steps * Math.LN2) / DOUBLING) * seconds;
      this.frame = requestAnimationFrame(tick);
      if (owed >= 1) this.advance(Math.floor(owed));
      owed %= 1;
    };
    this.cancel();
    if (this.result === undefined) this.frame = requestAnimationFrame(tick);
    this.onChange(this);
  }

  finish(): void {
    this.play(Number.MAX_SAFE_INTEGER);
  }

  pause(): void {
    this.cancel();
    this.onChange(this);
  }

  step(): void {
    this.cancel();
    this.advance(1);
  }

  cancel(): void {
    if (this.frame !== undefined) cancelAnimationFrame(this.frame);
    this.frame = undefined;
  }

  private advance(steps: number): void {
    const until = performance.now() + SHARE;
    for (let k = 0; k < steps && this.result === undefined && performance.now() < until; k++) {
      this.steps++;
      if (!this.run.advance(0)) this.result = this.run.result();
      this.history.record(this.result ?? this.run.progress());
    }
    if (this.result !== undefined) this.cancel();
    this.onChange(this);
  }
}
