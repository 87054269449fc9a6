// The marker's driver API, plus a way to select a mutant at boot, for a driver that contains all
// its mutants.
import { configuredAddress } from "nucleo/abi/system";

export * from "nucleo/marker/engine/io/api";

export function mutant(): i64 {
  return configuredAddress();
}
