/**
 * Time-outs that end a hung test. They do not measure speed. Each is shorter than the one around
 * it, so the failure is reported by the code that has the logs.
 */
export const TIMEOUT_MS = { condition: 120_000, command: 420_000, test: 480_000 };
