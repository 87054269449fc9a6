import { defineConfig } from "vitest/config";
import { PATIENCE_MS } from "./test/support/patience.js";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/warm_up.ts",
    maxWorkers: 3,
    minWorkers: 1,
    testTimeout: PATIENCE_MS.test,
    hookTimeout: PATIENCE_MS.test,
    // A test that wants KVM asks for it.
    env: { NUCLEO_ACCEL: "" },
  },
});
