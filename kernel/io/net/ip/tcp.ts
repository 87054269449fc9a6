// The kernel has no TCP. It answers every segment with a reset, as a closed port does, so that the
// sender fails at once instead of timing out (RFC 9293, section 3.10.7.1).
import { Mac } from "../../drivers/frame";
import { ownAddress } from "../link";
import { Protocol, pseudoHeaderChecksum, outgoing, sendDatagram } from "./ipv4";
import { get16, get32, put16, put32 } from "./wire";

enum Field {
  SourcePort = 0,
  Port = 2,
  Sequence = 4,
  Acknowledged = 8,
  /** The top four bits are the header's length in 32-bit words. */
  Flags = 12,
  Checksum = 16,
  End = 20,
}

enum Flag {
  Fin = 1,
  Syn = 2,
  Reset = 4,
  Ack = 16,
}

export function refuseTcp(via: Mac, source: u32, segment: usize, size: u32): void {
  if (size < <u32>Field.End) return;
  const flags = get16(segment + Field.Flags);
  const headerSize = (flags >> 12) * 4;
  if (flags & Flag.Reset || headerSize < <u32>Field.End || headerSize > size) return;
  if (pseudoHeaderChecksum(segment, size, Protocol.Tcp, source, ownAddress) != 0) return;

  memory.fill(outgoing, 0, Field.End);
  put16(outgoing + Field.SourcePort, get16(segment + Field.Port));
  put16(outgoing + Field.Port, get16(segment + Field.SourcePort));
  if (flags & Flag.Ack) {
    put32(outgoing + Field.Sequence, get32(segment + Field.Acknowledged));
  } else {
    const length = size - headerSize + popcnt(flags & (Flag.Syn | Flag.Fin));
    put32(outgoing + Field.Acknowledged, get32(segment + Field.Sequence) + length);
  }
  put16(outgoing + Field.Flags, ((Field.End / 4) << 12) | Flag.Reset | (~flags & Flag.Ack));
  const sum = pseudoHeaderChecksum(outgoing, Field.End, Protocol.Tcp, ownAddress, source);
  put16(outgoing + Field.Checksum, sum);
  sendDatagram(via, source, Protocol.Tcp, Field.End);
}
