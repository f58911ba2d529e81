import { expect, test } from "vitest";
import { codeFrame } from "../../compiler/tools/text/frame.js";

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
  expect(line.length).toBeLessThan(120);
  expect(marks.indexOf("^^^^")).toBe(line.indexOf("oops"));
});

test("control characters do not reach the terminal, or move the mark", () => {
  const [line, marks] = frame("/* \x1b[2J\x07\u202e */ oops", 1, 14, 4);
  expect(line).toBe("> 1 | /* \ufffd[2J\ufffd\ufffd */ oops");
  expect(marks.indexOf("^")).toBe(line.indexOf("oops"));
});
