/** Run-time parameters in flags, files and generated modules. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { compile } from "igoc";
import { minimize, minimizeAsync } from "igoc/runtime";
import ts from "typescript";
import { describe, expect, test } from "vitest";
import { emitModule } from "../../compiler/driver/module.js";
import { readTable } from "../../compiler/frontend/data/table.js";
import { GivenValues } from "../../compiler/frontend/data/values.js";
import { readExpression } from "../../compiler/frontend/typescript/index.js";
import { igoc, scratch, solveJson, write } from "../cli/harness.js";
import { expectSame, pause, RING_BOUNDS, ring } from "../long-runs/support.js";

const RANGES = { y: Array(3).fill([0, 9]), step: [0, 1] };
const MISFIT = "y.reduce((sum, v, i) => sum + (a * step * i - v) ** 2, 0)";

describe("flags and files", () => {
  const read = ({ csv, json, set }: Record<string, string>) => {
    const given = new GivenValues();
    if (csv) given.addTable(readTable("v.csv", csv), Object.keys(RANGES), RANGES);
    if (json) given.addJson({ file: "v.json", text: json });
    if (set) given.addText(set);
    given.check(RANGES);
    return given.values;
  };

  test.each([
    { set: "step = 0.1, y=[1.5, 2 ,3]" },
    { json: '{ "y": [1.5, 7, "3"], "step": 0.1 }', set: "y[1]=2" },
    { csv: "name;Y;step\na;1,5;0,1\nb;2;\nc;3;\nd;;" },
  ])("%j keeps its decimals", (sources) => expect(read(sources)).toEqual({ y: ["1.5", "2", "3"], step: "0.1" }));

  test.each([
    [{ set: "y=[1,2,3],step=2" }, "--set:1:16: The parameter step is 2, outside"],
    [{ set: "step" }, "--set:1:1: This is not of the form"],
    [{ set: "y=[1,2,3],y[3]=1" }, "`y[3]` is no element"],
    [{ json: '{ "step": 1,\n"y": [1, null, 3] }' }, "v.json:2:10: The parameter y[1] must be a finite number"],
    [{ json: "[1, 2]" }, "v.json:1:1: The parameters must be an object"],
    [
      { csv: "x,y\n1,1\n2,\n3,3", set: "step=1" },
      "v.csv:3:3: In row 3, column `y`, the blank cell gives `y[1]` no value",
    ],
    [{ csv: "x,y\n1,1\n2,10\n3,3", set: "step=1" }, "v.csv:3:3: The parameter y[1] is 10, outside"],
    [{ csv: "x,z\n1,1\n2,2" }, /y has no value.*Its columns are x, z/],
  ])("%j is refused at its place", (sources, message) => expect(() => read(sources)).toThrow(message));
});

test("a generated module takes them, as its declarations say, and so does the command", async () => {
  const { code, declarations } = emitModule(readExpression(MISFIT, { bounds: "0..99", parameters: RANGES }).objective);
  const folder = scratch({ "m.igoc.mjs": code, "m.igoc.d.mts": declarations, "v.csv": "y\n0\n1\n2\n" });
  const { default: problem, F, parameters } = await import(join(folder, "m.igoc.mjs"));
  const values = { y: [0, 1, 2], step: "0.1" };
  expect(parameters).toEqual(RANGES);
  expect(F([[0, 0]], values)).toEqual([expect.closeTo(5, 12), expect.closeTo(5, 12)]);

  const flags = ["--parameters", "v.csv", "--set", "step=0.1"];
  const result = solveJson(["m.igoc.mjs", ...flags, "--report", "r.html"], folder);
  expect(result.optimizers).toEqual(minimize(problem, { parameters: values }).optimizers);
  expect(readFileSync(join(folder, "r.html"), "utf8")).toContain("step</span></td><td>0.1</td>");
  expect(solveJson(["-e", MISFIT, "--bounds", "0..99", ...flags], folder).point).toEqual([expect.closeTo(10, 9)]);
  expect(igoc(["solve", "m.igoc.mjs"], folder)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("y has no value"),
  });

  write(folder, {
    "use.mts": `import { F, evaluateBatch, type ParameterValues } from "./m.igoc.mjs";
      const values: ParameterValues = { y: new Float64Array(3), step: "0.1" };
      evaluateBatch(new Float64Array(2), new Float64Array(2), values);
      // @ts-expect-error
      F([[0, 1]]);
      // @ts-expect-error
      F([[0, 1]], { ...values, y: 1 });`,
  });
  const options = {
    strict: true,
    module: ts.ModuleKind.NodeNext,
    types: [],
    lib: ["lib.es5.d.ts"],
    skipDefaultLibCheck: true,
  };
  expect(
    ts.getPreEmitDiagnostics(ts.createProgram([join(folder, "use.mts")], options)).map((d) => d.messageText),
  ).toEqual([]);
});

test("worker threads get the values", async () => {
  const problem = await compile(ring(5).replaceAll("/ 20", "/ p"), { bounds: RING_BOUNDS, parameters: { p: [1, 99] } });
  const parameters = { p: 20 };
  let answers = 0;
  const watch = (worker) => worker.on("message", (answer) => answer && answers++);
  process.once("worker", watch);
  // The coordinator dawdles until a worker has answered.
  const result = await minimizeAsync(problem, { parameters, threads: 2, onProgress: () => answers < 2 && pause(200) });
  expect(answers).toBeGreaterThan(0);
  expectSame(result, minimize(problem, { parameters }));
});
