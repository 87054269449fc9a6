// Output to the serial port. It polls, so that it also works during a panic.
//
// If the other end stops reading, we wait once until a time-out. After that, output is dropped
// until the port is ready again.
import { inb, outb } from "../../abi/cpu";
import { LineStatus, Uart } from "../../abi/uart";
import { MILLISECOND, PollTimeout } from "./clock";
import { harnessed } from "./options";

const SET_DIVISOR: u8 = 0x80;
const EIGHT_BITS_NO_PARITY: u8 = 0x03;
/** DTR, RTS, and the pin that connects the chip to its interrupt line. */
const READY_AND_INTERRUPTING: u8 = 0x0b;
const TIMEOUT: u64 = 500 * MILLISECOND;

const timeout = changetype<PollTimeout>(memory.data(offsetof<PollTimeout>(), 8));
/** True if the port was not ready when it was last polled. */
export let stalled = false;
let lost: u64 = 0;

/**
 * Sets 115200 baud. The FIFOs are not reset, because that would lose input that was typed early.
 */
export function initSerial(): void {
  while (!serialIsDrained(false)); // otherwise the speed would change during the boot loader's last byte
  outb(<u16>Uart.LineControl, SET_DIVISOR);
  outb(<u16>Uart.Data, 1);
  outb(<u16>Uart.InterruptEnable, 0);
  outb(<u16>Uart.LineControl, EIGHT_BITS_NO_PARITY);
  outb(<u16>Uart.ModemControl, READY_AND_INTERRUPTING);
}

/** True if the port has this status, or if the wait for it has timed out. */
function isReadyOrTimedOut(status: LineStatus, waitForEver: bool): bool {
  stalled = !(inb(<u16>Uart.LineStatus) & status);
  if (!stalled) timeout.restart();
  return !stalled || (!waitForEver && !timeout.hasTimeLeft(TIMEOUT));
}

/** True if `writeSerial` would have to wait. Under the harness the wait never times out. */
export function serialIsBusy(): bool {
  return !isReadyOrTimedOut(LineStatus.CanSend, harnessed);
}

export function writeSerial(byte: u8): void {
  while (serialIsBusy());
  if (stalled) lost++;
  else outb(<u16>Uart.Data, byte);
}

/** True if all output has been sent, or if the wait for that has timed out. */
export function serialIsDrained(waitForEver: bool): bool {
  return isReadyOrTimedOut(LineStatus.AllSent, waitForEver);
}

/**
 * Once a stalled port is ready again, returns the number of bytes that were dropped. Otherwise
 * returns 0.
 */
export function takeLostBytes(): u64 {
  const count = lost;
  if (count == 0 || !(inb(<u16>Uart.LineStatus) & LineStatus.CanSend)) return 0;
  lost = 0;
  return count;
}
