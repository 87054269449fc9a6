// IPv4 (RFC 791): validates incoming packets, and fragments outgoing datagrams.
import { MAX_PAYLOAD } from "../../../abi/network";
import { Mac } from "../../drivers/frame";
import { finishFrame, ownAddress, startFrame } from "../link";
import { mtu, ownMac } from "./host";
import { checksum, get16, get32, put16, put32 } from "./wire";

export const IP_TYPE: u16 = 0x0800;
/** The largest datagram body that we handle: a UDP header and the largest message. */
export const MAX_BODY: u32 = 8 + MAX_PAYLOAD;

export enum Protocol {
  Icmp = 1,
  Tcp = 6,
  Udp = 17,
}

enum Field {
  VersionAndSize = 0,
  Length = 2,
  Id = 4,
  Fragment = 6,
  TimeToLive = 8,
  Protocol = 9,
  Checksum = 10,
  Source = 12,
  Destination = 16,
  End = 20,
}

const VERSION_4: u32 = 0x40;
const MORE_FRAGMENTS: u32 = 0x2000;
/** The offset counts in units of 8 bytes. */
const FRAGMENT_OFFSET: u32 = 0x1fff;
const HOPS: u8 = 64;

/** A view of a packet in the card's buffer. */
@unmanaged
export class Packet {
  /** Returns null unless these bytes start with a complete packet that has a valid header. */
  static at(start: usize, size: u32): Packet | null {
    const packet = changetype<Packet>(start);
    const isValid =
      size >= <u32>Field.End &&
      (load<u8>(start + Field.VersionAndSize) & 0xf0) == VERSION_4 &&
      packet.headerSize >= <u32>Field.End &&
      packet.headerSize <= get16(start + Field.Length) &&
      get16(start + Field.Length) <= size &&
      checksum(start, packet.headerSize) == 0;
    return isValid ? packet : null;
  }

  get start(): usize {
    return changetype<usize>(this);
  }

  get headerSize(): u32 {
    return (load<u8>(this.start + Field.VersionAndSize) & 0x0f) * 4;
  }

  get body(): usize {
    return this.start + this.headerSize;
  }

  get bodySize(): u32 {
    return get16(this.start + Field.Length) - this.headerSize;
  }

  get id(): u32 {
    return get16(this.start + Field.Id);
  }

  /** The offset of this fragment's body in the datagram's body. */
  get offset(): u32 {
    return (get16(this.start + Field.Fragment) & FRAGMENT_OFFSET) * 8;
  }

  get isLast(): bool {
    return (get16(this.start + Field.Fragment) & MORE_FRAGMENTS) == 0;
  }

  get isWhole(): bool {
    return this.isLast && this.offset == 0;
  }

  get protocol(): u32 {
    return load<u8>(this.start + Field.Protocol);
  }

  get source(): u32 {
    return get32(this.start + Field.Source);
  }

  get destination(): u32 {
    return get32(this.start + Field.Destination);
  }
}

/**
 * The checksum of UDP and TCP. It also covers both IP addresses, so that a misrouted datagram is
 * detected.
 */
export function pseudoHeaderChecksum(
  start: usize,
  size: u32,
  protocol: Protocol,
  source: u32,
  destination: u32,
): u32 {
  return checksum(start, size, <u64>source + destination + protocol + size);
}

/** The buffer in which the body of the next outgoing datagram is built. */
export const outgoing = memory.data(MAX_BODY, 8);
let nextId: u16 = 0;

/** Sends the first `size` bytes of `outgoing`, through the neighbour whose MAC address is `via`. */
export function sendDatagram(
  via: Mac,
  destination: u32,
  protocol: Protocol,
  size: u32,
  source: u32 = ownAddress,
): void {
  nextId++;
  const room = mtu - Field.End;
  for (let offset: u32 = 0, part: u32 = 0; offset < size; offset += part) {
    part = size - offset <= room ? size - offset : room & ~7;
    const header = startFrame(via, ownMac, IP_TYPE).body;
    store<u8>(header + Field.VersionAndSize, VERSION_4 | (Field.End / 4));
    put16(header + Field.Length, Field.End + part);
    put16(header + Field.Id, nextId);
    put16(header + Field.Fragment, (offset / 8) | (offset + part < size ? MORE_FRAGMENTS : 0));
    store<u8>(header + Field.TimeToLive, HOPS);
    store<u8>(header + Field.Protocol, protocol);
    put32(header + Field.Source, source);
    put32(header + Field.Destination, destination);
    put16(header + Field.Checksum, checksum(header, Field.End));
    memory.copy(header + Field.End, outgoing + offset, part);
    finishFrame(Field.End + part);
  }
}
