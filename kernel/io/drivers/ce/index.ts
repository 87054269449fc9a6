// Registers the ce card as a `Driver`. A student's file may replace the receive side, ce.ts.
import { PciFunction } from "../../api/pci";
import { Time, abortCaller } from "../../api/services";
import { MESSAGE_SIZE, UserBuffer } from "nucleo/driver";
import { beginTrace, driver, initDriver } from "./card";
import * as ce from "./ce";
import { takeTxBuffer, startTransmit, transmit } from "./transmit";

export { driver, driverField } from "./card";
export { receive } from "./ce";

driver.start = start;
driver.takeTxBuffer = takeTxBuffer;
driver.transmit = transmit;

function start(card: PciFunction): void {
  beginTrace();
  startTransmit(card);
  initDriver(card);
}

export function receiveBy(deadline: Time, message: usize): bool {
  const buffer = UserBuffer.check(message, MESSAGE_SIZE, "the buffer");
  if (isDefined(ce.receiveBy)) return ce.receiveBy(deadline, buffer);
  abortCaller(
    "receiveWithin needs a driver that exports receiveBy, and this one does not: use receiveMessage",
  );
  return false;
}
