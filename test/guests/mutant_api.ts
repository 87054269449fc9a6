// The marker's driver API, plus a way to select a mutant at boot, for a driver that contains all
// its mutants.
import { configuredAddress } from "nucleo/abi/system";

export * from "nucleo/marker/engine/io/api";

/** This is not a function, because each call to the driver API adds steps to the driver. */
export const mutant: i64 = configuredAddress();
