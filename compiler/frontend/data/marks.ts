/** Whether a column's decimal mark is a point or a comma. `1,234` and `1.234` do not show it, and `0,5` does. */
import { type DecimalMark, decimalOf } from "./spelling.js";

const MARK = /[.,．，]/;
const MOST_VOTES = 1000;

/** For each mark, how many cells can be read with it alone. */
type Votes = Record<DecimalMark, number>;

function votesOf(cells: readonly string[]): Votes {
  const votes = { ".": 0, ",": 0 };
  for (const cell of cells) {
    if (votes["."] + votes[","] === MOST_VOTES) break;
    if (!MARK.test(cell)) continue;
    const hasPoint = decimalOf(cell, ".") !== undefined;
    if (hasPoint !== (decimalOf(cell, ",") !== undefined)) votes[hasPoint ? "." : ","]++;
  }
  return votes;
}

/** The mark that the cells show, or else that the other columns agree on, or else the usual one, if that is safe. */
export function markOf(
  cells: readonly string[],
  otherColumns: () => readonly (readonly string[])[],
  separator: string,
): DecimalMark | undefined {
  const own = votesOf(cells);
  if (own["."] + own[","] > 0) return own["."] >= own[","] ? "." : ",";
  if (!cells.some((cell) => MARK.test(cell))) return ".";
  const others = otherColumns().map(votesOf);
  const marks = ([".", ","] as const).filter((mark) => others.some((votes) => votes[mark] > 0));
  if (marks.length === 1) return marks[0];
  if (marks.length > 1 || separator === ";" || cells.some((cell) => /[,，]/.test(cell))) return undefined;
  // A program that writes 1.200 for 1.2 would write 950.000 beside it.
  const looksGrouped = cells.some((cell) => /\.\d\d0$/.test(cell)) && cells.some((cell) => /^-?[1-9]\d*$/.test(cell));
  return separator !== "," && looksGrouped ? undefined : ".";
}
