// Packet captures. Writes the pcap format, and reads both pcap and Wireshark's pcapng.
import fs from "node:fs";
import { words } from "../support/bytes.js";
import { UserError, withFile } from "../support/errors.js";
import type { FileReader } from "./file_reader.js";
import { type Message, decodeFrame, isOurType } from "./frames.js";

const MICROSECOND_MAGIC = 0xa1b2c3d4;
const NANOSECOND_MAGIC = 0xa1b23c4d;
const ETHERNET = 1;
const MAX_RECORD_SIZE = 256 * 1024;

enum Block {
  Section = 0x0a0d0d0a,
  Interface = 1,
  SimplePacket = 3,
  EnhancedPacket = 6,
}
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;

/** Each frame is written at once, so an interrupted run leaves a valid file. */
export class PcapWriter {
  private readonly descriptor: number;
  private failure: unknown;

  constructor(private readonly file: string) {
    this.descriptor = withFile("write", file, () => fs.openSync(file, "w"));
    const version = 2 | (4 << 16);
    this.write(words([MICROSECOND_MAGIC, version, 0, 0, 65535, ETHERNET]));
  }

  /** A write error ends the capture but not the run. `close` reports the error. */
  add(frame: Buffer): void {
    if (this.failure) return;
    const now = performance.timeOrigin + performance.now();
    const header = words([now / 1000, (now % 1000) * 1000, frame.length, frame.length]);
    try {
      this.write(Buffer.concat([header, frame]));
    } catch (error) {
      this.failure = error;
    }
  }

  close(): void {
    fs.closeSync(this.descriptor);
    if (this.failure) throw this.failure;
  }

  private write(bytes: Buffer): void {
    withFile("write", this.file, () => fs.writeFileSync(this.descriptor, bytes));
  }
}

interface Packet {
  frame: Buffer;
  originalSize: number;
}

const isPcapMagic = (word: number): boolean =>
  word === MICROSECOND_MAGIC || word === NANOSECOND_MAGIC;

export function isCapture(file: FileReader): boolean {
  const start = file.read(0, 12);
  if (start.length < 4) return false;
  if (isPcapMagic(start.readUInt32LE()) || isPcapMagic(start.readUInt32BE())) return true;
  // The block type alone could be blank lines of text, so check the byte-order mark too.
  const orders = start.length === 12 ? [start.readUInt32LE(8), start.readUInt32BE(8)] : [];
  return start.readUInt32LE() === Block.Section && orders.includes(BYTE_ORDER_MAGIC);
}

/** Reads a capture's records in order, and builds error messages that name the current packet. */
class Cursor {
  position = 0;
  packet = 1;
  littleEndian = true;

  constructor(readonly file: FileReader) {}

  problem(cause: string): UserError {
    return new UserError(`${this.file.name}: packet ${this.packet}: ${cause}`);
  }

  take(size: number): Buffer {
    if (size < 0 || size > MAX_RECORD_SIZE)
      throw this.problem("the capture is damaged: this record's length is impossible");
    const bytes = this.file.read(this.position, size);
    if (bytes.length < size) throw this.problem("the capture is cut short");
    this.position += size;
    return bytes;
  }

  word(bytes: Buffer, offset: number): number {
    if (offset + 4 > bytes.length)
      throw this.problem("the capture is damaged: this record is too short");
    return this.littleEndian ? bytes.readUInt32LE(offset) : bytes.readUInt32BE(offset);
  }

  requireEthernet(linkType: number): void {
    if (linkType === ETHERNET) return;
    throw new UserError(
      `${this.file.name}: its link type is ${linkType}, not Ethernet: capture on one Ethernet interface`,
    );
  }
}

function* pcapPackets(cursor: Cursor): Generator<Packet> {
  const header = cursor.take(24);
  cursor.littleEndian = isPcapMagic(header.readUInt32LE());
  cursor.requireEthernet(cursor.word(header, 20) & 0xffff);
  while (cursor.position < cursor.file.size) {
    const record = cursor.take(16);
    yield { frame: cursor.take(cursor.word(record, 8)), originalSize: cursor.word(record, 12) };
  }
}

function* pcapngPackets(cursor: Cursor): Generator<Packet> {
  while (cursor.position < cursor.file.size) {
    const start = cursor.take(12);
    if (start.readUInt32LE() === Block.Section)
      cursor.littleEndian = start.readUInt32LE(8) === BYTE_ORDER_MAGIC;
    const block = Buffer.concat([start, cursor.take(cursor.word(start, 4) - start.length)]);
    const type = cursor.word(block, 0);
    if (type === Block.Interface) {
      cursor.requireEthernet(cursor.littleEndian ? block.readUInt16LE(8) : block.readUInt16BE(8));
    } else if (type === Block.EnhancedPacket) {
      yield {
        frame: block.subarray(28, 28 + cursor.word(block, 20)),
        originalSize: cursor.word(block, 24),
      };
    } else if (type === Block.SimplePacket) {
      yield { frame: block.subarray(12, -4), originalSize: cursor.word(block, 8) };
    }
  }
}

/** Yields the messages in a capture. Other frames are skipped, as a card would skip them. */
export function* readCapture(file: FileReader): Generator<Message> {
  const cursor = new Cursor(file);
  const packets = file.read(0, 4).readUInt32LE() === Block.Section ? pcapngPackets : pcapPackets;
  for (const { frame, originalSize } of packets(cursor)) {
    const message = decodeFrame(frame);
    if (message) yield message;
    else if (isOurType(frame) && frame.length < originalSize) {
      throw cursor.problem(
        `only ${frame.length} of its ${originalSize} bytes were captured: capture whole frames`,
      );
    }
    cursor.packet++;
  }
}
