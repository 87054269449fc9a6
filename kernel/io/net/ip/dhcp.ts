// The DHCP client, which obtains a lease on an IP address and keeps renewing it (RFC 2131, section
// 4.4).
import { Mac } from "../../drivers/frame";
import { NEVER, Time, log, now, timeWithPauses } from "../../api/services";
import { ownAddress } from "../link";
import { claimAddress } from "./address_conflicts";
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

/**
 * In `Checking`, `Selecting` and `Requesting`, an old address stays in use until its lease expires
 * (section 3.7).
 */
enum State {
  Off,
  /** Asking whether our address is still valid on this network. */
  Checking,
  /** Looking for a server. */
  Selecting,
  /** Requesting the address that a server offered. */
  Requesting,
  /** Probing with ARP, to check that no other machine has the address. */
  Probing,
  Bound,
  /** Asking to extend the lease: from the same server until `rebindAt`, then from any server. */
  Renewing,
}

const MAX_CHECKS: u32 = 2;
const MAX_REQUESTS: u32 = 3;
const TRIES_BEFORE_COMPLAINT: u32 = 3;
/** How long to wait for a better offer, after an offer from the server that last failed. */
const BETTER_OFFER_WAIT: Time = 500 * MILLISECOND;
const FAILURES_EXPIRE_AFTER: Time = 120 * SECOND;
/** After this many address conflicts, try only one address a minute (RFC 5227, section 2.1.1). */
const MAX_CONFLICTS: u32 = 10;

let state = State.Off;
/** When `act` runs next. */
let due: Time = NEVER;
let transaction: u32 = 0;
let tries: u32 = 0;
let begunAt: Time = 0;
let seconds: u32 = 0;
let requestedAt: Time = 0;
/** The offered address, or 0 until there is an offer. */
let offered: u32 = 0;
let server: u32 = 0;
/**
 * The server that last failed to give us a usable lease, when that was, and the number of failures
 * in a row.
 */
let failedServer: u32 = 0;
let lastFailureAt: Time = 0;
let failures: u32 = 0;
let conflicts: u32 = 0;

/** Mixes in the MAC address, so that machines that boot together pick different numbers. */
function random(): u32 {
  return <u32>(((now() ^ rotl(ownMac, 16)) * 0x9e3779b97f4a7c15) >> 32);
}

/**
 * The delay before a retry. It is shorter than the RFC's 4 to 64 seconds, because a bridge often
 * drops a new port's first frames.
 */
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

/** Called at boot, and whenever the machine may have moved to a different network. */
export function startDhcp(): void {
  failures = 0;
  if (ownAddress == 0) dropAddress();
  begin(ownAddress ? State.Checking : State.Selecting);
}

/** True if a server may send its reply to an IP address that is not ours yet. */
export function awaitsAddress(): bool {
  return state == State.Selecting || state == State.Requesting;
}

/**
 * Starts again, after a delay that grows with each failure. `complaint` is a log template for the
 * server's address.
 */
function restartAfterFailure(complaint: string): void {
  const time = timeWithPauses();
  if (time > lastFailureAt + FAILURES_EXPIRE_AFTER) failures = 0;
  // Log only after 0, 1, 2, 4, 8... earlier failures, so that the screen stays readable.
  if (popcnt(failures) <= 1) log(complaint, server);
  failedServer = server;
  lastFailureAt = time;
  begin(State.Selecting, backOff(failures++));
}

/** Runs ten times a second. */
export function dhcpTick(time: Time, hasProbed: bool): void {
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
  // A server that has no record of us does not reply (section 4.3.2).
  if (state == State.Checking && tries == MAX_CHECKS) begin(State.Selecting);
  if (state == State.Requesting && tries == MAX_REQUESTS)
    return restartAfterFailure(
      "the DHCP server %I offers an address, but grants no lease that can be used",
    );
  if (state == State.Selecting && offered != 0) {
    state = State.Requesting;
    tries = 0;
  }

  if (tries == 0) requestedAt = time;
  if (state == State.Requesting) {
    // Repeat the `seconds` of the DISCOVER, so that relays forward both to the same servers
    // (section 3.1).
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
  // Use a new transaction id for each request, so that we know when the acknowledged lease began.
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
  const namesServer = isHostIn(reply.server, u32.MAX_VALUE);
  if (state == State.Requesting && namesServer && reply.server != server) return;
  if (!namesServer) reply.server = state == State.Selecting ? source : server;

  if (state == State.Selecting) {
    if (reply.kind == Kind.Offer) onOffer(reply);
  } else if (reply.kind == Kind.Nak) {
    server = reply.server;
    const wasChecking = state == State.Checking;
    dropAddress();
    if (wasChecking) begin(State.Selecting);
    else
      restartAfterFailure(
        "the DHCP server %I refuses our request; asking again, less and less often",
      );
  } else if (reply.kind == Kind.Ack && isUsable(reply)) {
    onAck(via, reply);
  }
}

function onOffer(offer: Reply): void {
  if (!isHostIn(offer.server, u32.MAX_VALUE) || (offered != 0 && offer.server == failedServer))
    return;
  if (!isHostIn(offer.address, u32.MAX_VALUE)) {
    if (failedServer != offer.server)
      log(
        "the DHCP server %I offers %I, which is not a usable address",
        offer.server,
        offer.address,
      );
    failedServer = offer.server;
    return;
  }
  server = offer.server;
  offered = offer.address;
  if (server == failedServer) due = timeWithPauses() + BETTER_OFFER_WAIT;
  else act();
}

function onAck(via: Mac, granted: Reply): void {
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

/**
 * Called when another machine has our address. A static address is kept, because there is no
 * alternative.
 */
export function declineAddress(): void {
  if (state == State.Off) return;
  dropAddress();
  sendDhcp(Kind.Decline, random(), 0, lease.address, lease.server);
  failedServer = lease.server;
  // Section 3.1 asks for a wait of ten seconds.
  begin(State.Selecting, (++conflicts < MAX_CONFLICTS ? 10 : 60) * SECOND);
}
