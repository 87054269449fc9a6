// The entry point of `import ... from "nucleo-ts"`. It loads the harness from tools/harness.
import { load } from "./load.js";

export const {
  BROADCAST,
  CompileError,
  LogEvent,
  MAX_PAYLOAD,
  UserError,
  boot,
  bootLab,
  build,
  decodeFrame,
  encodeFrame,
} = await load("harness/index.ts");
