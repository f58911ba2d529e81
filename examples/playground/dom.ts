import { type Content, html } from "../../compiler/tools/report/markup.js";

export const element = <T extends HTMLElement = HTMLElement>(id: string): T => document.getElementById(id) as T;

/** Strings go in as text. Nothing is touched if it is unchanged, so a screen reader does not repeat it. */
export function show(id: string, content: Content): void {
  const { source } = html`${content}`;
  if (shown.get(id) !== source) element(id).innerHTML = source;
  shown.set(id, source);
}

const shown = new Map<string, string>();
