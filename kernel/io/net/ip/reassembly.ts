// Putting fragments back together, in a fixed number of buffers.
import { MAX_PAYLOAD } from "../../../abi/network";
import { Table } from "../../../abi/table";
import { Mac } from "../../drivers/frame";
import { Time, log, now } from "../../kit/services";
import { SECOND } from "./host";
import { Icmp, MAX_QUOTE, sendError } from "./icmp";
import { MAX_BODY, Packet } from "./ipv4";

const CAPACITY: u32 = 32;
const KEPT_FOR: Time = 15 * SECOND;
/** One that is still not whole after this long has most likely lost a fragment. */
const LIKELY_LOST: Time = SECOND;
/** Fragments start at multiples of this, and all but the last end at one. */
const BLOCK: u32 = 8;
const BLOCKS: u32 = (MAX_BODY + BLOCK - 1) / BLOCK;

@unmanaged
export class Assembly {
  /** 0 while it is not in use. */
  expires: Time;
  /** The start of the first fragment, and as `sendError` wants it, who brought that; else 0. */
  via: Mac;
  first: Packet;
  source: u32;
  destination: u32;
  idAndProtocol: u32;
  /** The bytes that have come, and how far the furthest of them reaches. */
  received: u32;
  size: u32;
  hasLast: bool;
  body: usize;
  /** A byte for each block: whether it has come. */
  present: usize;
}

const assemblies = changetype<Table<Assembly>>(memory.data(CAPACITY * offsetof<Assembly>(), 8));
const bodies = memory.data(CAPACITY * BLOCKS * BLOCK, 8);
const presence = memory.data(CAPACITY * BLOCKS);
const firsts = memory.data(CAPACITY * MAX_QUOTE);
let tooLongLogged = false;

export function refuseTooLong(source: u32): void {
  if (!tooLongLogged)
    log("%I sent more than %d bytes at once: such messages are lost", source, MAX_PAYLOAD);
  tooLongLogged = true;
}

/**
 * With none free, the oldest if it is likely lost, and else the newest. Were it always the oldest,
 * then of too many datagrams that come interleaved, not one would ever be whole.
 */
function placeForNew(time: Time): u32 {
  let oldest: u32 = 0;
  let newest: u32 = 0;
  for (let index: u32 = 0; index < CAPACITY; index++) {
    const expires = assemblies[index].expires;
    if (expires == 0) return index;
    if (expires < assemblies[oldest].expires) oldest = index;
    if (expires >= assemblies[newest].expires) newest = index;
  }
  return assemblies[oldest].expires - KEPT_FOR + LIKELY_LOST < time ? oldest : newest;
}

/** The datagram that this fragment is part of. */
function assemblyFor(fragment: Packet): Assembly {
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
  const index = placeForNew(time);
  const fresh = assemblies[index];
  memory.fill(changetype<usize>(fresh), 0, offsetof<Assembly>());
  fresh.expires = time + KEPT_FOR;
  fresh.source = fragment.source;
  fresh.destination = fragment.destination;
  fresh.idAndProtocol = idAndProtocol;
  fresh.first = changetype<Packet>(firsts + index * MAX_QUOTE);
  fresh.body = bodies + index * BLOCKS * BLOCK;
  fresh.present = presence + index * BLOCKS;
  memory.fill(fresh.present, 0, BLOCKS);
  return fresh;
}

/** Gives up those that are overdue, and tells their senders (RFC 1122, section 3.3.2). */
export function expireFragments(): void {
  const time = now();
  for (let index: u32 = 0; index < CAPACITY; index++) {
    const each = assemblies[index];
    if (each.expires == 0 || each.expires > time) continue;
    each.expires = 0;
    sendError(each.via, each.first, Icmp.ReassemblyTimedOut);
  }
}

/** False if the fragment contradicts the others. One that only repeats them changes nothing. */
function place(assembly: Assembly, fragment: Packet): bool {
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

/** Returns the datagram, if this fragment completes it. It is good until the next call. */
export function addFragment(via: Mac, fragment: Packet): Assembly | null {
  const assembly = assemblyFor(fragment);
  const fits = fragment.offset + fragment.bodySize <= MAX_BODY;
  if (!fits) refuseTooLong(fragment.source);
  const placed = fits && place(assembly, fragment);
  if (placed && fragment.offset == 0) {
    assembly.via = via;
    memory.copy(assembly.first.start, fragment.start, MAX_QUOTE);
  }
  const complete = placed && assembly.hasLast && assembly.received == assembly.size;
  if (complete || !placed) assembly.expires = 0;
  return complete ? assembly : null;
}
