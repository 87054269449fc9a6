// Replaces kernel/io/drivers/ce/index.ts when an exercise's driver has primitives of its own. That
// driver controls the whole card, so the kernel's `send` and `receive` abort their caller.
import { beginTrace, driver, initDriver } from "nucleo/io/drivers/ce/card";
import { Frame } from "nucleo/io/drivers/frame";
import { PciFunction } from "nucleo/io/api/pci";
import { Time, abortCaller } from "nucleo/io/api/services";
import { finishFrame } from "nucleo/io/net/link";

export { driver, driverField } from "nucleo/io/drivers/ce/card";

driver.start = (card: PciFunction): void => {
  beginTrace();
  initDriver(card);
};
driver.takeTxBuffer = (_ms: u32): Frame | null => {
  finishFrame(0); // release the send mutex, or the next sender would wait for ever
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
