// The address that a DHCP server has lent us, and for how long.
import { Mac } from "../../drivers/frame";
import { Time } from "../../kit/services";
import { Reply } from "./dhcp_message";
import { SECOND, configure, isHostIn } from "./host";
import { announceNews } from "./lock";

/** In seconds. A shorter one would be over before it could be probed and renewed. */
const SHORTEST: u32 = 3;

/** As the server granted it. */
export const lease = changetype<Reply>(memory.data(offsetof<Reply>(), 4));
/** The server's MAC, or that of the relay on the way to it. */
export let serverMac: Mac = 0;
// By `timeWithPauses`, since the server's clock does not stop with ours.
export let renewAt: Time = 0;
export let rebindAt: Time = 0;
export let expiresAt: Time = 0;

/** With no sound mask from the server, that of the address's class. */
function maskOf(reply: Reply): u32 {
  if (reply.mask != 0 && <u32>clz(~reply.mask) == popcnt(reply.mask)) return reply.mask;
  return u32.MAX_VALUE << (24 - 8 * min<u32>(clz(~reply.address), 2));
}

export function isUsable(granted: Reply): bool {
  return isHostIn(granted.address, maskOf(granted)) && granted.lease >= SHORTEST;
}

/** A lease counts from when we asked for it, so we never outstay it (RFC 2131, section 4.4.5). */
export function recordLease(granted: Reply, via: Mac, askedAt: Time): void {
  memory.copy(changetype<usize>(lease), changetype<usize>(granted), offsetof<Reply>());
  serverMac = via;
  // An endless lease is 2^32 - 1 seconds, which fits, and needs no case of its own.
  const length = lease.lease * SECOND;
  const rebinding = earlier(lease.rebinding * SECOND, length, (length / 8) * 7);
  expiresAt = askedAt + length;
  rebindAt = askedAt + rebinding;
  renewAt = askedAt + earlier(lease.renewal * SECOND, rebinding, min(length / 2, rebinding));
}

/** The time that the server gave, if it gave one before the limit. */
function earlier(given: Time, limit: Time, otherwise: Time): Time {
  return given != 0 && given < limit ? given : otherwise;
}

export function useLease(): void {
  const hasRouter = lease.router != lease.address && isHostIn(lease.router, u32.MAX_VALUE);
  configure(lease.address, maskOf(lease), hasRouter ? lease.router : 0, lease.mtu);
  announceNews();
}
