// ARP, which finds the MAC that goes with a neighbour's address (RFC 826).
import { BROADCAST_MAC, Mac, loadMac, storeMac } from "../../drivers/frame";
import { Time, log, now } from "../../kit/services";
import { finishFrame, ownAddress, startFrame } from "../link";
import { MILLISECOND, SECOND, isHost, nextHop, ownMac } from "./host";
import { announceNews, awaitNews } from "./lock";
import { knownPeer, peerOf } from "./peers";
import { get16, get32, put16, put32 } from "./wire";

export const ARP_TYPE: u16 = 0x0806;

enum Field {
  Kinds = 0,
  Sizes = 4,
  Operation = 6,
  SenderMac = 8,
  Sender = 14,
  TargetMac = 18,
  Target = 24,
  End = 28,
}

/** Ethernet and IPv4, whose addresses take 6 and 4 bytes. */
const KINDS: u32 = 0x00010800;
const SIZES: u32 = 0x0604;
const REQUEST: u32 = 1;
const REPLY: u32 = 2;

const TRUSTED_FOR: Time = 60 * SECOND;
const DOUBTED_AFTER: Time = SECOND;
/** No neighbour is asked more often, however much is sent to it (RFC 1122, section 2.3.2.1). */
const ASK_EVERY: Time = 500 * MILLISECOND;
const PATIENCE: Time = 3 * ASK_EVERY;
/** For one that is known to be away. Only the sender who asks waits, so the others are not held up. */
const SHORT_PATIENCE: Time = ASK_EVERY / 2;

/** A MAC whose first byte is odd names a group. */
export function isOneCard(mac: Mac): bool {
  return mac != 0 && ((mac >> 40) & 1) == 0;
}

@unmanaged
export class Arp {
  /** Null unless these bytes are a sound packet of another card's. */
  static at(start: usize, size: u32): Arp | null {
    const arp = changetype<Arp>(start);
    const sound =
      size >= <u32>Field.End &&
      get32(start + Field.Kinds) == KINDS &&
      get16(start + Field.Sizes) == SIZES;
    return sound && isOneCard(arp.mac) && arp.mac != ownMac ? arp : null;
  }

  get isRequest(): bool {
    return get16(changetype<usize>(this) + Field.Operation) == REQUEST;
  }

  get mac(): Mac {
    return loadMac(changetype<usize>(this) + Field.SenderMac);
  }

  get sender(): u32 {
    return get32(changetype<usize>(this) + Field.Sender);
  }

  get target(): u32 {
    return get32(changetype<usize>(this) + Field.Target);
  }
}

/** A reply to the card that has this MAC; with none, a request to all. */
export function sendArp(sender: u32, target: u32, targetMac: Mac = 0): void {
  const packet = startFrame(targetMac ? targetMac : BROADCAST_MAC, ownMac, ARP_TYPE).body;
  put32(packet + Field.Kinds, KINDS);
  put16(packet + Field.Sizes, SIZES);
  put16(packet + Field.Operation, targetMac ? REPLY : REQUEST);
  storeMac(packet + Field.SenderMac, ownMac);
  put32(packet + Field.Sender, sender);
  storeMac(packet + Field.TargetMac, targetMac);
  put32(packet + Field.Target, target);
  finishFrame(Field.End);
}

export function onArp(arp: Arp): void {
  const sender = arp.sender;
  if (ownAddress == 0 || sender == ownAddress) return;
  const forUs = arp.target == ownAddress;
  // Only those who speak to us get a new entry, but anybody may correct an old one.
  const peer = forUs && isHost(sender) ? peerOf(sender) : knownPeer(sender);
  if (peer) {
    peer.mac = arp.mac;
    peer.heardAt = now();
    peer.askedAt = 0;
    peer.isAway = peer.isDoubted = false;
    announceNews();
  }
  if (forUs && arp.isRequest) sendArp(ownAddress, sender, arp.mac);
}

/** A datagram has come from `source` by way of this MAC. If we know another, we will ask again. */
export function noteWay(source: u32, via: Mac): void {
  const peer = knownPeer(nextHop(source));
  if (peer && peer.mac != via) peer.isDoubted = true;
}

/** A neighbour's MAC, or 0 if it does not answer. The caller may lose the lock for a while. */
export function resolve(address: u32): Mac {
  const start = now();
  let deadline = start;
  // The entry may be lost while we wait, so it is looked up afresh each time.
  for (let time = start; ownAddress != 0; time = now()) {
    const peer = peerOf(address);
    if (peer.mac && time < peer.heardAt + (peer.isDoubted ? DOUBTED_AFTER : TRUSTED_FOR))
      return peer.mac;
    const mayAsk = peer.askedAt == 0 || time >= peer.askedAt + ASK_EVERY;
    if (deadline == start) deadline += !peer.isAway ? PATIENCE : mayAsk ? SHORT_PATIENCE : 0;
    if (time >= deadline) {
      if (!peer.isAway) log("%I does not answer ARP: messages to it are lost", address);
      peer.isAway = true;
      break;
    }
    if (mayAsk) {
      peer.askedAt = time;
      sendArp(ownAddress, address);
    }
    awaitNews(min(peer.askedAt + ASK_EVERY, deadline));
  }
  return 0;
}
