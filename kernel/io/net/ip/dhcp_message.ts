// DHCP's messages (RFC 2131, section 2) and their options (RFC 2132).
import { BROADCAST } from "../../../abi/network";
import { Table } from "../../../abi/table";
import { BROADCAST_MAC, Mac, loadMac, storeMac } from "../../drivers/frame";
import { ownAddress } from "../link";
import { ownMac } from "./host";
import { outgoingPayload, sendUdp } from "./udp";
import { get32, put16, put32 } from "./wire";

export const CLIENT_PORT: u16 = 68;
const SERVER_PORT: u16 = 67;

export enum Kind {
  Discover = 1,
  Offer = 2,
  Request = 3,
  Decline = 4,
  Ack = 5,
  Nak = 6,
}

enum Field {
  Operation = 0,
  Transaction = 4,
  Seconds = 8,
  ClientAddress = 12,
  YourAddress = 16,
  ClientMac = 28,
  ServerName = 44,
  File = 108,
  Cookie = 236,
  Options = 240,
  /** The minimum size of a message. Relays may drop a shorter one. */
  End = 300,
}

enum Option {
  Pad = 0,
  SubnetMask = 1,
  Router = 3,
  Mtu = 26,
  RequestedAddress = 50,
  LeaseTime = 51,
  /** Bit 0: the `File` field holds options too. Bit 1: the `ServerName` field does. */
  Overload = 52,
  Kind = 53,
  Server = 54,
  Wanted = 55,
  RenewalTime = 58,
  RebindingTime = 59,
  End = 255,
}

/**
 * The first four bytes of a client's message: a request, Ethernet, 6-byte addresses, no relay hops.
 */
const FROM_CLIENT: u32 = 0x01010600;
const FROM_SERVER: u8 = 2;
const COOKIE: u32 = 0x63825363;

/** A server's reply. Times are in seconds, and an option that the server left out is 0. */
@unmanaged
export class Reply {
  kind: u32;
  address: u32;
  server: u32;
  mask: u32;
  router: u32;
  lease: u32;
  renewal: u32;
  rebinding: u32;
  mtu: u32;
}

const reply = changetype<Reply>(memory.data(offsetof<Reply>(), 4));
/** For each option: up to four of its first bytes as a number, and how many bytes that is. */
const values = changetype<Table<u32>>(memory.data(256 * 4, 4));
const sizes = changetype<Table<u8>>(memory.data(256));

const WANTED = memory.data<u8>([
  <u8>Option.SubnetMask,
  <u8>Option.Router,
  <u8>Option.Mtu,
  <u8>Option.RenewalTime,
  <u8>Option.RebindingTime,
]);
const WANTED_COUNT: u8 = 5;

/**
 * Parses a reply to this transaction of ours, or returns null. The result is valid until the next call.
 * If the reply is for the address of the `current` lease, it keeps each setting that it does not mention.
 */
export function readReply(
  start: usize,
  size: u32,
  transaction: u32,
  current: Reply | null,
): Reply | null {
  if (
    size < <u32>Field.Options ||
    load<u8>(start + Field.Operation) != FROM_SERVER ||
    get32(start + Field.Transaction) != transaction ||
    loadMac(start + Field.ClientMac) != ownMac ||
    get32(start + Field.Cookie) != COOKIE
  )
    return null;
  memory.fill(changetype<usize>(sizes), 0, 256);
  if (!readOptions(start + Field.Options, start + size)) return null;
  const overload = valueOf(Option.Overload, 1);
  if (overload & 1 && !readOptions(start + Field.File, start + Field.Cookie)) return null;
  if (overload & 2 && !readOptions(start + Field.ServerName, start + Field.File)) return null;
  const address = get32(start + Field.YourAddress);
  if (current && current.address == address)
    memory.copy(changetype<usize>(reply), changetype<usize>(current), offsetof<Reply>());
  else memory.fill(changetype<usize>(reply), 0, offsetof<Reply>());
  reply.kind = valueOf(Option.Kind, 1);
  reply.address = address;
  reply.server = valueOf(Option.Server, 4);
  reply.mask = valueOf(Option.SubnetMask, 4, reply.mask);
  reply.router = valueOf(Option.Router, 4, reply.router);
  reply.lease = valueOf(Option.LeaseTime, 4, reply.lease);
  reply.renewal = valueOf(Option.RenewalTime, 4, reply.renewal);
  reply.rebinding = valueOf(Option.RebindingTime, 4, reply.rebinding);
  reply.mtu = valueOf(Option.Mtu, 2, reply.mtu);
  return reply;
}

/**
 * Returns false if an option runs past the end. The parts of a repeated option are concatenated
 * (section 4.1).
 */
function readOptions(at: usize, end: usize): bool {
  while (at < end && load<u8>(at) != Option.End) {
    const option = load<u8>(at++);
    if (option == Option.Pad) continue;
    if (at == end || at + 1 + load<u8>(at) > end) return false;
    for (let left = load<u8>(at++); left > 0; left--, at++) {
      if (sizes[option] == 4) continue;
      values[option] = (values[option] << 8) | load<u8>(at);
      sizes[option] = sizes[option] + 1;
    }
  }
  return true;
}

/** The number in an option's first `size` bytes, or `fallback` if the option is missing or shorter. */
function valueOf(option: Option, size: u32, fallback: u32 = 0): u32 {
  const has: u32 = sizes[option];
  return has < size ? fallback : (values[option] << (32 - 8 * has)) >> (32 - 8 * size);
}

function addOption(at: usize, option: Option, size: u32, value: u32): usize {
  store<u8>(at, option);
  store<u8>(at + 1, size);
  put32(at + 2, value << (32 - 8 * size));
  return at + 2 + size;
}

/**
 * Sends a message with the fields of the RFC's table 5. `wanted` and `server` are left out if they
 * are 0. A request with no `wanted` address renews the current lease.
 */
export function sendDhcp(
  kind: Kind,
  transaction: u32,
  seconds: u32,
  wanted: u32 = 0,
  server: u32 = 0,
  via: Mac = BROADCAST_MAC,
  to: u32 = BROADCAST,
): void {
  const start = outgoingPayload();
  const from = kind == Kind.Request && wanted == 0 ? ownAddress : 0;
  memory.fill(start, 0, Field.End);
  put32(start + Field.Operation, FROM_CLIENT);
  put32(start + Field.Transaction, transaction);
  put16(start + Field.Seconds, min<u32>(seconds, 0xffff));
  put32(start + Field.ClientAddress, from);
  storeMac(start + Field.ClientMac, ownMac);
  put32(start + Field.Cookie, COOKIE);
  let at = addOption(start + Field.Options, Option.Kind, 1, kind);
  if (wanted) at = addOption(at, Option.RequestedAddress, 4, wanted);
  if (server) at = addOption(at, Option.Server, 4, server);
  if (kind != Kind.Decline) {
    store<u8>(at++, Option.Wanted);
    store<u8>(at++, WANTED_COUNT);
    memory.copy(at, WANTED, WANTED_COUNT);
    at += WANTED_COUNT;
  }
  store<u8>(at, Option.End);
  sendUdp(via, to, CLIENT_PORT, SERVER_PORT, Field.End, from);
}
