import { afterEach, expect, test } from "vitest";
import { compile } from "../../compiler/index.js";
import { observe } from "../../compiler/support/progress.js";
import { CompileLine } from "../../compiler/tools/cli/status.js";

const ERASE = "\r\x1b[K";

afterEach(() => observe());

/** What a terminal is sent, by a clock that moves on by `step` seconds whenever it is read. */
async function written(text: string, step: number) {
  const writes: string[] = [];
  let now = 0;
  observe(new CompileLine({ columns: 80, write: (line: string) => writes.push(line) } as never, () => (now += step)));
  await compile(text, { bounds: "0..1" }).catch(() => writes.push("error"));
  return writes;
}

const steps = (more = "") => `Array.from({ length: 400 }).reduce((y) => a * y + sin(y), b)${more}`;

test("a long compile shows each stage and a growing count, and leaves nothing behind", async () => {
  const writes = await written(steps(), 0.6);
  const lines = writes.flatMap((line) => [...line.matchAll(/\d s {2}compiling: (.*) {2}([\d,]+) operations$/g)]);
  expect([...new Set(lines.map(([, stage]) => stage))]).toEqual([
    "reading",
    "analysing",
    "generating code",
    "checking",
  ]);
  const counts = lines.map(([, , count]) => Number(count.replaceAll(",", "")));
  expect(counts).toEqual(counts.toSorted((a, b) => a - b));
  expect(counts.at(-1)).toBeGreaterThan(2 * counts[0]);
  expect(writes.at(-1)).toBe(ERASE);
});

test("a quick compile shows nothing", async () => {
  expect(await written("a * sin(b)", 0.01)).toEqual([]);
});

test("the line is erased before an error", async () => {
  expect((await written(steps(" + [].x.y"), 0.6)).slice(-2)).toEqual([ERASE, "error"]);
});
