import { readFileSync } from "node:fs";
import { WITH_FITS } from "../../runtime/search/fits/sequence.js";
import { SEQUENCE } from "../../runtime/search/sequence.js";

// The runtime has no use for the names, so they are read from its source.
const source = readFileSync(new URL("../../runtime/search/sequence.ts", import.meta.url), "utf8");
const names = Array.from(source.matchAll(/^ {2}(\w+),\r?$/gm), ([, name]) => name);
if (names.length !== SEQUENCE.length) throw new Error("sequence.ts must list one contractor on each line.");

/** The bounding tests and contractors by name, in their order. */
export const CONTRACTORS = Object.fromEntries(
  names
    .toSpliced(names.indexOf("coercivity"), 0, "fitStarts", "projection")
    .map((name, k) => [name, WITH_FITS.contractors[k]]),
);
