/** Draws a search, with the code that draws `igoc solve --report`. */

import { convergence } from "../../compiler/tools/report/convergence.js";
import { advice, constraints, counts, enclosure, facts, verdict } from "../../compiler/tools/report/findings.js";
import { type Landscape, landscape } from "../../compiler/tools/report/landscape.js";
import { html } from "../../compiler/tools/report/markup.js";
import { type Scene, View } from "../../compiler/tools/report/view.js";
import { count } from "../../compiler/tools/text/layout.js";
import { type Question, questionOf } from "../../compiler/tools/text/question.js";
import { minimize, type Problem, type Result } from "../../runtime/index.js";
import { element, show } from "./dom.js";
import type { Player } from "./player.js";

const MOST_BOXES = 1500;

/** The milliseconds that the page may spend on sampling f. */
const SAMPLING = 60;

/** As JSON, with each interval on one line. The time is left out, since it includes the pauses. */
const spelled = (result: Result): string =>
  JSON.stringify(
    result,
    (key, x) => (key === "seconds" ? undefined : x === Infinity || x === -Infinity ? `${x}` : x),
    2,
  ).replace(/\[\s+([^\s,[{]+),\s+([^\s,]+)\s+\]/g, "[$1, $2]");

export class Stage {
  private question: Question;
  private picture: Landscape;

  constructor(
    private readonly problem: Problem,
    private readonly maximize: boolean,
  ) {
    this.question = questionOf(problem, maximize);
    // Slices, close-ups and infinite bounds are drawn around a good point, which a short search finds.
    this.picture = this.paint(minimize(problem, { maximize, maxBoxes: 500, timeLimit: 0.03 }));
  }

  draw({ run, history, result, isPlaying }: Player): void {
    const progress = run.progress();
    const state = result ?? progress;
    const boxes = result?.optimizers?.map(({ box }) => box) ?? progress.boxes(MOST_BOXES);
    if (result) {
      this.question = questionOf(this.problem, this.maximize, result);
      // Curves, slices and close-ups pass through the best point, and that may have moved.
      this.picture = this.paint(result);
    }
    this.mark({ point: state.point, boxes });

    const doing = html`<p class="verdict">${isPlaying ? "Searching…" : "Paused."}</p>`;
    show("verdict", result ? verdict(result, this.question) : doing);
    const left = boxes.length < MOST_BOXES ? count(boxes.length) : `${count(MOST_BOXES)} shown`;
    const found = ["a solution", state.point ? "is proved to exist" : "none found"] as const;
    const isEmpty = result?.status === "empty";
    show(
      "state",
      facts([
        this.question.isSystem ? found : !isEmpty && enclosure(state, this.question),
        ...counts(state.stats),
        ["left", left],
      ]),
    );
    show("advice", result && advice(result, this.question));
    show("binding", result?.constraints && !this.question.isSystem && constraints(result, this.question));
    show("result", result && spelled(result));
    element("details").hidden = result === undefined;
    show("convergence", convergence(history.samples, "boxes"));
  }

  private paint(result: Result): Landscape {
    const picture = landscape(new View(this.problem, result, this.maximize), SAMPLING);
    show("landscape", picture.draw({ boxes: [], point: null }));
    return picture;
  }

  private mark(scene: Scene): void {
    const groups = element("landscape").querySelectorAll(".marks");
    for (const [k, panel] of this.picture.panels.entries()) groups[k].innerHTML = panel.marks(scene).source;
  }
}
