import { WITH_EXTRAS } from "../../runtime/search/extras.js";

// The runtime has no use for the names, so they are those of the exports.
const modules = import.meta.glob("../../runtime/search/{bounds,constraints,contractors,fits}/*.ts", { eager: true });
const names = new Map(
  Object.values(modules).flatMap((each) => Object.entries(each).map(([name, value]) => [value, name])),
);

/** The bounding tests and contractors by name, in their order. */
export const CONTRACTORS = Object.fromEntries(WITH_EXTRAS.contractors.map((each) => [names.get(each), each]));
