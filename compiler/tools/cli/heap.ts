/**
 * Where memory is plentiful, V8 lets its heap grow to four times what is live before it collects. A large graph is live
 * throughout its compile, so the command asks for less: that takes about a quarter off the peak of a large fit.
 */
import { createRequire } from "node:module";
import type { Observer } from "../../support/progress.js";

/** A smaller graph takes under 50 MB, and its compile is not worth loading `node:v8` for. */
const LARGE = 100_000;

const PERCENT = 30;

function growBy(percent: number): void {
  const v8: typeof import("node:v8") = createRequire(import.meta.url)("node:v8");
  v8.setFlagsFromString(`--heap-growing-percent=${percent}`);
}

export function frugalHeap(): Observer {
  let isSet = false;
  return {
    pulse(operations = 0): void {
      if (isSet || operations < LARGE) return;
      isSet = true;
      growBy(PERCENT);
      // Cached code is tied to the flags, and the launcher saves it on exit.
      process.prependListener("exit", () => growBy(0));
    },
  };
}
