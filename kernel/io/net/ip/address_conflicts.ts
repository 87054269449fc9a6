// Address conflict detection (RFC 5227): probing an IP address, announcing it and defending it.
//
// The RFC's delays would add seven seconds to a boot, so we use shorter ones, as its section 2.2
// allows.
import { Mac } from "../../drivers/frame";
import { Time, log, now } from "../../api/services";
import { ownAddress } from "../link";
import { Arp, sendArp } from "./arp";
import { SECOND } from "./host";

// These times are in tenths of a second from the start of a claim.
const PROBE_EVERY: u32 = 2;
const PROBED: u32 = 3 * PROBE_EVERY;
const ANNOUNCED: u32 = PROBED + 20;

const DEFEND_INTERVAL: Time = 10 * SECOND;

/** The address that is being probed or is in use, or 0 if there is none. */
let claimed: u32 = 0;
let age: u32 = 0;
let defendAfter: Time = 0;
let lastConflictingMac: Mac = 0;

/** A probe has no sender address, so that no neighbour caches an address that may not be ours. */
function probe(): void {
  sendArp(0, claimed);
}

/**
 * Tells the neighbours that the address is ours now, in case they have cached another MAC address
 * for it.
 */
function announce(): void {
  sendArp(claimed, claimed);
}

/**
 * Starts to probe an address. An address already in use is probed too, because Linux does not
 * answer announcements.
 */
export function claimAddress(address: u32): void {
  claimed = address;
  age = 0;
  defendAfter = lastConflictingMac = 0;
  if (address == 0) return;
  probe();
  if (address != ownAddress) return;
  announce();
  age = PROBED;
}

/** Runs ten times a second. Returns true once, when probing has ended with no conflict. */
export function claimTick(): bool {
  if (claimed == 0 || age == ANNOUNCED) return false;
  age++;
  if (age < PROBED && age % PROBE_EVERY == 0) probe();
  if (age == PROBED || age == ANNOUNCED) announce();
  return age == PROBED;
}

/**
 * Checks an ARP packet for a conflict. Returns true if we must give up the address (sections 2.1.1
 * and 2.4).
 */
export function mustGiveUpAddress(arp: Arp): bool {
  const isProbing = claimed != ownAddress;
  const alsoProbes = isProbing && arp.sender == 0 && arp.target == claimed;
  if (claimed == 0 || (arp.sender != claimed && !alsoProbes)) return false;
  if (isProbing) {
    log(
      "the machine with MAC %M already has the IP address %I from our DHCP lease",
      arp.mac,
      claimed,
    );
    return true;
  }
  // Defend at most once in each interval, or two machines could answer each other for ever.
  if (now() < defendAfter) return true;
  defendAfter = now() + DEFEND_INTERVAL;
  if (arp.mac != lastConflictingMac) log("the machine with MAC %M has our IP address too", arp.mac);
  lastConflictingMac = arp.mac;
  announce();
  return false;
}
