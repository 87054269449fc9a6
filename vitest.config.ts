import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/warm_up.ts",
    maxWorkers: 3,
    minWorkers: 1,
    // Limits for a test that hangs, not measures of speed.
    testTimeout: 480_000,
    hookTimeout: 480_000,
  },
});
