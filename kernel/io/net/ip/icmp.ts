// ICMP (RFC 792): answers ping, and reports why a datagram was not delivered.
import { Mac } from "../../drivers/frame";
import { ownAddress } from "../link";
import { isHost } from "./host";
import { Packet, Protocol, outgoing, sendDatagram } from "./ipv4";
import { checksum, put16 } from "./wire";

/** The type in the high byte, and the code in the low byte. */
export enum Icmp {
  EchoReply = 0x0000,
  ProtocolUnreachable = 0x0302,
  PortUnreachable = 0x0303,
  ReassemblyTimedOut = 0x0b01,
}
const ECHO_REQUEST_TYPE: u8 = 8;
const CHECKSUM: u32 = 2;
const HEADER_SIZE: u32 = 8;
/** An error quotes the packet's header, and this much of its body. */
const QUOTED: u32 = 8;
export const MAX_QUOTE: u32 = 60 + QUOTED;

function sendIcmp(via: Mac, to: u32, kind: Icmp, size: u32): void {
  put16(outgoing, kind);
  put16(outgoing + CHECKSUM, 0);
  put16(outgoing + CHECKSUM, checksum(outgoing, size));
  sendDatagram(via, to, Protocol.Icmp, size);
}

export function onIcmp(via: Mac, source: u32, body: usize, size: u32): void {
  if (size < HEADER_SIZE || load<u8>(body) != ECHO_REQUEST_TYPE || checksum(body, size) != 0)
    return;
  memory.copy(outgoing, body, size);
  sendIcmp(via, source, Icmp.EchoReply, size);
}

/**
 * Sends an error about the datagram whose first packet is `first`. `via` is the MAC address that it
 * came from, or 0 for a broadcast. No error is sent about a broadcast or another error (RFC 1122,
 * section 3.2.2).
 */
export function sendError(via: Mac, first: Packet, kind: Icmp): void {
  if (!via || !ownAddress || first.destination != ownAddress || !isHost(first.source)) return;
  if (first.protocol == Protocol.Icmp && load<u8>(first.body) != ECHO_REQUEST_TYPE) return;
  const quote = first.headerSize + min(first.bodySize, QUOTED);
  memory.fill(outgoing, 0, HEADER_SIZE);
  memory.copy(outgoing + HEADER_SIZE, first.start, quote);
  sendIcmp(via, first.source, kind, HEADER_SIZE + quote);
}
