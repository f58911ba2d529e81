/** The oracle for whole files: Node imports them and calls the default export. */
import { execFileSync } from "node:child_process";
import { pathToFileURL } from "node:url";

const SCRIPT = `
const { files, points } = JSON.parse((await import("node:fs")).readFileSync(0, "utf8"));
const print = process.stdout.write.bind(process.stdout);
process.stdout.write = () => true;
const results = [];
for (const file of files) {
  try {
    const { default: f } = await import(file);
    await new Promise((done) => setTimeout(done, 2));
    results.push(points.map((point) => f(...point)));
  } catch (error) {
    results.push(String(error));
  }
}
print(JSON.stringify(results));`;

/** For each JavaScript file, its values at the points in turn once its timers have fired, or else what it throws. */
export function valuesInNode(paths: string[], points: number[][]): (number[] | string)[] {
  const input = JSON.stringify({ files: paths.map((path) => pathToFileURL(path)), points });
  return JSON.parse(
    execFileSync(process.execPath, ["--input-type=module", "-e", SCRIPT], {
      input,
      encoding: "utf8",
      maxBuffer: 2 ** 28,
    }),
  );
}
