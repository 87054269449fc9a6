// The constants that kernel/abi states once, for the tools.
export * from "../kernel/abi/host.js";
export * as layout from "../kernel/abi/layout.js";
export * from "../kernel/abi/limits.js";
export * from "../kernel/abi/network.js";
