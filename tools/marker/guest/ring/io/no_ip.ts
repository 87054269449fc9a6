// An empty replacement for kernel/io/net/ip/index.ts, so that a kernel for marking compiles faster.
import { Mac } from "nucleo/io/drivers/frame";
import { UserBuffer } from "nucleo/io/api/user_buffer";

export function isWanted(): bool {
  return false;
}

export function start(_mac: Mac, _irq: u32): void {}

export function send(_dst: u32, _payload: UserBuffer, _len: u32): void {}
