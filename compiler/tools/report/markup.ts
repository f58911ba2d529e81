/** HTML and SVG from templates. A string is always text: only a template can make markup. */
import { printable } from "../../support/printable.js";

export class Markup {
  constructor(readonly source: string) {}
}

/** `false` and `undefined` leave nothing, so that `condition && html` works. */
export type Content = Markup | string | number | false | undefined | readonly Content[];

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (content === false || content === undefined) return "";
  if (typeof content === "object") return content.map(sourceOf).join("");
  return `${content}`
    .split(/\r?\n/)
    .map((line) => printable(line).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`))
    .join("\n");
}

/** Words up to this long are never broken. */
const LONGEST_WORD = 16;

/** Text whose long words may break at their joints, as in `shell_thickness` or `shellThickness`, or else anywhere. */
export function wrappable(text: string): Content {
  const pieces = new RegExp(`.{1,${LONGEST_WORD}}`, "gsu");
  return text.split(/(?<=\s)/).map((word) => {
    if (word.trimEnd().length <= LONGEST_WORD) return word;
    const parts = word.split(/(?<=[_,=+/)])|(?<=\*)(?!\*)|(?<=\p{Ll})(?=\p{Lu})/u);
    return parts.flatMap((part) => part.match(pieces) ?? []).map((part, k) => [k > 0 && html`<wbr>`, part]);
  });
}

export function html(parts: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(parts.map((part, k) => part.replace(/\n\s+/g, "\n") + sourceOf(contents[k])).join(""));
}
