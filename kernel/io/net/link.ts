// The card in use, and the one way for frames to leave by it.
import { ETHERNET_HEADER_SIZE, MIN_FRAME_SIZE } from "../../abi/network";
import { isHarnessed } from "../../abi/system";
import { spareFrame } from "../drivers/buffers";
import { Driver } from "../drivers/driver";
import { Frame, Mac } from "../drivers/frame";
import { FOR_EVER, Semaphore, log, semInit, semSignal, semWait } from "../kit/services";

const PATIENCE_MS: u32 = 2000;
const NOT_SENDING = "the network card has stopped sending: messages are lost until it goes on";
const SENDS_AGAIN = "the network card sends again";

/** Null if the machine has no card that we can drive. */
export let driver: Driver | null = null;
/** This computer's address. */
export let ownAddress: u32 = 0;
let sendMutex: Semaphore = 0;
let patience: u32 = 0;
let stalled = false;

export function useDriver(chosen: Driver): void {
  driver = chosen;
  // The harness takes every frame in the end, however slowly.
  patience = isHarnessed() ? FOR_EVER : PATIENCE_MS;
  sendMutex = semInit(1, "send mutex");
}

export function setAddress(address: u32): void {
  ownAddress = address;
}

/**
 * A frame whose body is to be filled. No other process sends until `finishFrame`.
 *
 * A card that has stopped sending is waited for once. Then frames are lost, until it moves again.
 */
export function startFrame(to: Mac, from: Mac, type: u16): Frame {
  semWait(sendMutex);
  const empty = driver!.emptyFrame(stalled ? 0 : patience);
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
