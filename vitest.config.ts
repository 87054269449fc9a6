import { defineConfig } from "vitest/config";
import { TIMEOUT_MS } from "./test/support/timeouts.js";

const SYSTEM_TESTS = "test/**/*.system.test.ts";

const common = {
  testTimeout: TIMEOUT_MS.test,
  hookTimeout: TIMEOUT_MS.test,
  // Tests run on the emulator, whatever the user prefers. A test that needs KVM asks for it.
  env: { NUCLEO_ACCEL: "" },
};

/** Each project is run by one script of package.json. */
const projects = [
  {
    name: "core",
    include: ["test/**/*.test.ts"],
    exclude: [SYSTEM_TESTS, "test/{check,mutants}/**"],
    setupFiles: "test/support/hide_system_tools.ts",
  },
  { name: "system", include: [SYSTEM_TESTS] },
  { name: "check", include: ["test/check/*.test.ts"] },
  { name: "mutants", include: ["test/mutants/*.test.ts"] },
];

export default defineConfig({
  test: {
    globalSetup: "test/support/warm_up.ts",
    maxWorkers: 3,
    minWorkers: 3,
    // A worker keeps its modules and its compiler processes from one file to the next.
    isolate: false,
    projects: projects.map((project) => ({ test: { ...common, ...project } })),
  },
});
