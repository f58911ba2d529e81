/** How cells spell numbers, and how they say that there is none. */

export type DecimalMark = "." | ",";

/** Blanks, the words of statistical programs, and the errors of spreadsheets. */
const MISSING =
  /^(|n\/?a|n\.[ad]\.?|nd|[-+]?nan|null|none|nil|missing|<na>|\\n|[-–—]+|[.?]|#(n\/a|nv|[\p{L}\d/]+[!?]))$/iu;

export const isMissing = (cell: string): boolean => MISSING.test(cell);

/** What programs write, and nearly every cell is. */
const PLAIN = /^-?\d+(\.\d+)?(e[-+]?\d+)?$/;

/** Digits in groups of three, or in the Indian way, with one mark between the groups. */
const grouped = (marks: string): string => String.raw`[1-9]\d{0,2}(?:[${marks}]\d{2})*(?:[${marks}]\d{3})+`;

const EXPONENT = String.raw`(?:[eEdD]([-+]?\d+)| ?[x×*·] ?10(?:\^|\*\*)([-+]?\d+))?`;

const SPELLINGS: Readonly<Record<DecimalMark, RegExp>> = {
  ".": new RegExp(String.raw`^([-+]?) ?(?=\.?\d)(\d*|${grouped(",")}|${grouped(" '_")})(?:\.(\d*))?${EXPONENT}( ?%)?$`),
  ",": new RegExp(String.raw`^([-+]?) ?(?=,?\d)(\d*|${grouped(".")}|${grouped(" '_")})(?:,(\d+))?${EXPONENT}( ?%)?$`),
};

const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻";

/** Takes off what typesetting and a spreadsheet's formats put on a number. */
function undress(cell: string): string {
  return cell
    .replace(/[\uff01-\uff5e]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - 0xfee0))
    .replace(/[⁰¹²³⁴-⁹⁺⁻]+/, (power) => `^${[...power].map((c) => "0123456789+-"[SUPERSCRIPTS.indexOf(c)]).join("")}`)
    .replace(/[−–‐‑]/g, "-")
    .replace(/\s/g, " ")
    .replace(/’/g, "'")
    .replace(/^'(.*?)'?$|^="(.*)"$|[\u200b\u200e\u200f]/g, "$1$2")
    .replace(/^([-+(]?) ?\p{Sc} ?| ?\p{Sc}(?=\)?$)/u, "$1")
    .replace(/^\(([^-+].*)\)$|^([^-+].*)-$/, "-$1$2");
}

/** The number that a cell spells with that decimal mark, as a decimal such as `-1234.5e-2`. No digit is lost. */
export function decimalOf(cell: string, mark: DecimalMark): string | undefined {
  if (PLAIN.test(cell) && (mark === "." || !cell.includes("."))) return cell;
  if (cell.length > 2000 || !/[\d０-９]/.test(cell)) return undefined;
  const match = SPELLINGS[mark].exec(cell) ?? SPELLINGS[mark].exec(undress(cell));
  if (match === null) return undefined;
  const [, sign, whole, fraction, exponent, power, percent] = match;
  const tens = BigInt(exponent ?? power ?? 0) - (percent ? 2n : 0n);
  const digits = (whole.replace(/\D/g, "") || "0") + (fraction ? `.${fraction}` : "");
  return `${sign === "-" ? "-" : ""}${digits}${tens ? `e${tens}` : ""}`;
}

export const isNumber = (cell: string): boolean => (decimalOf(cell, ".") ?? decimalOf(cell, ",")) !== undefined;
