import { defineConfig } from "vitest/config";
import { findChromium, NO_CHROMIUM } from "./test/browser/executable.js";
import { findRedis, NO_REDIS } from "./test/cluster/executable.js";

// Without a browser or Redis a developer still gets the other tests. In CI, the absence of either is a failure.
const skipsBrowser = !findChromium() && !process.env.CI;
const skipsRedis = !findRedis() && !process.env.CI;
if (skipsBrowser) console.warn(`${NO_CHROMIUM} They are left out of this run.`);
if (skipsRedis) console.warn(`${NO_REDIS} They are left out of this run.`);

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    exclude: [...(skipsBrowser ? ["test/browser/**"] : []), ...(skipsRedis ? ["test/cluster/**"] : [])],
    testTimeout: 120_000 * Math.max(1, Number(process.env.FUZZ_SCALE ?? 1)),
    hookTimeout: 120_000,
  },
});
