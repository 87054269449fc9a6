// Re-exports the constants of kernel/abi, so that the tools and the kernel use the same values.
export * from "../kernel/abi/host.js";
export * as layout from "../kernel/abi/layout.js";
export * from "../kernel/abi/limits.js";
export * from "../kernel/abi/network.js";
