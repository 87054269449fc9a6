// Sends and receives messages as Ethernet frames of our own EtherType (datasheet §6).
import {
  BROADCAST,
  ETHERNET_HEADER_SIZE,
  ETHERTYPE,
  HEADER_SIZE,
  MAX_PAYLOAD,
} from "../../abi/network";
import { Frame, Mac, macOf } from "../drivers/frame";
import { UserBuffer } from "../api/user_buffer";
import { lookForFrames, frameHandler, serveCard, takeFrame } from "./card";
import { enqueue, hasRoom, openInbox } from "./inbox";
import { driver, finishFrame, ownAddress, startFrame } from "./link";

/**
 * True if frames were left in the card's ring because the inbox was full. They will not interrupt
 * again.
 */
let inboxWasFull = false;

/** Starts to fill the inbox from a card other than ce. */
export function startMessages(mac: Mac, irq: u32): void {
  if (mac != macOf(ownAddress) && driver!.enablePromiscuous) driver!.enablePromiscuous!();
  openInbox((): void => {
    if (inboxWasFull && hasRoom()) lookForFrames();
  });
  frameHandler.step = (): bool => !(inboxWasFull = !hasRoom()) && takeFrame();
  frameHandler.onFrame = acceptMessage;
  serveCard(irq);
}

export function sendMessage(dst: u32, payload: UserBuffer, len: u32): void {
  const message = startFrame(macOf(dst), macOf(ownAddress), ETHERTYPE).message;
  message.src = ownAddress;
  message.dst = dst;
  message.len = len;
  payload.read(message.payload, len);
  finishFrame(HEADER_SIZE + len);
}

function acceptMessage(frame: Frame, size: u32): void {
  const message = frame.message;
  if (
    frame.type == ETHERTYPE &&
    message.len <= MAX_PAYLOAD &&
    ETHERNET_HEADER_SIZE + HEADER_SIZE + message.len <= size &&
    (message.dst == ownAddress || message.dst == BROADCAST)
  )
    enqueue(message.src, 0, message.payload, message.len);
}
