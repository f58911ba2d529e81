import { readdirSync } from "node:fs";
import { fullTreeBound, WITH_EXTRAS } from "../../runtime/search/extras.js";

// The runtime has no use for the names, so they are those of the exports.
const SEARCH = new URL("../../runtime/search/", import.meta.url);
const files = ["bounds", "constraints", "contractors", "fits"].flatMap((folder) =>
  readdirSync(new URL(folder, SEARCH), { recursive: true, encoding: "utf8" }).map((file) => `${folder}/${file}`),
);
const modules = await Promise.all(
  files.filter((file) => file.endsWith(".ts")).map((file) => import(`${SEARCH}${file}`)),
);
const names = new Map(modules.flatMap((each) => Object.entries(each).map(([name, value]) => [value, name])));
names.set(fullTreeBound, "treeBound");

/** The bounding tests and contractors by name, in their order. */
export const CONTRACTORS = Object.fromEntries(WITH_EXTRAS.contractors.map((each) => [names.get(each), each]));
