// Typed bytes, from the serial port and the PS/2 keyboard: two producers and a bounded buffer.
// When it is full the producers wait, and the bytes stay in their devices.
import { inb, outb } from "../../abi/cpu";
import { Table } from "../../abi/table";
import { LineStatus, UART_IRQ, Uart } from "../../abi/uart";
import { decodeTerminal } from "./terminal";
import { KEYBOARD_IRQ, keyboardHasByte, readKey, startKeyboard } from "./keyboard";
import {
  Semaphore,
  activateInterruptProcess,
  log,
  semInit,
  semSignal,
  semWait,
  sleep,
  waitForInterrupt,
} from "../kit/services";

const INTERRUPT_ON_DATA: u8 = 1;
const CAPACITY: u32 = 256;
const BURST: u32 = 1024;

const typed = changetype<Table<u8>>(memory.data(CAPACITY));
let added: u32 = 0;
let taken: u32 = 0;
let spaces: Semaphore = 0;
let bytes: Semaphore = 0;

export function initInput(): void {
  spaces = semInit(CAPACITY, "room for typed input");
  bytes = semInit(0, "typed input");
  if (inb(<u16>Uart.LineStatus) != LineStatus.Absent) {
    outb(<u16>Uart.InterruptEnable, INTERRUPT_ON_DATA);
    activateInterruptProcess(serialProcess, UART_IRQ);
  }
  if (startKeyboard()) activateInterruptProcess(keyboardProcess, KEYBOARD_IRQ);
  else log("no PS/2 keyboard, and a USB one cannot be read: type on the serial port");
}

function serialHasByte(): bool {
  return (inb(<u16>Uart.LineStatus) & LineStatus.DataReady) != 0;
}

function serialProcess(): void {
  serve(serialHasByte, (): u8 => decodeTerminal(inb(<u16>Uart.Data)));
}

function keyboardProcess(): void {
  serve(keyboardHasByte, readKey);
}

function serve(hasByte: () => bool, read: () => u8): void {
  while (true) {
    for (let inARow: u32 = 1; hasByte(); inARow++) {
      add(read());
      // A device that never runs dry must leave the others some time.
      if (inARow % BURST == 0) sleep(1);
    }
    waitForInterrupt();
  }
}

/** 0 adds nothing. The producers need no mutex: of equal priority, neither preempts the other. */
function add(byte: u8): void {
  if (byte == 0) return;
  semWait(spaces);
  typed[added++ % CAPACITY] = byte;
  semSignal(bytes);
}

/** Returns once there is a byte, and leaves it. */
export function awaitTyped(): void {
  semWait(bytes);
  semSignal(bytes);
}

/** For one process at a time. */
export function takeTyped(): u8 {
  semWait(bytes);
  const byte = typed[taken++ % CAPACITY];
  semSignal(spaces);
  return byte;
}
