/** Counts, times and tables as text. Nothing here is a bound, so it all rounds to nearest. */

export const count = (n: number): string => `${Math.round(n)}`.replace(/\B(?=(\d{3})+$)/g, ",");

export const plural = (n: number, one: string, many = `${one}s`): string => `${count(n)} ${n === 1 ? one : many}`;

/** Three digits, or all of the whole part. */
export function figure(x: number): string {
  if (x === 0 || !Number.isFinite(x)) return `${x}`;
  if (x < 1e-3 || x >= 1e9) return x.toExponential(2).replace("+", "");
  return x >= 100 ? count(x) : x.toPrecision(3);
}

export const ratio = (x: number | undefined): string => (x === undefined ? "" : `${figure(x)}×`);

export const duration = (seconds: number): string =>
  seconds < 1 ? `${figure(1000 * seconds)} ms` : `${figure(seconds)} s`;

export type Rows = readonly (readonly string[])[];

/** The first column is set to the left, and the others to the right. */
function aligned(rows: Rows): string[][] {
  const widths = rows[0].map((_, k) => Math.max(...rows.map((row) => row[k].length)));
  return rows.map((row) => row.map((cell, k) => (k === 0 ? cell.padEnd(widths[k]) : cell.padStart(widths[k]))));
}

export function table(rows: Rows): string {
  return aligned(rows)
    .map((row) => `  ${row.join("   ")}`.trimEnd())
    .join("\n");
}

export function markdownTable(rows: Rows): string {
  const [head, ...body] = aligned(rows);
  const rule = head.map((cell, k) => (k === 0 ? "-" : ":").padStart(Math.max(cell.length, 2), "-"));
  return [head, rule, ...body].map((row) => `| ${row.join(" | ")} |`).join("\n");
}

/** Joins items into lines of at most `width` characters, and never breaks one. */
export function wrap(items: readonly string[], width: number, gap = "  "): string[] {
  const lines: string[] = [];
  for (const item of items) {
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + gap.length + item.length <= width) lines[last] += gap + item;
    else lines.push(item);
  }
  return lines;
}
