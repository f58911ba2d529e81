/** The form's state as the fragment of a URL, which a browser sends to no server. A link may come from anyone. */
import { count } from "../../compiler/tools/text/layout.js";

const MOST_CHARACTERS = 30_000;

const FIELDS = ["function", "bounds", "constraints", "maximize", "method", "rule", "tolerance"] as const;

export type Field = (typeof FIELDS)[number];
export type State = Record<Field, string>;

/** The values that each field may have. One that is not listed takes any text. */
export type Choices = Partial<Record<Field, readonly string[]>>;

/** Its message is a sentence for the reader. */
export class LinkError extends Error {}

const isField = (name: string): name is Field => (FIELDS as readonly string[]).includes(name);

const quoted = (text: string): string => `“${text.length > 24 ? `${text.slice(0, 24)}…` : text}”`;

function checkLength({ length }: string): void {
  if (length > MOST_CHARACTERS)
    throw new LinkError(`It comes to ${count(length)} characters, and a link may have ${count(MOST_CHARACTERS)}.`);
}

/** Without the `#`. Empty fields are left out. */
export function fragmentOf(state: State): string {
  const fragment = `${new URLSearchParams(FIELDS.flatMap((name) => (state[name] ? [[name, state[name]]] : [])))}`;
  checkLength(fragment);
  return fragment;
}

/** Gives only the fields that the link has. */
export function readFragment(fragment: string, choices: Choices): Partial<State> {
  checkLength(fragment);
  try {
    // URLSearchParams would let a broken escape through, as other text.
    decodeURIComponent(fragment);
  } catch {
    throw new LinkError("It has a broken % escape, so it may have been cut short.");
  }
  const state: Partial<State> = {};
  for (const [name, value] of new URLSearchParams(fragment)) {
    if (!isField(name)) throw new LinkError(`There is no field ${quoted(name)}. The fields are ${FIELDS.join(", ")}.`);
    if (name in state) throw new LinkError(`It gives ${name} twice.`);
    if (choices[name]?.includes(value) === false)
      throw new LinkError(`Its ${name} is ${quoted(value)}, and must be one of ${choices[name].join(", ")}.`);
    state[name] = value;
  }
  if (!state.function && !state.constraints && !state.bounds) throw new LinkError("It has no function.");
  return state;
}
