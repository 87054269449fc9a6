// The first serial port, a 16550: `system` writes to it and `io` reads from it.

export const UART_IRQ: u32 = 4;

export enum Uart {
  Data = 0x3f8,
  InterruptEnable = 0x3f9,
  LineControl = 0x3fb,
  ModemControl = 0x3fc,
  LineStatus = 0x3fd,
}

export enum LineStatus {
  DataReady = 0x01,
  CanSend = 0x20,
  AllSent = 0x40,
  /** The value read from a port that has no device behind it. */
  Absent = 0xff,
}
