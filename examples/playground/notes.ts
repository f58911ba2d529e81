/** Errors and warnings, under the field that caused them. */
import { CompileError, type Diagnostic } from "../../compiler/index.js";
import { html, type Markup } from "../../compiler/tools/report/markup.js";
import { element, show } from "./dom.js";

const FIELDS = ["function", "bounds", "constraints"] as const;
const CONTEXT = 24;
const LONGEST_MARK = 120;
const MOST_WARNINGS = 2;

const FIELD_OF_FLAG: Record<string, string | undefined> = { "--bounds": "bounds", "--subject-to": "constraints" };

const fieldOf = ({ file }: Diagnostic): string => FIELD_OF_FLAG[file] ?? "function";

function note(kind: "error" | "warning", { source, line, column, length, message, fix }: Diagnostic): Markup {
  const text = source.split(/\r\n|[\n\r\u2028\u2029]/)[line - 1] ?? "";
  const [start, end] = [column - 1, column - 1 + length];
  const before = (start > CONTEXT ? "…" : "") + text.slice(Math.max(start - CONTEXT, 0), start);
  const fault = text.slice(start, Math.min(end, start + LONGEST_MARK)) + (length > LONGEST_MARK ? "…" : "");
  const after = text.slice(end, end + CONTEXT) + (text.length > end + CONTEXT ? "…" : "");
  const excerpt = html`<code class="excerpt">${before}<mark>${fault || "␣"}</mark>${after}</code>`;
  const words = `${message} ${fix}`.split("`").map((part, k) => (k % 2 === 0 ? part : html`<code>${part}</code>`));
  return html`<p class="${kind}">${excerpt}${words}</p>`;
}

export function showNotes(kind: "error" | "warning", diagnostics: readonly Diagnostic[]): void {
  for (const field of FIELDS) {
    const own = diagnostics.filter((diagnostic) => fieldOf(diagnostic) === field).slice(0, MOST_WARNINGS);
    element(field).ariaInvalid = `${kind === "error" && own.length > 0}`;
    show(
      `${field}-notes`,
      own.map((diagnostic) => note(kind, diagnostic)),
    );
  }
  show("method-notes", "");
}

export function showError(error: unknown): void {
  showNotes("error", error instanceof CompileError ? [error.diagnostic] : []);
  if (!(error instanceof CompileError)) show("method-notes", html`<p class="error">${(error as Error).message}</p>`);
}
