import { join } from "node:path";
import { expect, test } from "vitest";
import { igoc, ROOT, scratch } from "../cli/harness.js";

const json = (args, cwd?) => JSON.parse(igoc([...args, "--json"], cwd).stdout);
const VECTOR = "export const bounds = { v: [[0, 1], [0, 1]], t: 0.1 };\nexport default (v, t) => v[0] - v[1] * t;\n";

test("range proves an inequality, or exits with 2 and says which side stopped", () => {
  const proved = igoc(["range", "-e", "exp(x) - (1 + x)", "--bounds", "0.001..5"]);
  expect([proved.status, proved.stdout.split("\n")[1]]).toEqual([0, "f is positive there."]);
  const stopped = igoc(["range", "-e", "1/x", "--bounds", "0..1"]);
  expect([stopped.status, stopped.stdout]).toEqual([
    2,
    expect.stringMatching(/^Stopped on the maximum: .* near x = 0/),
  ]);
});

test("a sign that rests on an assumption says so, and a point that is known only roughly is shown as an interval", () => {
  const assumed = igoc(["range", "-e", "1 + x*x", "--bounds", "-1..1", "--assume-interior"]);
  expect(assumed.stdout).toMatch(/^Under that assumption, f is positive there\.$/m);
  expect(igoc(["eval", "-e", "x", "--at", "x=sin(1e30)"]).stdout).toMatch(/point +x in \[-1, 1\]/);
});

test("range and eval take an .nl model", () => {
  const model = join(ROOT, "examples/nl/constrained.nl");
  const { range, minimum, maximum } = json(["range", model, "--value-only"]);
  expect(range).toEqual([minimum.optimum[0], maximum.optimum[1]]);
  const at = minimum.feasibleBox.map(([lo, hi]) => `${lo}..${hi}`).join();
  const { value, constraints } = json(["eval", model, `--at=${at}`]);
  expect(value[0]).toBeCloseTo(range[0], 6);
  expect(constraints.map(({ name, holds }) => [name, holds === false])).toEqual(
    minimum.constraints.map(({ name }) => [name, false]),
  );
});

test("eval takes a compiled module, a vector and exact decimals", () => {
  const folder = scratch({ "f.ts": VECTOR });
  igoc(["compile", "f.ts"], folder);
  const { box, value } = json(["eval", "f.igoc.mjs", "--at", "v=[0.1, 1]"], folder);
  expect(box).toEqual([
    [0.09999999999999999, 0.1],
    [1, 1],
    [0.09999999999999999, 0.1],
  ]);
  expect(value[0] < 0 && 0 < value[1] && value[1] < 1e-15).toBe(true);
});

test("eval lists the constraints that fail first, with their margins", () => {
  const { stdout } = igoc([
    "eval",
    "-e",
    "x*y",
    "--subject-to",
    "x > 1",
    "--subject-to",
    "x + y <= 4",
    "--at",
    "x=2,y=3",
  ]);
  expect(stdout).toMatch(/Infeasible: 1 constraint fails.*fails {2}x \+ y <= 4, with margin \[-1\.0.*holds {2}x > 1/s);
});

test("a start says how much better the optimum is", () => {
  const { stdout } = igoc(["solve", "-e", "x*x - x + y", "--bounds", "x=0..2,y=1", "--start", "x=2"]);
  expect(stdout).toMatch(/start +f there is 3\.0+\n +the minimum is lower by 2\.250+\n/);
});

test("a start is judged at its decimals, and not at the nearest double", () => {
  const problem = ["-e", "(x - 1) * 1e20", "--subject-to", "(x - 1) * 1e10 <= 1", "--bounds", "1..2"];
  const { value, feasible } = json(["solve", ...problem, "--start", "x=1.0000000001"]).start;
  expect([value[0] <= 1e10 && 1e10 <= value[1], feasible]).toEqual([true, null]);
});

test.each([
  ["--start", "v=[0,2]", /--start:1:1: error: This is outside the bounds of `v\[1\]`/],
  ["--start", "v[0]=0", /has none for v\[1\]/],
  ["--start", "v=0..1", /this is an interval/],
  ["--start", "w=1", /`w` is not a variable/],
  ["--start", "v=[1,1,1]", /takes 2 values, and not 3/],
  ["--bounds", "0,1", /not of the form/],
])("%s %s is refused", (flag, text, message) => {
  const { status, stderr } = igoc(["solve", "f.ts", flag, text], scratch({ "f.ts": VECTOR }));
  expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
});
