import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Gives the run a temporary folder of its own, for files that outlast one test. */
export default function setup() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "igoc-")));
  process.env.TMPDIR = process.env.TEMP = folder;
  return () => rmSync(folder, { recursive: true, force: true });
}
