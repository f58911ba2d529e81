import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    testTimeout: 120_000 * Math.max(1, Number(process.env.FUZZ_SCALE ?? 1)),
    hookTimeout: 120_000,
  },
});
