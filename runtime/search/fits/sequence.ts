import type { Strategy } from "../auto.js";
import { coercivity } from "../contractors/coercivity.js";
import { SEQUENCE } from "../sequence.js";
import { projection } from "./projection.js";
import { fitStarts } from "./starts.js";

/** `SEQUENCE`, with the contractors for fits before those of second order. A browser's main file has no room for them. */
export const WITH_FITS = {
  contractors: SEQUENCE.flatMap((each) => (each === coercivity ? [fitStarts, projection, each] : [each])),
} satisfies Strategy;
