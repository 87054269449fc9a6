// The driver API's `Message` and `UserBuffer`, which also count and check how they are used.
import { disableInterrupts } from "nucleo/abi/cpu";
import { HEADER_SIZE } from "nucleo/abi/network";
import { Table } from "nucleo/abi/table";
import { Message as PlainMessage } from "nucleo/io/api/dma";
import { isOutsideCaller } from "nucleo/io/api/user_buffer";
import { UserBuffer as PlainBuffer, pointerOf } from "nucleo/io/external/user_buffer";
import { FREED_BYTE, Probe, Role, isFromFreed } from "../protocol";
import { Line, isDriverMemory, mistake, probes } from "./observations";
import { currentProcess } from "./steps";
import { primitive_terminate } from "./system";

let lookups: u32 = 0;

@unmanaged
export class Message {
  src: u32;
  dst: u32;
  len: u32;

  get payload(): usize {
    return changetype<PlainMessage>(this).payload;
  }

  static at(physical: u32): Message {
    // If the first few addresses were right, a position has probably gone past the end of its table.
    const role = ++lookups > 7 ? Role.LongRun : "";
    const text = "Message.at is given %x, which is not a buffer's physical address";
    if (!isDriverMemory(physical, HEADER_SIZE)) mistake(role, Line.current, text, physical);
    return changetype<Message>(PlainMessage.at(physical));
  }

  static tryAllocate(): Message | null {
    if (Line.firstAllocation == Line.unknown) Line.firstAllocation = Line.current;
    const message = PlainMessage.tryAllocate();
    if (!message) return null;
    probes[Probe.DriverBuffers]++;
    // A header that the driver forgets to fill in must not look like that of a freed buffer.
    message.src = message.len = 0;
    return changetype<Message>(message);
  }

  static allocate(): Message {
    return Message.tryAllocate() || changetype<Message>(PlainMessage.allocate());
  }

  /** Overwrites the buffer, as its next user would. */
  free(): void {
    changetype<PlainMessage>(this).free();
    probes[Probe.DriverBuffers]--;
    memory.fill(changetype<usize>(this), FREED_BYTE, 32);
  }
}

const RECENT: u32 = 61;
/** For recently checked pointers: the pointer in the high half, and the size in the low half. */
const checked = changetype<Table<u64>>(memory.data(RECENT * 8, 8));

function access(buffer: UserBuffer, offset: u32, size: u32, kind: Probe): PlainBuffer {
  assert(!isFromFreed(size), "the driver read a message's len from a buffer that had been freed");
  const pointer = pointerOf(changetype<PlainBuffer>(buffer));
  const range = checked[pointer % RECENT];
  const text = "this uses %d bytes, but UserBuffer.check was given only %d";
  if (range >> 32 == <u64>pointer && offset + size > <u32>range)
    mistake("", Line.current, text, offset + size, <u32>range);
  if (probes[Probe.Watch] - <u32>pointer - offset < size) probes[kind]++;
  return changetype<PlainBuffer>(buffer);
}

@unmanaged
export class UserBuffer {
  static check(pointer: usize, size: u64, name: string = "a pointer"): UserBuffer {
    // If the check expects the abort, end the caller at once. Logging an abort takes much longer.
    if (isOutsideCaller(pointer, size) && currentProcess() == probes[Probe.Doomed]) {
      probes[Probe.Doomed] = 0;
      disableInterrupts();
      primitive_terminate();
    }
    checked[pointer % RECENT] = ((<u64>pointer) << 32) | (<u32>size);
    return changetype<UserBuffer>(PlainBuffer.check(pointer, size, name));
  }

  physicalAddress(offset: u32): u32 {
    return changetype<PlainBuffer>(this).physicalAddress(offset);
  }

  readU64(): u64 {
    return access(this, 0, 8, Probe.Reads).readU64();
  }

  readU32(): u32 {
    return access(this, 0, 4, Probe.Reads).readU32();
  }

  writeU8(value: u8, offset: u32 = 0): void {
    access(this, offset, 1, Probe.Writes).writeU8(value, offset);
  }

  writeU32(value: u32): void {
    access(this, 0, 4, Probe.Writes).writeU32(value);
  }

  writeU64(value: u64): void {
    access(this, 0, 8, Probe.Writes).writeU64(value);
  }

  write(from: usize, size: u32, offset: u32 = 0): void {
    access(this, offset, size, Probe.Writes).write(from, size, offset);
  }

  read(to: usize, size: u32, offset: u32 = 0): void {
    access(this, offset, size, Probe.Reads).read(to, size, offset);
  }
}
