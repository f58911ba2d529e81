import type { Progress } from "../../../runtime/result.js";
import { formatInterval } from "../text/decimal.js";
import { count, figure } from "../text/layout.js";

const ERASE = "\r\x1b[K";

/** Seconds between redraws, and before the first, so that a quick search does not flicker. */
const PERIOD = 0.1;

/** One line on a terminal, redrawn as the search goes on. */
export class StatusLine {
  private drawnAt = 0;

  constructor(private readonly stream: NodeJS.WriteStream) {}

  readonly show = ({ optimum, waiting, stats }: Progress): void => {
    if (stats.seconds < this.drawnAt + PERIOD) return;
    this.drawnAt = stats.seconds;
    const parts = [
      `${stats.seconds.toFixed(1)} s`,
      formatInterval(optimum),
      `gap ${figure(optimum[0] < optimum[1] ? optimum[1] - optimum[0] : 0)}`,
      `${count(stats.boxes / stats.seconds)} boxes/s`,
      `${count(waiting)} waiting`,
    ];
    // A line that wraps cannot be erased, and a number cut short would mislead, so whole parts go.
    while (parts.join("  ").length >= (this.stream.columns || 80) && parts.length > 0) parts.pop();
    this.stream.write(ERASE + parts.join("  "));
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
