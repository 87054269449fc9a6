// A TypeScript device as the engine's device. QEMU holds the device's alarm back, and gives the marker
// four ports of its own, which qemu/ts_device.c describes.
import { inl, outl } from "nucleo/abi/cpu";
import { EXAMINER_PORT } from "nucleo/abi/host";
import { passTime } from "nucleo/marker/device/io/clock";
import { Device } from "nucleo/marker/device/protocol";
import { Diagnosis, Line, mistake } from "nucleo/marker/engine/io/observations";
import { FIRST_PORT } from "nucleo/marker/engine/io/pci";
import { Probe, Role } from "nucleo/marker/engine/protocol";

export { inl, outl };
export { kernelDeadline, now } from "nucleo/marker/device/io/clock";

export const UNANSWERED =
  "the interrupt process waits again without answering the device, so interrupts never stop";

const ARGUMENT = EXAMINER_PORT;
const CONTROL = EXAMINER_PORT + 4;
const ALARM = EXAMINER_PORT + 8;
const STATUS = EXAMINER_PORT + 12;

let complaints: u32 = 0;

export function checkPort(port: u16): void {
  if (<u32>port - FIRST_PORT < 6 * 256) return;
  const text = "this is not one of the device's ports, which start at card.ioBase(0)";
  mistake(Role.Setup, Line.current, text);
  assert(false, "the driver used a port that is not the device's");
}

/** Reports a new complaint of the device by its number. The host has its text. */
function noteComplaint(line: u32): void {
  const earlier = complaints;
  complaints = inl(STATUS) >> 1;
  if (complaints != earlier) mistake("", line, "#%d", earlier);
}

export function afterCall(): void {
  if (Diagnosis.isOn) noteComplaint(Line.current);
}

export function act(): void {
  outl(ALARM, 1);
  noteComplaint(Line.unknown);
}

export function serve(request: i32, argument: u32): u32 {
  if (request == Device.IsInterrupting) return inl(STATUS) & 1;
  if (request == Probe.PassTime) passTime(argument);
  if (request == Device.Argument) outl(ARGUMENT, argument);
  if (request == Device.Control) outl(CONTROL, argument);
  const answer = inl(request == Device.Control ? CONTROL : ALARM);
  if (request == Device.FireAlarm && answer) act();
  return answer;
}
