import fc from "fast-check";
import { expect, test } from "vitest";
import { codeFrame, fold } from "../../compiler/tools/text/frame.js";

const frame = (source: string, line: number, column: number, length: number) =>
  codeFrame({ file: "f.ts", source, line, column, length, message: "", fix: "" }, false).split("\n");

test("a frame numbers its lines and marks the fault, up to the end of its line", () => {
  expect(frame(`${"\r\n".repeat(8)}a\r\nb + oops\r\nc\r\nd`, 10, 5, 50)).toEqual([
    "   8 |",
    "   9 | a",
    "> 10 | b + oops",
    "     |     ^^^^",
    "  11 | c",
  ]);
});

test("a long line is cut to the part around the fault", () => {
  const [line, marks] = frame(`${"x + ".repeat(50_000)}oops${" + x".repeat(50_000)}`, 1, 200_001, 4);
  expect(line.length).toBeLessThanOrEqual(80);
  expect(marks.indexOf("^^^^")).toBe(line.indexOf("oops"));
});

test("control characters do not reach the terminal, or move the mark", () => {
  const [line, marks] = frame("/* \x1b[2J\x07\u202e */ oops", 1, 14, 4);
  expect(line).toBe("> 1 | /* \ufffd[2J\ufffd\ufffd */ oops");
  expect(marks.indexOf("^")).toBe(line.indexOf("oops"));
});

/** The cells of the few characters that these tests use. */
const cells = (text: string) => text.replaceAll("\u0301", "").replace(/漢|😀/gu, "..").length;

test("with tabs, wide characters and accents, a frame fits 80 columns and its marks are under the fault", () => {
  const unit = fc.constantFrom("x", " ", "\t", "漢", "😀", "e\u0301");
  const text = fc.string({ unit, maxLength: 120, size: "max" });
  const property = fc.property(text, text, text, fc.constantFrom(2, 999, 5000), (above, before, after, line) => {
    const lines = frame(
      `${"\n".repeat(line - 2)}${above}\n${before}oops${after}\n${above}`,
      line,
      before.length + 1,
      4,
    );
    expect(Math.max(...lines.map(cells))).toBeLessThanOrEqual(80);
    expect(lines.join()).not.toContain("\t");
    const at = lines.findIndex((each) => each.startsWith(">"));
    expect(lines[at]).toContain("oops");
    expect(lines[at + 1].replace("|", " ")).toBe(`${" ".repeat(cells(lines[at].split("oops")[0]))}^^^^`);
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

test("the marks stay within a frame when the fault is long, or at the end of its line", () => {
  for (let size = 60; size < 90; size++) {
    for (const lines of [frame("x".repeat(size), 1, size + 1, 0), frame("x".repeat(size), 1, 30, 500)]) {
      expect(Math.max(...lines.map(cells))).toBeLessThanOrEqual(80);
      expect(lines[1]).toContain("^");
    }
  }
});

test("a message is folded between words, and keeps its code whole", () => {
  expect(fold("fix: 漢漢漢 needs `a + b`, or else `one very long piece of code`.", 20).split("\n")).toEqual([
    "fix: 漢漢漢 needs",
    "  `a + b`, or else",
    "  `one very long",
    "  piece of code`.",
  ]);
});
