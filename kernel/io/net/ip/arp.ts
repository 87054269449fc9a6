// ARP, which finds the MAC address that belongs to a neighbour's IP address (RFC 826).
import { BROADCAST_MAC, Mac, loadMac, storeMac } from "../../drivers/frame";
import { Time, log, now } from "../../api/services";
import { finishFrame, ownAddress, startFrame } from "../link";
import { MILLISECOND, SECOND, isHost, nextHop, ownMac } from "./host";
import { wakeWaiters, waitForNetwork } from "./lock";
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

const ENTRY_LIFETIME: Time = 60 * SECOND;
const STALE_ENTRY_LIFETIME: Time = SECOND;
/** The minimum time between requests for one neighbour (RFC 1122, section 2.3.2.1). */
const REQUEST_INTERVAL: Time = 500 * MILLISECOND;
const TIMEOUT: Time = 3 * REQUEST_INTERVAL;
/**
 * The time-out for a neighbour that did not answer last time. Only the sender that makes a request
 * waits.
 */
const SHORT_TIMEOUT: Time = REQUEST_INTERVAL / 2;

/** A MAC address whose first byte is odd is a multicast address. */
export function isUnicastMac(mac: Mac): bool {
  return mac != 0 && ((mac >> 40) & 1) == 0;
}

@unmanaged
export class Arp {
  /** Returns null unless these bytes are a valid ARP packet from another card. */
  static at(start: usize, size: u32): Arp | null {
    const arp = changetype<Arp>(start);
    const isValid =
      size >= <u32>Field.End &&
      get32(start + Field.Kinds) == KINDS &&
      get16(start + Field.Sizes) == SIZES;
    return isValid && isUnicastMac(arp.mac) && arp.mac != ownMac ? arp : null;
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

/** Sends a reply to `targetMac`, or broadcasts a request if that is 0. */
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
  // Only a packet addressed to us creates an entry, but any packet may update an existing one.
  const peer = forUs && isHost(sender) ? peerOf(sender) : knownPeer(sender);
  if (peer) {
    peer.mac = arp.mac;
    peer.heardAt = now();
    peer.askedAt = 0;
    peer.isUnreachable = peer.isStale = false;
    wakeWaiters();
  }
  if (forUs && arp.isRequest) sendArp(ownAddress, sender, arp.mac);
}

/**
 * Called for each incoming datagram. If it came from an unexpected MAC address, the entry is marked
 * as stale.
 */
export function checkSourceMac(source: u32, via: Mac): void {
  const peer = knownPeer(nextHop(source));
  if (peer && peer.mac != via) peer.isStale = true;
}

/**
 * Returns a neighbour's MAC address, or 0 if it does not answer. The IP lock is released while
 * waiting.
 */
export function resolve(address: u32): Mac {
  const start = now();
  let deadline = start;
  // The entry may be evicted while we wait, so look it up again on each pass.
  for (let time = start; ownAddress != 0; time = now()) {
    const peer = peerOf(address);
    if (peer.mac && time < peer.heardAt + (peer.isStale ? STALE_ENTRY_LIFETIME : ENTRY_LIFETIME))
      return peer.mac;
    const mayAsk = peer.askedAt == 0 || time >= peer.askedAt + REQUEST_INTERVAL;
    if (deadline == start) deadline += !peer.isUnreachable ? TIMEOUT : mayAsk ? SHORT_TIMEOUT : 0;
    if (time >= deadline) {
      if (!peer.isUnreachable) log("%I does not answer ARP: messages to it are lost", address);
      peer.isUnreachable = true;
      break;
    }
    if (mayAsk) {
      peer.askedAt = time;
      sendArp(ownAddress, address);
    }
    waitForNetwork(min(peer.askedAt + REQUEST_INTERVAL, deadline));
  }
  return 0;
}
