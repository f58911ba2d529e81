import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";
import { BaseSequencer, type TestSpecification } from "vitest/node";
import { findChromium, NO_CHROMIUM } from "./test/browser/executable.js";
import { findRedis, NO_REDIS } from "./test/cluster/executable.js";

// Without a browser or Redis a developer still gets the other tests. In CI, the absence of either is a failure.
const skipsBrowser = !findChromium() && !process.env.CI;
const skipsRedis = !findRedis() && !process.env.CI;
if (skipsBrowser) console.warn(`${NO_CHROMIUM} They are left out of this run.`);
if (skipsRedis) console.warn(`${NO_REDIS} They are left out of this run.`);

/** These files are long for their size, by which the others are ordered. One begun late would leave a core idle. */
const LONG = /installed|browser|soundness|rewrites|long-runs|cluster/;

class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification): number => (LONG.test(moduleId) ? 0 : 1);
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    exclude: [...(skipsBrowser ? ["test/browser/**"] : []), ...(skipsRedis ? ["test/cluster/**"] : [])],
    globalSetup: "test/runner/setup.js",
    experimental: { viteModuleRunner: false, nodeLoader: false },
    execArgv: ["--enable-source-maps", "--import", new URL("test/runner/register.js", import.meta.url).href],
    sequence: { sequencer: LongestFirst },
    // A process for each file would load the compiler, and warm it up, each time. So a test undoes all that it changes.
    isolate: false,
    // By default one core is left to the reporter, which needs little.
    maxWorkers: availableParallelism(),
    testTimeout: 120_000 * Math.max(1, Number(process.env.FUZZ_SCALE ?? 1)),
    hookTimeout: 120_000,
  },
});
