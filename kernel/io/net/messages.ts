// Messages as Ethernet frames of their own type (datasheet §6).
import {
  BROADCAST,
  ETHERNET_HEADER_SIZE,
  ETHERTYPE,
  HEADER_SIZE,
  MAX_PAYLOAD,
} from "../../abi/network";
import { Frame, Mac, macOf } from "../drivers/frame";
import { UserBuffer } from "../kit/user_buffer";
import { lookForFrames, mode, serveCard, takeFrame } from "./card";
import { enqueue, hasRoom, openInbox } from "./inbox";
import { driver, finishFrame, ownAddress, startFrame } from "./link";

/** A full inbox leaves frames in the card's ring, and they will not interrupt again. */
let heldUp = false;

/** Starts to fill the inbox from a card that is not ce. */
export function startMessages(mac: Mac, irq: u32): void {
  if (mac != macOf(ownAddress) && driver!.bePromiscuous) driver!.bePromiscuous!();
  openInbox((): void => {
    if (heldUp && hasRoom()) lookForFrames();
  });
  mode.step = (): bool => !(heldUp = !hasRoom()) && takeFrame();
  mode.onFrame = acceptMessage;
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
