/**
 * Limits for what hangs, not measures of speed. Each gives up before the one around it, so the
 * failure comes from whoever has the logs to show.
 */
export const PATIENCE_MS = { condition: 120_000, command: 420_000, test: 480_000 };
