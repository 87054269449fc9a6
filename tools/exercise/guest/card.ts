// Stands in for kernel/io/drivers/ce/index.ts when the driver has other primitives than ours. The whole
// card is then the driver's, so the kernel neither sends nor receives on it.
import { beginTrace, driver, initDriver } from "nucleo/io/drivers/ce/card";
import { Frame } from "nucleo/io/drivers/frame";
import { PciFunction } from "nucleo/io/kit/pci";
import { Time, abortCaller } from "nucleo/io/kit/services";
import { finishFrame } from "nucleo/io/net/link";

export { driver, driverField } from "nucleo/io/drivers/ce/card";

driver.start = (card: PciFunction): void => {
  beginTrace();
  initDriver(card);
};
driver.emptyFrame = (_ms: u32): Frame | null => {
  finishFrame(0); // or the next sender would wait for this one
  refuse();
  return null;
};
driver.transmit = (_size: u32): void => {};

function refuse(): bool {
  abortCaller('this driver has primitives of its own: import them from "nucleo/exercise"');
  return false;
}

export function receive(_src: usize, _msg: usize, _len: usize): bool {
  return refuse();
}

export function receiveBy(_deadline: Time, _message: usize): bool {
  return refuse();
}
