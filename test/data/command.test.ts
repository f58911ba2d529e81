import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fit as fitted } from "igoc";
import { expect, test } from "vitest";
import { igoc, scratch } from "../cli/harness.js";

const TABLE = "Time (s);<b>y</b>\n0;5,1\n0,5;3,92\n1;3,05\n1,5;NA\n2;1,93\n4;0,91\n6;0,62\n";
const MODEL = `export const bounds = { a: [0, 10], k: [0, 5], c: [0.6, 2] };
export default (Time: number, a: number, k: number, c: number): number => a * Math.exp(-k * Time) + c;
export const constraints = (k: number) => ({ slow: k <= 3 });`;

test("a model file is fitted, with a table of values and a report", () => {
  const folder = scratch({ "d.csv": TABLE, "model.ts": MODEL });
  const { status, stdout } = igoc(["fit", "d.csv", "model.ts", "--report", "out.html"], folder);
  expect(status).toBe(0);
  expect(stdout).toMatch(/^Proved: this is the best fit within the bounds and under the constraints/);
  expect(stdout).toMatch(/\n {2}a +4\.5\d{4} +± 0\.\d+\n.*\n {2}c +0\.6 +on its lower bound\n/);
  expect(stdout).toContain("statistical estimate, and are not proved");
  expect(stdout).toContain("6 rows; 1 left out for a missing value (row 5)");
  const page = readFileSync(join(folder, "out.html"), "utf8");
  // Six dots of data, and six of residuals.
  expect(page.match(/h0/g)).toHaveLength(12);
  expect(page).toMatch(/class="graph" d="M[\d. ]{3000,}"/);
  expect(page).toContain(">Time (s)<");
  expect(page).not.toContain("<b>y");
});

test("without bounds, the flag that it prints gives a proof", () => {
  const args = ["fit", "d.csv", "-e", "b_y_b = a * exp(-k * Time) + c", "--set", "c=0.1", "--threads", "1"];
  const folder = scratch({ "d.csv": TABLE.replace("<b>y</b>", "b y b") });
  const first = igoc([...args, "--max-boxes", "1"], folder);
  expect([first.status, first.stdout]).toEqual([
    2,
    expect.stringMatching(/^Not proved: .*c +0\.1 +fixed.*bounds on a, k\./s),
  ]);
  const second = igoc([...args, ...(/--bounds \S+/.exec(first.stdout)?.[0].split(" ") ?? []), "--json"], folder);
  expect(JSON.parse(second.stdout)).toMatchObject({ status: "solved", fit: { rows: 6, skipped: 1 } });
});

test("under Node, the package's fit has the runtime that saves checkpoints and verifies", async () => {
  const [model, checkpoint] = ["y = a * exp(-k * t)", join(scratch(), "saved")];
  const data = { t: [0, 1, 2, 3], y: [5, 3, 2, 1] };
  await fitted(data, model, { bounds: "0..9", maxBoxes: 1, checkpoint });
  expect(await fitted(data, model, { bounds: "0..9", resume: checkpoint, verify: true })).toMatchObject({
    verified: true,
  });
  await expect(fitted({ ...data, y: [5, 3, 2, 2] }, model, { bounds: "0..9", resume: checkpoint })).rejects.toThrow(
    /checkpoint|saved/,
  );
});
