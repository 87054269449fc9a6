// UDP (RFC 768).
import { Mac } from "../../drivers/frame";
import { ownAddress } from "../link";
import { Protocol, pseudoHeaderChecksum, outgoing, sendDatagram } from "./ipv4";
import { get16, put16 } from "./wire";

enum Field {
  SourcePort = 0,
  Port = 2,
  Length = 4,
  Checksum = 6,
  End = 8,
}

function udpChecksum(start: usize, source: u32, destination: u32): u32 {
  return pseudoHeaderChecksum(
    start,
    get16(start + Field.Length),
    Protocol.Udp,
    source,
    destination,
  );
}

@unmanaged
export class Udp {
  /**
   * Returns null unless these bytes are a valid datagram. A checksum of 0 means that the sender
   * computed none.
   */
  static at(start: usize, size: u32, source: u32, destination: u32): Udp | null {
    if (size < <u32>Field.End) return null;
    const length = get16(start + Field.Length);
    if (length < <u32>Field.End || length > size) return null;
    const isValid =
      get16(start + Field.Checksum) == 0 || udpChecksum(start, source, destination) == 0;
    return isValid ? changetype<Udp>(start) : null;
  }

  get sourcePort(): u16 {
    return <u16>get16(changetype<usize>(this) + Field.SourcePort);
  }

  get port(): u16 {
    return <u16>get16(changetype<usize>(this) + Field.Port);
  }

  get payload(): usize {
    return changetype<usize>(this) + Field.End;
  }

  get payloadSize(): u32 {
    return get16(changetype<usize>(this) + Field.Length) - Field.End;
  }
}

/** Where to put the payload before `sendUdp`. */
export function outgoingPayload(): usize {
  return outgoing + Field.End;
}

export function sendUdp(
  via: Mac,
  destination: u32,
  from: u16,
  to: u16,
  size: u32,
  source: u32 = ownAddress,
): void {
  put16(outgoing + Field.SourcePort, from);
  put16(outgoing + Field.Port, to);
  put16(outgoing + Field.Length, Field.End + size);
  put16(outgoing + Field.Checksum, 0);
  const sum = udpChecksum(outgoing, source, destination);
  put16(outgoing + Field.Checksum, sum == 0 ? 0xffff : sum);
  sendDatagram(via, destination, Protocol.Udp, Field.End + size, source);
}
