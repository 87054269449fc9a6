// The link layer: the card in use, and the functions through which every frame is sent.
import { ETHERNET_HEADER_SIZE, MIN_FRAME_SIZE } from "../../abi/network";
import { isHarnessed } from "../../abi/system";
import { spareFrame } from "../drivers/buffers";
import { Driver } from "../drivers/driver";
import { Frame, Mac } from "../drivers/frame";
import { FOR_EVER, Semaphore, log, semInit, semSignal, semWait } from "../api/services";

const SEND_TIMEOUT_MS: u32 = 2000;
const NOT_SENDING = "the network card has stopped sending: messages are lost until it goes on";
const SENDS_AGAIN = "the network card sends again";

/** Null if the machine has no card that we can drive. */
export let driver: Driver | null = null;
/** This computer's address. */
export let ownAddress: u32 = 0;
let sendMutex: Semaphore = 0;
let sendTimeout: u32 = 0;
let stalled = false;

export function useDriver(chosen: Driver): void {
  driver = chosen;
  // The harness reads every frame eventually, however slowly, so never time out under it.
  sendTimeout = isHarnessed() ? FOR_EVER : SEND_TIMEOUT_MS;
  sendMutex = semInit(1, "send mutex");
}

export function setAddress(address: u32): void {
  ownAddress = address;
}

/**
 * Returns a frame whose body the caller fills in. No other process can send until `finishFrame`.
 *
 * If the card stops sending, the first sender waits for it until the time-out. Later frames are
 * dropped at once, until the card has a free buffer again.
 */
export function startFrame(to: Mac, from: Mac, type: u16): Frame {
  semWait(sendMutex);
  const empty = driver!.takeTxBuffer(stalled ? 0 : sendTimeout);
  if (stalled != !empty) log(empty ? SENDS_AGAIN : NOT_SENDING);
  stalled = !empty;
  const frame = empty ? empty : spareFrame();
  memory.fill(changetype<usize>(frame), 0, MIN_FRAME_SIZE);
  frame.writeHeader(to, from, type);
  return frame;
}

export function finishFrame(bodySize: u32): void {
  if (!stalled) driver!.transmit(max(ETHERNET_HEADER_SIZE + bodySize, MIN_FRAME_SIZE));
  semSignal(sendMutex);
}
