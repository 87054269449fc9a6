// Converts between messages and the Ethernet frames that carry them (datasheet §6).
import {
  BROADCAST,
  ETHERNET_HEADER_SIZE,
  ETHERTYPE,
  HEADER_SIZE,
  MAC_PREFIX,
  MAX_PAYLOAD,
  MIN_FRAME_SIZE,
} from "../abi.js";

export interface Message {
  src: number;
  dst: number;
  payload: Buffer;
}

const PAYLOAD_OFFSET = ETHERNET_HEADER_SIZE + HEADER_SIZE;

/** Parses an address in decimal or 0x hexadecimal. Returns undefined if the text is not one. */
export function parseAddress(text: string): number | undefined {
  const value = /^(\d+|0x[\da-f]+)$/i.test(text.trim()) ? Number(text) : NaN;
  return value <= BROADCAST ? value : undefined;
}

function macBytes(address: number): Buffer {
  const mac = Buffer.alloc(6);
  mac.writeUInt16BE(address === BROADCAST ? 0xffff : MAC_PREFIX);
  mac.writeUInt32BE(address, 2);
  return mac;
}

/** The MAC address for an address, such as `02:ce:00:00:00:01`. */
export function macOf(address: number): string {
  return macBytes(address)
    .toString("hex")
    .replace(/..(?!$)/g, "$&:");
}

export function encodeFrame({ src, dst, payload }: Message): Buffer {
  if (payload.length > MAX_PAYLOAD) {
    throw new RangeError(
      `a payload of ${payload.length} bytes is over the limit of ${MAX_PAYLOAD}`,
    );
  }
  const frame = Buffer.alloc(Math.max(PAYLOAD_OFFSET + payload.length, MIN_FRAME_SIZE));
  macBytes(dst).copy(frame, 0);
  macBytes(src).copy(frame, 6);
  frame.writeUInt16BE(ETHERTYPE, 12);
  frame.writeUInt32LE(src, ETHERNET_HEADER_SIZE);
  frame.writeUInt32LE(dst, ETHERNET_HEADER_SIZE + 4);
  frame.writeUInt32LE(payload.length, ETHERNET_HEADER_SIZE + 8);
  payload.copy(frame, PAYLOAD_OFFSET);
  return frame;
}

export function isOurType(frame: Buffer): boolean {
  return frame.length >= ETHERNET_HEADER_SIZE && frame.readUInt16BE(12) === ETHERTYPE;
}

/** Returns undefined if the frame does not hold a valid message. */
export function decodeFrame(frame: Buffer): Message | undefined {
  if (frame.length < PAYLOAD_OFFSET || !isOurType(frame)) return undefined;
  const len = frame.readUInt32LE(ETHERNET_HEADER_SIZE + 8);
  if (len > MAX_PAYLOAD || PAYLOAD_OFFSET + len > frame.length) return undefined;
  return {
    src: frame.readUInt32LE(ETHERNET_HEADER_SIZE),
    dst: frame.readUInt32LE(ETHERNET_HEADER_SIZE + 4),
    payload: frame.subarray(PAYLOAD_OFFSET, PAYLOAD_OFFSET + len),
  };
}

export function isFor(address: number, message: Message): boolean {
  return message.dst === address || message.dst === BROADCAST;
}
