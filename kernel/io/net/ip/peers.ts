// The table of other machines: their MAC addresses (the ARP cache) and UDP ports. The table has a
// fixed size, and a new entry replaces the least recently used one.
import { Table } from "../../../abi/table";
import { Mac } from "../../drivers/frame";
import { Time } from "../../api/services";

@unmanaged
export class Peer {
  /** The MAC address from ARP, or 0 if the machine has not answered. */
  mac: Mac;
  heardAt: Time;
  /** When the last ARP request for it was sent. */
  askedAt: Time;
  lastUse: u64;
  address: u32;
  /**
   * The source port of its last message that a process took or, until one is taken, that arrived. 0
   * if there is none.
   */
  port: u16;
  wasRead: bool;
  /** True if it did not answer ARP, and that has been logged. */
  isUnreachable: bool;
  /** True if its MAC address may have changed. */
  isStale: bool;
}

const CAPACITY: u32 = 256;
const peers = changetype<Table<Peer>>(memory.data(CAPACITY * offsetof<Peer>(), 8));
let count: u32 = 0;
let uses: u64 = 0;

/** Clears the ARP cache, for when the machine may have moved to a different network. */
export function forgetMacs(): void {
  for (let index: u32 = 0; index < count; index++) {
    peers[index].mac = peers[index].askedAt = 0;
    peers[index].isUnreachable = false;
  }
}

export function knownPeer(address: u32): Peer | null {
  for (let index: u32 = 0; index < count; index++) {
    if (peers[index].address == address) return peers[index];
  }
  return null;
}

/** Finds or creates the entry for this address. The result is valid until the next call. */
export function peerOf(address: u32): Peer {
  const known = knownPeer(address);
  const peer = known ? known : newPeer(address);
  peer.lastUse = ++uses;
  return peer;
}

function newPeer(address: u32): Peer {
  const peer = count < CAPACITY ? peers[count++] : leastRecentlyUsed();
  memory.fill(changetype<usize>(peer), 0, offsetof<Peer>());
  peer.address = address;
  return peer;
}

function leastRecentlyUsed(): Peer {
  let least = peers[0];
  for (let index: u32 = 1; index < CAPACITY; index++) {
    if (peers[index].lastUse < least.lastUse) least = peers[index];
  }
  return least;
}
