// The device that the engine works with. For a TypeScript device, ../device/io/device.ts replaces this.
export * from "../ring/io/card";
export { now } from "nucleo/io/api/services";
