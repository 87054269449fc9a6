// A DHCP client: it borrows an address, and keeps one for as long as it can (RFC 2131, section 4.4).
import { Mac } from "../../drivers/frame";
import { NEVER, Time, log, now, timeWithPauses } from "../../kit/services";
import { ownAddress } from "../link";
import { claimAddress } from "./claim";
import { Kind, Reply, readReply, sendDhcp } from "./dhcp_message";
import { MILLISECOND, SECOND, configure, isHostIn, ownMac } from "./host";
import {
  expiresAt,
  isUsable,
  lease,
  rebindAt,
  recordLease,
  renewAt,
  serverMac,
  useLease,
} from "./lease";

/** In `Checking` and the next two we may still have an address, until its lease runs out (section 3.7). */
enum State {
  Off,
  /** Asking whether our address holds on this network. */
  Checking,
  /** Looking for a server. */
  Selecting,
  /** Asking for the address that one offered. */
  Requesting,
  /** Asking the neighbours whether one of them has it. */
  Probing,
  Bound,
  /** Asking for more time: from the same server until `rebindAt`, then from any. */
  Renewing,
}

const MAX_CHECKS: u32 = 2;
const MAX_REQUESTS: u32 = 3;
const TRIES_BEFORE_COMPLAINT: u32 = 3;
/** How long the offer of a server that has let us down waits for another's. */
const SECOND_CHOICE: Time = 500 * MILLISECOND;
const FORGIVEN_AFTER: Time = 120 * SECOND;
/** After so many addresses that were taken, one a minute is tried (RFC 5227, section 2.1.1). */
const MAX_CONFLICTS: u32 = 10;

let state = State.Off;
/** When `act` is next to run. */
let due: Time = NEVER;
let transaction: u32 = 0;
let tries: u32 = 0;
let begunAt: Time = 0;
let seconds: u32 = 0;
let requestedAt: Time = 0;
/** 0 until there is an offer. */
let offered: u32 = 0;
let server: u32 = 0;
/** The last server to let us down, when it did, and how many times in a row that has happened. */
let culprit: u32 = 0;
let setbackAt: Time = 0;
let setbacks: u32 = 0;
let conflicts: u32 = 0;

/** Machines that boot together must not pick the same numbers, so the MAC goes in. */
function random(): u32 {
  return <u32>(((now() ^ rotl(ownMac, 16)) * 0x9e3779b97f4a7c15) >> 32);
}

/** Sooner than the RFC's 4 to 64 seconds: a bridge often drops a new port's first frames. */
function backOff(times: u32): Time {
  return (SECOND << min<u32>(times, 4)) + (random() % 500) * MILLISECOND;
}

function begin(next: State, after: Time = 0): void {
  state = next;
  transaction = random();
  tries = offered = 0;
  due = begunAt = timeWithPauses() + after;
}

function dropAddress(): void {
  configure(0, 0, 0);
  claimAddress(0);
}

/** At boot, and whenever the network may be another. */
export function startDhcp(): void {
  setbacks = 0;
  if (ownAddress == 0) dropAddress();
  begin(ownAddress ? State.Checking : State.Selecting);
}

/** Whether a server may be writing to an address that is not ours yet. */
export function awaitsAddress(): bool {
  return state == State.Selecting || state == State.Requesting;
}

/** Starts again, the later the more often this has happened. `complaint` names the server. */
function setback(complaint: string): void {
  const time = timeWithPauses();
  if (time > setbackAt + FORGIVEN_AFTER) setbacks = 0;
  // Only the first few, and then ever more rarely, so that the screen stays readable.
  if (popcnt(setbacks) <= 1) log(complaint, server);
  culprit = server;
  setbackAt = time;
  begin(State.Selecting, backOff(setbacks++));
}

/** Runs ten times a second. */
export function tendDhcp(time: Time, hasProbed: bool): void {
  if (hasProbed) {
    conflicts = 0;
    bind();
  }
  if (ownAddress != 0 && time >= expiresAt) {
    dropAddress();
    if (!awaitsAddress()) begin(State.Selecting);
  }
  if (timeWithPauses() >= due) act();
}

function act(): void {
  const time = timeWithPauses();
  if (state == State.Bound) begin(State.Renewing);
  if (state == State.Renewing) return renew(time);
  // A server that has never heard of us says nothing (section 4.3.2).
  if (state == State.Checking && tries == MAX_CHECKS) begin(State.Selecting);
  if (state == State.Requesting && tries == MAX_REQUESTS)
    return setback("the DHCP server %I offers an address, but grants no lease that can be used");
  if (state == State.Selecting && offered != 0) {
    state = State.Requesting;
    tries = 0;
  }

  if (tries == 0) requestedAt = time;
  if (state == State.Requesting) {
    // With the seconds of the discovery, so that relays treat the two alike (section 3.1).
    sendDhcp(Kind.Request, transaction, seconds, offered, server);
  } else {
    seconds = <u32>((time - min(begunAt, time)) / SECOND);
    if (state == State.Checking) sendDhcp(Kind.Request, transaction, seconds, ownAddress);
    else sendDhcp(Kind.Discover, transaction, seconds);
    if (tries == TRIES_BEFORE_COMPLAINT)
      log("no DHCP server has answered yet; still asking. Is the card on a network that has one?");
  }
  due = time + backOff(tries++);
}

function renew(time: Time): void {
  // A new number for each request, so that we know from when the answer counts.
  transaction = random();
  requestedAt = time;
  seconds = <u32>((time - min(begunAt, time)) / SECOND);
  if (time >= rebindAt) sendDhcp(Kind.Request, transaction, seconds);
  else sendDhcp(Kind.Request, transaction, seconds, 0, 0, serverMac, lease.server);
  const limit = time >= rebindAt ? expiresAt : rebindAt;
  due = min(time + max((limit - min(time, limit)) / 2, 60 * SECOND), limit);
}

export function onDhcp(via: Mac, source: u32, payload: usize, size: u32): void {
  if (state == State.Off || state == State.Probing || state == State.Bound) return;
  const extendsLease = state == State.Renewing || state == State.Checking;
  const reply = readReply(payload, size, transaction, extendsLease ? lease : null);
  if (!reply) return;
  const isNamed = isHostIn(reply.server, u32.MAX_VALUE);
  if (state == State.Requesting && isNamed && reply.server != server) return;
  if (!isNamed) reply.server = state == State.Selecting ? source : server;

  if (state == State.Selecting) {
    if (reply.kind == Kind.Offer) onOffer(reply);
  } else if (reply.kind == Kind.Nak) {
    server = reply.server;
    const wasChecking = state == State.Checking;
    dropAddress();
    if (wasChecking) begin(State.Selecting);
    else setback("the DHCP server %I refuses our request; asking again, less and less often");
  } else if (reply.kind == Kind.Ack && isUsable(reply)) {
    onGrant(via, reply);
  }
}

function onOffer(offer: Reply): void {
  if (!isHostIn(offer.server, u32.MAX_VALUE) || (offered != 0 && offer.server == culprit)) return;
  if (!isHostIn(offer.address, u32.MAX_VALUE)) {
    if (culprit != offer.server)
      log("the DHCP server %I offers %I, which is of no use", offer.server, offer.address);
    culprit = offer.server;
    return;
  }
  server = offer.server;
  offered = offer.address;
  if (server == culprit) due = timeWithPauses() + SECOND_CHOICE;
  else act();
}

function onGrant(via: Mac, granted: Reply): void {
  server = granted.server;
  const wasRenewing = state == State.Renewing;
  recordLease(granted, via, requestedAt);
  if (granted.address == ownAddress) {
    bind();
    if (!wasRenewing) claimAddress(ownAddress);
  } else {
    dropAddress();
    state = State.Probing;
    due = NEVER;
    claimAddress(granted.address);
  }
}

function bind(): void {
  useLease();
  state = State.Bound;
  due = renewAt;
}

/** Another machine has the address. A fixed one is kept regardless: there is no other to be had. */
export function declineAddress(): void {
  if (state == State.Off) return;
  dropAddress();
  sendDhcp(Kind.Decline, random(), 0, lease.address, lease.server);
  culprit = lease.server;
  // Section 3.1 asks for ten seconds.
  begin(State.Selecting, (++conflicts < MAX_CONFLICTS ? 10 : 60) * SECOND);
}
