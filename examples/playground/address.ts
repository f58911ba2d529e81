/** Keeps the form and the address bar in step. A link's text only ever becomes the `value` of a control. */
import { html } from "../../compiler/tools/report/markup.js";
import { element, show } from "./dom.js";
import { type Choices, fragmentOf, LinkError, readFragment, type State } from "./link.js";

const form = element<HTMLFormElement>("form");
const maximize = element<HTMLInputElement>("maximize");
const rules = form.elements.namedItem("rule") as RadioNodeList;
const TEXTS = ["function", "bounds", "constraints", "method", "tolerance"] as const;

const valuesOf = (controls: Iterable<Node>): string[] => [...controls].map((each) => (each as HTMLInputElement).value);

const CHOICES: Choices = {
  maximize: ["true", "false"],
  method: valuesOf(element<HTMLSelectElement>("method").options),
  rule: valuesOf(rules),
  tolerance: valuesOf(element<HTMLSelectElement>("tolerance").options),
};

function stateOfForm(): State {
  const texts = Object.fromEntries(TEXTS.map((id) => [id, element<HTMLInputElement>(id).value]));
  return { ...texts, rule: rules.value, maximize: maximize.checked ? "true" : "" } as State;
}

function complain(what: string, error: unknown): void {
  if (!(error instanceof LinkError)) throw error;
  show("link-notes", html`<p class="error">${what} ${error.message}</p>`);
}

/** It replaces the entry in the history, so that Back leaves the page and does not undo each key. */
export function saveForm(): void {
  let fragment = "";
  try {
    const state = stateOfForm();
    if (state.function || state.bounds || state.constraints) fragment = `#${fragmentOf(state)}`;
    show("link-notes", "");
  } catch (error) {
    complain("This problem is not kept in the address, and a reload will lose it.", error);
  }
  history.replaceState(null, "", location.pathname + location.search + fragment);
}

/** Whether the address held a problem. If not, the form is left as it was. */
export function restoreForm(): boolean {
  show("link-notes", "");
  if (location.hash === "") return false;
  try {
    const state = readFragment(location.hash.slice(1), CHOICES);
    form.reset();
    for (const id of TEXTS) if (state[id] !== undefined) element<HTMLInputElement>(id).value = state[id];
    if (state.rule !== undefined) rules.value = state.rule;
    maximize.checked = state.maximize === "true";
    return true;
  } catch (error) {
    complain("This link could not be opened, so the problem below is not the link's.", error);
    return false;
  }
}
