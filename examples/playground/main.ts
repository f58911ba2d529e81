/** The playground's form and buttons. */
import { type Compiled, compile } from "../../compiler/index.js";
import { counts, table } from "../../compiler/tools/report/findings.js";
import { html } from "../../compiler/tools/report/markup.js";
import { STYLE } from "../../compiler/tools/report/style.js";
import type { Method, Rule } from "../../runtime/index.js";
import { restoreForm, saveForm } from "./address.js";
import { element, show } from "./dom.js";
import { showError, showNotes } from "./notes.js";
import { Player } from "./player.js";
import { PRESETS, type Preset } from "./presets.js";
import { forgetSpeed, measureSpeed, type Source } from "./speed.js";
import { Stage } from "./stage.js";

/** Milliseconds without a key, after which the text is compiled. */
const TYPING = 350;
const MEMORY_MIB = 256;

const form = element<HTMLFormElement>("form");
const [text, constraints] = ["function", "constraints"].map(element<HTMLTextAreaElement>);
const [bounds, maximize] = ["bounds", "maximize"].map(element<HTMLInputElement>);
const [method, tolerance] = ["method", "tolerance"].map(element<HTMLSelectElement>);

/** What the form's text has compiled to, with the finished searches on it. Undefined while it has an error. */
let current: { problem: Compiled; stage: Stage; runs: Map<string, [string, string][]> } | undefined;
let player: Player | undefined;
let typing: number | undefined;

/** What `compile` is given. With constraints, a blank function makes them a system. */
function source(): Source {
  const lines = constraints.value.split("\n").filter((line) => line.trim() !== "");
  const subjectTo = lines.length > 0 ? lines : undefined;
  return {
    text: subjectTo && text.value.trim() === "" ? "0" : text.value,
    bounds: bounds.value.trim() || undefined,
    subjectTo,
  };
}

const constraintsOf = ({ subjectTo = [] }: Preset): string => subjectTo.join("\n");
const isForOneVariable = (name: string): boolean => name === "prune" || name === "bisect";

function showRuns(): void {
  const runs = [...(current?.runs ?? [])];
  const rows = runs.map(([name, figures]) => [
    name.split(" ").map((part) => html`<span class="whole-word">${part}</span> `),
    ...figures.map(([, figure]) => figure),
  ]);
  show("runs", runs.length > 0 && table(["method", ...runs[0][1].map(([heading]) => heading)], rows));
}

/** Sets up a search by the form's choices, and takes no step. */
function rewind(): Player | undefined {
  player?.cancel();
  if (current === undefined) return undefined;
  const { problem, stage, runs } = current;
  const rule = new FormData(form).get("rule") as Rule | null;
  const name = [method.value, rule, tolerance.value].filter(Boolean).join(" · ");
  const options = { method: method.value as Method, rule: rule ?? undefined, maximize: maximize.checked };
  const limits = { tolerance: Number(tolerance.value), maxMemory: MEMORY_MIB };
  player = new Player(problem, { ...options, ...limits }, (changed) => {
    const { result, isPlaying } = changed;
    stage.draw(changed);
    show("play", result ? "Replay" : isPlaying ? "Pause" : "Play");
    if (result) runs.set(result.reason ? `${name}, stopped` : name, counts(result.stats));
    showRuns();
  });
  return player;
}

function start(): void {
  element<HTMLFieldSetElement>("rules").disabled =
    isForOneVariable(method.value) || current?.problem.constraints !== undefined;
  if (matchMedia("(prefers-reduced-motion: reduce)").matches) rewind()?.finish();
  else rewind()?.play();
}

async function recompile(): Promise<void> {
  clearTimeout(typing);
  player?.cancel();
  forgetSpeed();
  for (const [k, button] of [...element("presets").children].entries()) {
    const preset = PRESETS[k];
    button.ariaPressed = `${preset.text === text.value && preset.bounds === bounds.value && constraintsOf(preset) === constraints.value}`;
  }
  try {
    const { text: objective, ...options } = source();
    const problem = await compile(objective, options);
    showNotes("warning", problem.warnings);
    for (const option of method.options) {
      option.disabled = problem.constraints
        ? option.value !== "auto"
        : isForOneVariable(option.value) && problem.variables.length !== 1;
    }
    if (method.selectedOptions[0].disabled)
      method.selectedIndex = [...method.options].findIndex(({ disabled }) => !disabled);
    element("closing").hidden = problem.isSystem === true;
    current = { problem, stage: new Stage(problem, maximize.checked), runs: new Map() };
    start();
  } catch (error) {
    current = player = undefined;
    showError(error);
  }
  // The last picture stays, faded, so that the page does not jump while one types.
  for (const id of ["stage", "closing", "tally", "race"]) {
    element(id).classList.toggle("stale", current === undefined);
    element(id).inert = current === undefined;
  }
}

function fill(preset: Preset): void {
  text.value = preset.text;
  bounds.value = preset.bounds;
  constraints.value = constraintsOf(preset);
}

/** The address is saved first, so that a reload loses nothing while a long function compiles. */
function edited(): void {
  saveForm();
  recompile();
}

document.head.prepend(Object.assign(document.createElement("style"), { textContent: STYLE }));

show(
  "presets",
  PRESETS.map(({ name }) => html`<button type="button">${name}</button>`),
);
for (const [k, button] of element("presets").querySelectorAll("button").entries())
  button.onclick = () => {
    fill(PRESETS[k]);
    edited();
  };

form.oninput = ({ target }) => {
  if (target === maximize) edited();
  else if (target !== text && target !== bounds && target !== constraints) {
    saveForm();
    start();
  } else {
    clearTimeout(typing);
    typing = window.setTimeout(edited, TYPING);
  }
};
form.onsubmit = (event) => {
  event.preventDefault();
  edited();
};

const unfinished = (): Player | undefined => (player?.result ? rewind() : player);
element("play").onclick = () => (player?.isPlaying ? player.pause() : unfinished()?.play());
element("step").onclick = () => unfinished()?.step();
element("finish").onclick = () => player?.finish();
element("measure").onclick = () => measureSpeed(source());

window.onhashchange = () => restoreForm() && recompile();

if (!restoreForm()) fill(PRESETS[0]);
recompile();
