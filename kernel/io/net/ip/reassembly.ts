// Reassembles fragmented IP datagrams, in a fixed number of buffers.
import { MAX_PAYLOAD } from "../../../abi/network";
import { Table } from "../../../abi/table";
import { Mac } from "../../drivers/frame";
import { Time, log, now } from "../../api/services";
import { SECOND } from "./host";
import { Icmp, MAX_QUOTE, sendError } from "./icmp";
import { MAX_BODY, Packet } from "./ipv4";

const CAPACITY: u32 = 32;
const REASSEMBLY_TIMEOUT: Time = 15 * SECOND;
/** A datagram that is still incomplete after this long has probably lost a fragment. */
const LIKELY_LOST: Time = SECOND;
/** Fragments start at a multiple of this size, and all but the last also end at one. */
const BLOCK: u32 = 8;
const BLOCKS: u32 = (MAX_BODY + BLOCK - 1) / BLOCK;

@unmanaged
export class Reassembly {
  /** When the datagram is abandoned, or 0 if this buffer is free. */
  expires: Time;
  /**
   * For `sendError`: the MAC address that the first fragment came from, or 0, and that fragment's
   * first bytes.
   */
  via: Mac;
  first: Packet;
  source: u32;
  destination: u32;
  idAndProtocol: u32;
  /** The number of bytes received, and the end offset of the furthest fragment. */
  received: u32;
  size: u32;
  hasLast: bool;
  body: usize;
  /** One byte for each block, which is 1 if the block has arrived. */
  present: usize;
}

const assemblies = changetype<Table<Reassembly>>(memory.data(CAPACITY * offsetof<Reassembly>(), 8));
const bodies = memory.data(CAPACITY * BLOCKS * BLOCK, 8);
const presence = memory.data(CAPACITY * BLOCKS);
const firsts = memory.data(CAPACITY * MAX_QUOTE);
let tooLongLogged = false;

export function logTooLong(source: u32): void {
  if (!tooLongLogged)
    log("%I sent more than %d bytes at once: such messages are lost", source, MAX_PAYLOAD);
  tooLongLogged = true;
}

/**
 * Chooses the buffer for a new datagram. If none is free, it evicts the oldest if that is probably
 * lost, and otherwise the newest. If it always evicted the oldest, then with too many interleaved
 * datagrams none would ever complete.
 */
function chooseBuffer(time: Time): u32 {
  let oldest: u32 = 0;
  let newest: u32 = 0;
  for (let index: u32 = 0; index < CAPACITY; index++) {
    const expires = assemblies[index].expires;
    if (expires == 0) return index;
    if (expires < assemblies[oldest].expires) oldest = index;
    if (expires >= assemblies[newest].expires) newest = index;
  }
  return assemblies[oldest].expires - REASSEMBLY_TIMEOUT + LIKELY_LOST < time ? oldest : newest;
}

/** Finds or creates the buffer for the datagram that this fragment belongs to. */
function assemblyFor(fragment: Packet): Reassembly {
  const idAndProtocol = (fragment.id << 8) | fragment.protocol;
  for (let index: u32 = 0; index < CAPACITY; index++) {
    const each = assemblies[index];
    if (
      each.expires != 0 &&
      each.idAndProtocol == idAndProtocol &&
      each.source == fragment.source &&
      each.destination == fragment.destination
    )
      return each;
  }
  const time = now();
  const index = chooseBuffer(time);
  const fresh = assemblies[index];
  memory.fill(changetype<usize>(fresh), 0, offsetof<Reassembly>());
  fresh.expires = time + REASSEMBLY_TIMEOUT;
  fresh.source = fragment.source;
  fresh.destination = fragment.destination;
  fresh.idAndProtocol = idAndProtocol;
  fresh.first = changetype<Packet>(firsts + index * MAX_QUOTE);
  fresh.body = bodies + index * BLOCKS * BLOCK;
  fresh.present = presence + index * BLOCKS;
  memory.fill(fresh.present, 0, BLOCKS);
  return fresh;
}

/**
 * Abandons the datagrams that have timed out, and tells their senders (RFC 1122, section 3.3.2).
 */
export function expireFragments(): void {
  const time = now();
  for (let index: u32 = 0; index < CAPACITY; index++) {
    const each = assemblies[index];
    if (each.expires == 0 || each.expires > time) continue;
    each.expires = 0;
    sendError(each.via, each.first, Icmp.ReassemblyTimedOut);
  }
}

/**
 * Copies a fragment into place. Returns false if it conflicts with earlier fragments. A duplicate
 * is ignored.
 */
function insertFragment(assembly: Reassembly, fragment: Packet): bool {
  const size = fragment.bodySize;
  const end = fragment.offset + size;
  if (size == 0 || (!fragment.isLast && size % BLOCK != 0)) return false;
  if ((assembly.hasLast && end > assembly.size) || (fragment.isLast && end < assembly.size))
    return false;

  const present = assembly.present + fragment.offset / BLOCK;
  const blocks = (size + BLOCK - 1) / BLOCK;
  let repeated: u32 = 0;
  if (fragment.offset < assembly.size)
    for (let block: u32 = 0; block < blocks; block++) repeated += load<u8>(present + block);
  if (repeated > 0) return repeated == blocks;

  memory.fill(present, 1, blocks);
  memory.copy(assembly.body + fragment.offset, fragment.body, size);
  assembly.received += size;
  assembly.size = max(assembly.size, end);
  if (fragment.isLast) assembly.hasLast = true;
  return true;
}

/** Returns the datagram if this fragment completes it. The result is valid until the next call. */
export function addFragment(via: Mac, fragment: Packet): Reassembly | null {
  const assembly = assemblyFor(fragment);
  const fits = fragment.offset + fragment.bodySize <= MAX_BODY;
  if (!fits) logTooLong(fragment.source);
  const placed = fits && insertFragment(assembly, fragment);
  if (placed && fragment.offset == 0) {
    assembly.via = via;
    memory.copy(assembly.first.start, fragment.start, MAX_QUOTE);
  }
  const complete = placed && assembly.hasLast && assembly.received == assembly.size;
  if (complete || !placed) assembly.expires = 0;
  return complete ? assembly : null;
}
