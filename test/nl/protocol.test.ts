/** The command, as Pyomo, JuMP and AMPL call it. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { messageOf, solutionText } from "../../compiler/tools/cli/solution.js";
import { igoc, scratch, solveJson, start } from "../cli/harness.js";
import { example, exampleBytes, nlText, OPTIMA, read } from "./files.js";

function call(model: string | Buffer, words: string[] = [], igoc_options = "") {
  const folder = scratch({ "m.nl": `${model}`, "m.sol": "stale" });
  const run = igoc([words.length > 0 ? "m.nl" : "m", "-AMPL", ...words], folder, { igoc_options });
  const [message, rest] = readFileSync(join(folder, "m.sol"), "utf8").split("\n\nOptions\n");
  const [numbers, code, suffix] = rest.split(/objno 0 (\d+)\n/);
  return {
    ...run,
    message,
    numbers: numbers.trim().split("\n").map(Number),
    code: Number(code),
    suffix: suffix.split("\n"),
  };
}

test("-v prints the version", () => {
  expect(igoc(["-v"]).stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
});

test("a solved model has its values, and its bound as a suffix", () => {
  const { status, stdout, message, numbers, code, suffix } = call(exampleBytes("plain/integers"));
  expect([status, code, stdout.trim()]).toEqual([0, 0, message]);
  expect(message).toMatch(/^igoc [\d.]+\. Proved, .*\nmaximum in \[10\.5318\d+, 10\.5318\d+\]\n[^:]*$/);
  expect(numbers.slice(0, 8)).toEqual([3, 1, 1, 0, 2, 0, 9, 9]);
  expect(numbers).toHaveLength(17);
  expect(suffix.slice(0, 2)).toEqual(["suffix 6 1 10 0 0", "bestbound"]);
  const excess = Number(suffix[2].split(" ")[1]) - OPTIMA.integers;
  expect(excess > -1e-14 && excess < 1e-6).toBe(true);
});

test.each([
  ["infeasible", exampleBytes("plain/infeasible"), [], "", 200],
  ["past the doubles, but bounded", nlText("O0_1 o44 v0 b 0_0_1000"), [], "", 400],
  ["unbounded", nlText("O0_1 v0 b 2_0"), [], "", 300],
  [
    "stopped with a point",
    exampleBytes("plain/defined"),
    ["max_boxes=2", 'target="js"'],
    "max_boxes 99 tolerance = 0 rel_tolerance=0 wantsol=1",
    404,
  ],
  ["stopped without one", exampleBytes("plain/constrained"), [], "max_boxes=0 verify 0", 474],
])("%s has its code, and the exit status 0", (_, model, words, variable, code) => {
  expect(call(model, words, variable)).toMatchObject({ status: 0, code });
});

test.each([
  [exampleBytes("plain/defined"), ["timelimit=3"], "Did you mean `time_limit`"],
  [exampleBytes("plain/defined"), ["time_limit=soon"], "For the option time_limit, the argument 'soon' is invalid"],
  [exampleBytes("plain/defined"), ["report", "time_limit=3"], "The option report needs a value"],
  [exampleBytes("plain/defined"), ["report=m.sol"], "Cannot write m.sol"],
  [nlText("S0_1_sosno 0_1 O0_0 v0 b 3"), [], "`sosno`"],
])("a failure replaces the last answer, and names its cause", (model, words, cause) => {
  const { status, code, message, stderr } = call(model, words);
  expect([status, code]).toEqual([1, 500]);
  for (const text of [message, stderr]) expect(text).toContain(cause);
});

test("a tolerance in the header is repeated after the counts", async () => {
  const { header } = await read(nlText("O0_0 v0 b 3").replace("g3 1 1 0", "g3 1 3 0 0.25"));
  const text = solutionText({ code: 0, message: ["m"], values: [7] }, "s", header);
  expect(text.split("\n").join(" ")).toBe("s. m  Options 5 1 3 0 0 0 1 1 0.25 7 objno 0 0 ");
});

test("bounds add up within the variable of options, and keep their spaces", () => {
  const variable = `bounds = 'x[0] = 1..2' bounds "x[1] = 3..4" verify no`;
  expect(call(nlText("O0_0 o0 v0 v1 b 3 3", { n: 2 }), [], variable).numbers.slice(-2)).toEqual([1, 3]);
});

test("a header with no options still has an answer with three", async () => {
  const { header } = await read(nlText("O0_0 v0 b 3").replace("g3 1 1 0", "g"));
  expect(solutionText({ code: 0, message: ["m"] }, "s", header)).toContain("Options\n3\n1\n1\n0\n0\n0\n1\n0\n");
});

test("a long line of the message is broken", () => {
  const name = "é".repeat(600);
  const message = messageOf({ code: 0, message: ["1.5…", name] }, "s");
  expect(Math.max(...message.split("\n").map((line) => Buffer.byteLength(line)))).toBeLessThan(511);
  expect(message.replaceAll("\n... ", "")).toBe(`s. 1.5...\n${name}`);
});

test("a run that is killed leaves no earlier answer", async () => {
  const folder = scratch({ "m.nl": nlText(`O0_0 ${"o41 ".repeat(300_000)}v0 b 3`), "m.sol": "stale" });
  const answer = () => readFileSync(join(folder, "m.sol"), "utf8");
  const { child, closed } = start(["m", "-AMPL"], folder);
  await vi.waitUntil(() => answer() !== "stale", { timeout: 30_000, interval: 10 });
  child.kill("SIGKILL");
  await closed;
  expect(answer()).toMatch(/ended before it had an answer.*objno 0 500\n$/s);
});

test("a model that maximizes is compiled, resumed and reported on", () => {
  const folder = scratch();
  expect(igoc(["compile", example("integers"), "-o", "m.igoc.mjs"], folder).status).toBe(0);
  expect(solveJson([example("integers"), "--max-boxes", "1", "--checkpoint", "saved"], folder).status).toBe("stopped");
  const { status, optimum } = solveJson(["m.igoc.mjs", "--resume", "saved", "--report", "r.html"], folder);
  expect([status, Math.abs(optimum[0] - OPTIMA.integers) < 1e-6]).toEqual(["solved", true]);
  expect(readFileSync(join(folder, "r.html"), "utf8")).toContain("Maximizers");
});
