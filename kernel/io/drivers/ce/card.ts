// The parts of the ce driver that stay when a student replaces ce.ts: recognising the card, and
// logging its state.
import { inl } from "../../../abi/cpu";
import { DriverField, LogEvent, TraceKind } from "../../../abi/host";
import { logForIo, startTrace } from "../../../abi/system";
import { PciFunction } from "../../api/pci";
import { trace } from "../../api/services";
import { Driver, register } from "../driver";
import { Mac, macOf } from "../frame";
import * as ce from "./ce";
import { Bar0, Bar1, bar0, bar1, locate } from "./registers";
import { isSending } from "./transmit";

export const driver = register(memory.data(offsetof<Driver>(), 4));
driver.name = "ce";
driver.recognises = (card: PciFunction): bool => card.vendorId == 0xedce && card.deviceId == 0x1234;
driver.identify = identify;
driver.isSending = isSending;
driver.describe = describe;

function identify(card: PciFunction): Mac {
  locate(card);
  return macOf(inl(bar1(Bar1.ADDRESS)));
}

export function beginTrace(): void {
  startTrace(bar1(Bar1.MARK));
}

export function initDriver(card: PciFunction): void {
  trace(TraceKind.DriverInit, 1);
  ce.init(card);
  trace(TraceKind.DriverInit, 0);
}

function describe(_queued: u32): void {
  let template = "ring: HEAD=%d TAIL=%d";
  if (isDefined(ce.net.toread) || isDefined(ce.toread))
    template =
      isDefined(ce.net.old_head) || isDefined(ce.old_head)
        ? "ring: HEAD=%d TAIL=%d toread=%d old_head=%d"
        : "ring: HEAD=%d TAIL=%d toread=%d";
  logForIo(
    LogEvent.Ring,
    template,
    inl(bar0(Bar0.HEAD)),
    inl(bar0(Bar0.TAIL)),
    driverField(DriverField.ToRead),
    driverField(DriverField.OldHead),
  );
  logForIo(
    LogEvent.None,
    "card: TXHEAD=%d TXTAIL=%d DROPPED=%d ERRORS=%d",
    inl(bar1(Bar1.TXHEAD)),
    inl(bar1(Bar1.TXTAIL)),
    inl(bar1(Bar1.DROPPED)),
    inl(bar1(Bar1.ERRORS)),
  );
}

/**
 * Reads a field of the driver's state, for reports and traces. A driver may export the field in
 * `net` or as a variable of its own. A field that the driver lacks reads as 0.
 */
export function driverField(field: DriverField): u32 {
  if (isDefined(ce.net.toread)) if (field == DriverField.ToRead) return <u32>ce.net.toread;
  if (isDefined(ce.net.old_head)) if (field == DriverField.OldHead) return <u32>ce.net.old_head;
  if (isDefined(ce.net.mutex)) if (field == DriverField.Mutex) return <u32>ce.net.mutex;
  if (isDefined(ce.net.messages)) if (field == DriverField.Messages) return <u32>ce.net.messages;
  if (isDefined(ce.toread)) if (field == DriverField.ToRead) return <u32>ce.toread;
  if (isDefined(ce.old_head)) if (field == DriverField.OldHead) return <u32>ce.old_head;
  return 0;
}
