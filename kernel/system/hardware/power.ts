// Shutting down: sends the queued messages, reports the exit status, and halts.
import { outl } from "../../abi/cpu";
import { ExitStatus, LogEvent } from "../../abi/host";
import { isSending } from "../../abi/io";
import { PollTimeout, SECOND } from "./clock";
import { emitEvent, log } from "./log";
import { admitInterrupts, awaitInterrupt, halt } from "./machine";
import { harnessed } from "./options";
import { initPic } from "./pic";
import { interruptIn, timerWorks } from "./pit";
import { powerButtonPressed, switchOff } from "./power_button";
import { paintScreen } from "./screen";
import { serialIsDrained } from "./serial";

/** QEMU's isa-debug-exit device, if the machine has one. */
const DEBUG_EXIT_PORT: u16 = 0xf4;
const BUTTON_POLL_NS: u64 = 50_000_000;
const FLUSH_LIMIT: u64 = 2 * SECOND;

const timeout = changetype<PollTimeout>(memory.data(offsetof<PollTimeout>(), 8));
/** Once this is true, no process runs, and an interrupt only wakes the CPU. */
export let halted = false;

/** Stops the machine once the queued messages have been sent. @primitive */
export function shutdown(status: u32): void {
  flush();
  stop(status & 0xff);
}

/**
 * The harness reads all output eventually, however slowly, so wait for it unless the power button
 * is pressed.
 */
function waitsForHarness(): bool {
  return harnessed && !powerButtonPressed();
}

function flush(): void {
  timeout.restart();
  while (isSending()) {
    if (waitsForHarness() || timeout.hasTimeLeft(FLUSH_LIMIT)) continue;
    return log("the network card is not sending: the messages that it holds are lost");
  }
}

/** Runs at every tick. */
export function checkPowerButton(): void {
  if (!powerButtonPressed()) return;
  flush();
  log("the power button was pressed");
  report(ExitStatus.Success);
  switchOff();
  halt();
}

/**
 * Stops the machine. The harness ends QEMU when it sees the status. Without the harness the machine
 * halts but stays on, so that its screen can be read, until the power button is pressed.
 */
export function stop(status: u32): void {
  report(status);
  outl(DEBUG_EXIT_PORT, status);
  halted = true;
  initPic();
  while (!powerButtonPressed()) {
    // Sleep only if the timer is known to work. Otherwise nothing might wake the CPU.
    interruptIn(timerWorks ? BUTTON_POLL_NS : 0);
    if (timerWorks) awaitInterrupt();
    else for (timeout.restart(); timeout.hasTimeLeft(BUTTON_POLL_NS);) admitInterrupts();
  }
  switchOff();
  halt();
  unreachable();
}

function report(status: u32): void {
  while (!serialIsDrained(waitsForHarness()));
  emitEvent(LogEvent.Halted, status);
  log("halted with status %d; the machine can be switched off", status);
  paintScreen();
  while (!serialIsDrained(waitsForHarness()));
}
