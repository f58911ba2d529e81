import { defineConfig } from "vitest/config";
import { findChromium, NO_CHROMIUM } from "./test/browser/executable.js";

// Without a browser a developer still gets the other tests. In CI, its absence is a failure.
const skipsBrowser = !findChromium() && !process.env.CI;
if (skipsBrowser) console.warn(`${NO_CHROMIUM} They are left out of this run.`);

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    exclude: skipsBrowser ? ["test/browser/**"] : [],
    testTimeout: 120_000 * Math.max(1, Number(process.env.FUZZ_SCALE ?? 1)),
    hookTimeout: 120_000,
  },
});
