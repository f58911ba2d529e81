import type { Progress } from "../../../runtime/result.js";
import type { Observer, Stage } from "../../support/progress.js";
import { formatInterval } from "../text/decimal.js";
import { count, figure } from "../text/layout.js";
import { ERASE } from "./terminal.js";

/** Seconds between redraws, and before the first, so that a quick search does not flicker. */
const PERIOD = 0.1;

/** The same before the first drawing of a compile. Most end sooner. */
const PATIENCE = 1;

/** A line that wraps cannot be erased, and a number cut short would mislead, so whole parts go. */
function draw(stream: NodeJS.WriteStream, parts: string[]): void {
  while (parts.join("  ").length >= (stream.columns || 80) && parts.length > 0) parts.pop();
  stream.write(ERASE + parts.join("  "));
}

/** One line on a terminal while a long compile runs. It is erased after each stage, since a message may follow. */
export class CompileLine implements Observer {
  private stage: Stage = "reading";
  private operations = 0;
  private start = 0;
  private dueAt = Infinity;
  private isDrawn = false;

  constructor(
    private readonly stream: NodeJS.WriteStream,
    private readonly now = (): number => performance.now() / 1000,
  ) {}

  begin(stage: Stage): void {
    this.stage = stage;
    if (stage === "reading") [this.start, this.operations] = [this.now(), 0];
    this.dueAt = PATIENCE;
    this.pulse();
  }

  pulse(operations = this.operations): void {
    this.operations = operations;
    const seconds = this.now() - this.start;
    if (seconds < this.dueAt) return;
    [this.dueAt, this.isDrawn] = [seconds + PERIOD, true];
    draw(this.stream, [`${seconds.toFixed(1)} s`, `compiling: ${this.stage}`, `${count(operations)} operations`]);
  }

  end(): void {
    if (this.isDrawn) this.stream.write(ERASE);
    [this.dueAt, this.isDrawn] = [Infinity, false];
  }
}

/** One line on a terminal, redrawn as the search goes on. */
export class StatusLine {
  private drawnAt = 0;

  constructor(private readonly stream: NodeJS.WriteStream) {}

  readonly show = ({ optimum, waiting, stats }: Progress): void => {
    if (stats.seconds < this.drawnAt + PERIOD) return;
    this.drawnAt = stats.seconds;
    draw(this.stream, [
      `${stats.seconds.toFixed(1)} s`,
      formatInterval(optimum),
      `gap ${figure(optimum[0] < optimum[1] ? optimum[1] - optimum[0] : 0)}`,
      `${count(stats.boxes / stats.seconds)} boxes/s`,
      `${count(waiting)} waiting`,
    ]);
  };

  /** Puts a remark in place of the figures. */
  say(text: string): void {
    this.drawnAt = Infinity;
    this.stream.write(ERASE + text);
  }

  clear(): void {
    if (this.drawnAt > 0) this.stream.write(ERASE);
  }
}
