import picocolors from "picocolors";
import { describe, expect, test } from "vitest";
import { StatusLine } from "../../compiler/tools/cli/status.js";
import { summary } from "../../compiler/tools/text/summary.js";
import type { Result } from "../../runtime/result.js";

const stats = { boxes: 1234, nfe: 1, nde: 0, maxList: 0, bisections: 0, seconds: 0.5 };
const optimizer = { box: [[0.5, 0.75]], unique: true, narrowed: true };
const solved = {
  status: "solved",
  variables: ["x"],
  optimum: [1.25, 1.25 + 2 ** -20],
  point: [0.625],
  optimizers: [optimizer],
  definedEverywhere: true,
  stats,
};

const text = (changes = {}, maximize = false, isSystem = false) =>
  summary({ ...solved, ...changes } as Result, {
    colors: picocolors.createColors(false),
    columns: 80,
    maximize,
    isSystem,
  });

describe("the summary", () => {
  test("of a solved problem", () => {
    expect(text().split("\n")).toEqual([
      "Proved: the global minimum is 1.25000, to the digits shown.",
      "",
      "  minimum     [1.25, 1.25000096]",
      "  best point  x = 0.625",
      "  objective   defined everywhere in the bounds",
      "",
      "Every global minimizer lies in this box:",
      "  box 1       x in [0.5, 0.75]",
      "              holds exactly one local minimizer",
      "",
      "1,234 boxes and 1 evaluation in 500 ms",
    ]);
  });

  test("claims no more than was proved", () => {
    const stopped = text({ status: "stopped", reason: "time", optimum: [-Infinity, 2], definedEverywhere: false });
    expect(stopped).toMatch(/^Stopped at the time limit.\nProved so far: the global minimum lies in \[-Infinity, 2\]/);
    expect(stopped).toContain("not proved defined");
    expect(text({ assumptions: ["a is b"] })).toMatch(/^Proved under an assumption.*assuming +a is b/s);
    expect(text({ status: "stopped", reason: "time", assumptions: ["a"] })).toContain("so far, under an assumption");
    expect(text({ optimizers: [{ ...optimizer, unique: false, narrowed: false }] })).not.toContain("exactly one");
    expect(text({ status: "empty", optimum: [Infinity, -Infinity], optimizers: [] })).not.toMatch(/Proved|Infinity/);
  });

  test("speaks of the maximum when maximizing", () => expect(text({}, true)).not.toContain("minim"));

  test("keeps many constraints short, and their names text", () => {
    const constraints = Array.from({ length: 500 }, (_, k) => ({
      name: `\x1b[2J${k}${"-".repeat(k * 30)}`,
      active: k % 2 === 0,
    }));
    const lines = text({ constraints }).split("\n");
    expect(lines.join("\n")).toMatch(/binding.*and 238 more/s);
    expect(lines.join("")).not.toContain("\x1b");
    expect(Math.max(lines.length, ...lines.map(({ length }) => length - 60))).toBeLessThan(30);
  });

  test("counts only solutions that are proved to differ", () => {
    const at = (lo, hi, unique = true) => ({ box: [[lo, hi]], unique, narrowed: true });
    const claim = (...optimizers) => text({ optimizers }, false, true).split("\n")[0];
    expect(claim(at(2, 3), at(0, 1))).toContain("exactly 2 solutions");
    expect(claim(at(0, 1), at(1, 2))).toContain("at least 1 solution");
    expect(claim(at(0, 1), at(2, 3), at(4, 5, false))).toContain("at least 2 solutions");
    expect(
      text({ status: "stopped", reason: "time", point: null, optimizers: [at(0, 1, false)] }, false, true),
    ).not.toContain("Proved");
  });

  test("cuts a long list short, and says so", () => {
    expect(text({ optimizers: Array(500).fill(optimizer) })).toMatch(/these 500 boxes.*box 20 .*and 480 more/s);
  });
});

test("the status line waits, fits the terminal, and leaves nothing behind", () => {
  const writes: string[] = [];
  const line = new StatusLine({ columns: 40, write: (text: string) => writes.push(text) } as never);
  for (const seconds of [0.01, 2, 2.01])
    line.show({ optimum: [1, 2], waiting: 5, stats: { ...stats, seconds } } as never);
  line.clear();
  expect(writes).toEqual(["\r\x1b[K2.0 s  [1, 2]  gap 1.00  617 boxes/s", "\r\x1b[K"]);
});
