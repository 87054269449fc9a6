// The harness: the API that the package exports, on which its own commands and tests are built.
// eslint-disable-next-line @typescript-eslint/triple-slash-reference -- these are global types
/// <reference path="../abi_types.d.ts" />
export { BROADCAST, LogEvent, MAX_PAYLOAD } from "../abi.js";
export { type Message, decodeFrame, encodeFrame } from "../net/frames.js";
export { CompileError, UserError } from "../support/errors.js";
export { type Build, build } from "../pipeline/build.js";
export type { BuildOptions } from "../pipeline/build_options.js";
export type { Accel } from "./accelerator.js";
export { boot } from "./boot.js";
export { type Lab, bootLab } from "./lab.js";
export type { BootOptions, LabOptions, Nic } from "./options.js";
export type { KernelEvent } from "./log.js";
export type { Machine, Outcome, Outgoing } from "./machine.js";
