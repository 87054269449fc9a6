// Output to the serial port. It polls, so that it works in a panic too.
//
// A port whose far end has stopped reading is waited for once, and then passed by until it moves.
import { inb, outb } from "../../abi/cpu";
import { LineStatus, Uart } from "../../abi/uart";
import { MILLISECOND, Patience } from "./clock";
import { harnessed } from "./options";

const SET_DIVISOR: u8 = 0x80;
const EIGHT_BITS_NO_PARITY: u8 = 0x03;
/** DTR, RTS, and the pin that connects the chip to its interrupt line. */
const READY_AND_INTERRUPTING: u8 = 0x0b;
const PATIENCE: u64 = 500 * MILLISECOND;

const patience = changetype<Patience>(memory.data(offsetof<Patience>(), 8));
/** Whether the port was not ready when it was last looked at. */
export let stalled = false;
let lost: u64 = 0;

/** 115200 baud. The FIFOs are left alone: resetting them would lose what was typed early. */
export function initSerial(): void {
  while (!serialIsDrained(false)); // or the boot loader's last byte would change speed half-way
  outb(<u16>Uart.LineControl, SET_DIVISOR);
  outb(<u16>Uart.Data, 1);
  outb(<u16>Uart.InterruptEnable, 0);
  outb(<u16>Uart.LineControl, EIGHT_BITS_NO_PARITY);
  outb(<u16>Uart.ModemControl, READY_AND_INTERRUPTING);
}

/** Whether the port has this status, or has lacked it for so long that we go on regardless. */
function isSettled(status: LineStatus, patient: bool): bool {
  stalled = !(inb(<u16>Uart.LineStatus) & status);
  if (!stalled) patience.renew();
  return !stalled || (!patient && !patience.lasts(PATIENCE));
}

/** Whether `writeSerial` would have to wait. The harness is waited for however slowly it reads. */
export function serialIsBusy(): bool {
  return !isSettled(LineStatus.CanSend, harnessed);
}

export function writeSerial(byte: u8): void {
  while (serialIsBusy());
  if (stalled) lost++;
  else outb(<u16>Uart.Data, byte);
}

/** Whether all has been sent, or the port has stalled. */
export function serialIsDrained(patient: bool): bool {
  return isSettled(LineStatus.AllSent, patient);
}

/** Once a stalled port works again, how many bytes it has missed; else 0. */
export function takeLostBytes(): u64 {
  const count = lost;
  if (count == 0 || !(inb(<u16>Uart.LineStatus) & LineStatus.CanSend)) return 0;
  lost = 0;
  return count;
}
