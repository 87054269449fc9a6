// What we know of other machines. The table is of a fixed size, and the entry unused for longest
// makes way for a new one.
import { Table } from "../../../abi/table";
import { Mac } from "../../drivers/frame";
import { Time } from "../../kit/services";

@unmanaged
export class Peer {
  /** From ARP; 0 if it has not answered. */
  mac: Mac;
  heardAt: Time;
  /** When ARP last asked for it. */
  askedAt: Time;
  lastUse: u64;
  address: u32;
  /** The UDP port of the last of its messages to be taken, or until then to arrive; or 0. */
  port: u16;
  wasRead: bool;
  /** It has not answered, and the log has said so. */
  isAway: bool;
  /** There is reason to think that its MAC has changed. */
  isDoubted: bool;
}

const CAPACITY: u32 = 256;
const peers = changetype<Table<Peer>>(memory.data(CAPACITY * offsetof<Peer>(), 8));
let count: u32 = 0;
let uses: u64 = 0;

/** For when the network may be another. */
export function forgetMacs(): void {
  for (let index: u32 = 0; index < count; index++) {
    peers[index].mac = peers[index].askedAt = 0;
    peers[index].isAway = false;
  }
}

export function knownPeer(address: u32): Peer | null {
  for (let index: u32 = 0; index < count; index++) {
    if (peers[index].address == address) return peers[index];
  }
  return null;
}

/** The entry for this address, made if need be. It is good until the next call. */
export function peerOf(address: u32): Peer {
  const known = knownPeer(address);
  const peer = known ? known : newPeer(address);
  peer.lastUse = ++uses;
  return peer;
}

function newPeer(address: u32): Peer {
  const peer = count < CAPACITY ? peers[count++] : leastNeeded();
  memory.fill(changetype<usize>(peer), 0, offsetof<Peer>());
  peer.address = address;
  return peer;
}

function leastNeeded(): Peer {
  let least = peers[0];
  for (let index: u32 = 1; index < CAPACITY; index++) {
    if (peers[index].lastUse < least.lastUse) least = peers[index];
  }
  return least;
}
