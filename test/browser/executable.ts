import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/** A real Chromium: the one that CHROMIUM names, or else the first on the PATH. */
export function findChromium() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const candidates = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
    folders.map((folder) => join(folder, name)),
  );
  return process.env.CHROMIUM || candidates.find((candidate) => existsSync(candidate));
}

export const NO_CHROMIUM =
  "The browser tests need Chromium. Install it (apt install chromium), or set CHROMIUM to its path.";
