// The current DHCP lease: its settings, and when to renew it.
import { Mac } from "../../drivers/frame";
import { Time } from "../../api/services";
import { Reply } from "./dhcp_message";
import { SECOND, configure, isHostIn } from "./host";
import { wakeWaiters } from "./lock";

/**
 * The shortest usable lease, in seconds. A shorter one would expire before it could be probed and
 * renewed.
 */
const SHORTEST: u32 = 3;

/** The lease as the server granted it. */
export const lease = changetype<Reply>(memory.data(offsetof<Reply>(), 4));
/** The MAC address of the server, or of the relay that leads to it. */
export let serverMac: Mac = 0;
// These times follow `timeWithPauses`, because the server's clock keeps running while our VM is
// paused.
export let renewAt: Time = 0;
export let rebindAt: Time = 0;
export let expiresAt: Time = 0;

/** The server's subnet mask if it is valid, and otherwise the mask of the address's class. */
function maskOf(reply: Reply): u32 {
  if (reply.mask != 0 && <u32>clz(~reply.mask) == popcnt(reply.mask)) return reply.mask;
  return u32.MAX_VALUE << (24 - 8 * min<u32>(clz(~reply.address), 2));
}

export function isUsable(granted: Reply): bool {
  return isHostIn(granted.address, maskOf(granted)) && granted.lease >= SHORTEST;
}

/**
 * The lease is timed from our request, so it never expires later for us than for the server (RFC
 * 2131, section 4.4.5).
 */
export function recordLease(granted: Reply, via: Mac, askedAt: Time): void {
  memory.copy(changetype<usize>(lease), changetype<usize>(granted), offsetof<Reply>());
  serverMac = via;
  // An infinite lease is 2^32 - 1 seconds, which fits in a `Time`, so it needs no special case.
  const length = lease.lease * SECOND;
  const rebinding = givenOr(lease.rebinding * SECOND, length, (length / 8) * 7);
  expiresAt = askedAt + length;
  rebindAt = askedAt + rebinding;
  renewAt = askedAt + givenOr(lease.renewal * SECOND, rebinding, min(length / 2, rebinding));
}

/** The time that the server gave, if it gave one below `limit`. */
function givenOr(given: Time, limit: Time, otherwise: Time): Time {
  return given != 0 && given < limit ? given : otherwise;
}

export function useLease(): void {
  const hasRouter = lease.router != lease.address && isHostIn(lease.router, u32.MAX_VALUE);
  configure(lease.address, maskOf(lease), hasRouter ? lease.router : 0, lease.mtu);
  wakeWaiters();
}
