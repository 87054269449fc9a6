// Emits events for `nucleo run --trace`. They are written to the card's MARK register, so that they
// appear in order among the card's own events. Without TRACE, none of this is compiled.
import { outl } from "../../abi/cpu";
import { DriverField, TraceKind } from "../../abi/host";
import { Table } from "../../abi/table";
import { driverField } from "../../abi/io";
import { IO_MEMORY } from "../../abi/layout";
import { peek16 } from "./machine";
import { kernelStringSize } from "./strings";

const FIELD_COUNT: u32 = DriverField.Messages + 1;
const lastSeen = changetype<Table<u32>>(memory.data(FIELD_COUNT * 4, 4));
let markPort: u16 = 0;

export function startTrace(port: u16): void {
  if (TRACE) markPort = port;
}

export function trace(kind: TraceKind, subject: u32 = 0, value: u64 = 0): void {
  if (!TRACE) return;
  traceDriverFields();
  mark(kind, subject, value);
}

/** `name` is a string in `io`'s memory. */
export function traceName(semaphore: u32, name: usize): void {
  if (!TRACE) return;
  for (let at: u32 = 0; at < kernelStringSize(IO_MEMORY, name); at += 2)
    mark(TraceKind.Name, semaphore, peek16(IO_MEMORY + name + at));
}

/** Reports the fields of `des_ce` that have changed, so that a driver needs no tracing code. */
export function traceDriverFields(): void {
  if (!TRACE || markPort == 0) return;
  for (let field: u32 = 0; field < FIELD_COUNT; field++) {
    const value = driverField(field);
    if (value != lastSeen[field]) mark(TraceKind.Field, field, value);
    lastSeen[field] = value;
  }
}

function mark(kind: TraceKind, subject: u32, value: u64): void {
  if (markPort != 0) outl(markPort, (kind << 27) | (subject << 16) | (<u32>min(value, 0xffff)));
}
