// Input from the serial port and the PS/2 keyboard. Two interrupt processes put bytes into a
// bounded buffer. When the buffer is full they wait, and further bytes stay in the devices.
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
} from "../api/services";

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
      // Pause now and then, so that endless input cannot starve the other processes.
      if (inARow % BURST == 0) sleep(1);
    }
    waitForInterrupt();
  }
}

/**
 * Adds a byte to the buffer, unless it is 0. No mutex is needed: the two producers have the same
 * priority, so neither preempts the other.
 */
function add(byte: u8): void {
  if (byte == 0) return;
  semWait(spaces);
  typed[added++ % CAPACITY] = byte;
  semSignal(bytes);
}

/** Waits until the buffer has a byte, without removing it. */
export function waitForInput(): void {
  semWait(bytes);
  semSignal(bytes);
}

/** Removes the oldest byte, waiting if there is none. Only one process at a time may call this. */
export function takeInputByte(): u8 {
  semWait(bytes);
  const byte = typed[taken++ % CAPACITY];
  semSignal(spaces);
  return byte;
}
