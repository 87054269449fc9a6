// The end of a run.
import { outl } from "../../abi/cpu";
import { ExitStatus, LogEvent } from "../../abi/host";
import { isSending } from "../../abi/io";
import { Patience, SECOND } from "./clock";
import { announce, log } from "./log";
import { admitInterrupts, awaitInterrupt, halt } from "./machine";
import { harnessed } from "./options";
import { initPic } from "./pic";
import { interruptIn, timerWorks } from "./pit";
import { powerButtonPressed, switchOff } from "./power_button";
import { paintScreen } from "./screen";
import { serialIsDrained } from "./serial";

/** QEMU's isa-debug-exit device, if the machine has one. */
const DEBUG_EXIT_PORT: u16 = 0xf4;
const LOOK_EVERY_NS: u64 = 50_000_000;
const FLUSH_LIMIT: u64 = 2 * SECOND;

const patience = changetype<Patience>(memory.data(offsetof<Patience>(), 8));
/** No process runs any more, and an interrupt does nothing but wake the CPU. */
export let halted = false;

/** Stops once the messages that were queued have left. @primitive */
export function shutdown(status: u32): void {
  flush();
  stop(status & 0xff);
}

/** The harness takes all in the end, however slowly; but the power button is obeyed. */
function isPatient(): bool {
  return harnessed && !powerButtonPressed();
}

function flush(): void {
  patience.renew();
  while (isSending()) {
    if (isPatient() || patience.lasts(FLUSH_LIMIT)) continue;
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
 * The harness ends QEMU when it hears of this. Any other machine halts instead of going dark, so
 * that its screen can be read until somebody presses the power button.
 */
export function stop(status: u32): void {
  report(status);
  outl(DEBUG_EXIT_PORT, status);
  halted = true;
  initPic();
  while (!powerButtonPressed()) {
    // Until the timer is known to work, nothing says that a sleep would end.
    interruptIn(timerWorks ? LOOK_EVERY_NS : 0);
    if (timerWorks) awaitInterrupt();
    else for (patience.renew(); patience.lasts(LOOK_EVERY_NS);) admitInterrupts();
  }
  switchOff();
  halt();
  unreachable();
}

function report(status: u32): void {
  while (!serialIsDrained(isPatient()));
  announce(LogEvent.Halted, status);
  log("halted with status %d; the machine can be switched off", status);
  paintScreen();
  while (!serialIsDrained(isPatient()));
}
