// Making sure that an address is ours alone: probing it, announcing it and defending it (RFC 5227).
//
// The RFC's waits would add seven seconds to a boot. These are shorter, as its section 2.2 foresees.
import { Mac } from "../../drivers/frame";
import { Time, log, now } from "../../kit/services";
import { ownAddress } from "../link";
import { Arp, sendArp } from "./arp";
import { SECOND } from "./host";

// In tenths of a second from the start of a claim.
const PROBE_EVERY: u32 = 2;
const PROBED: u32 = 3 * PROBE_EVERY;
const ANNOUNCED: u32 = PROBED + 20;

const DEFEND_INTERVAL: Time = 10 * SECOND;

/** The address being probed, or in use; 0 for none. */
let claimed: u32 = 0;
let age: u32 = 0;
let defendAfter: Time = 0;
let lastRival: Mac = 0;

/** A probe has no sender, so that nobody notes an address which may not be ours. */
function probe(): void {
  sendArp(0, claimed);
}

/** Tells neighbours who remember another MAC for the address that it is ours now. */
function announce(): void {
  sendArp(claimed, claimed);
}

/** One that is in use already is probed all the same: Linux answers no announcement. */
export function claimAddress(address: u32): void {
  claimed = address;
  age = 0;
  defendAfter = lastRival = 0;
  if (address == 0) return;
  probe();
  if (address != ownAddress) return;
  announce();
  age = PROBED;
}

/** Runs ten times a second. True at the moment when the probes have found the address free. */
export function tendClaim(): bool {
  if (claimed == 0 || age == ANNOUNCED) return false;
  age++;
  if (age < PROBED && age % PROBE_EVERY == 0) probe();
  if (age == PROBED || age == ANNOUNCED) announce();
  return age == PROBED;
}

/** Whether this packet leaves us no right to the address (sections 2.1.1 and 2.4). */
export function beatsClaim(arp: Arp): bool {
  const isProbing = claimed != ownAddress;
  const alsoProbes = isProbing && arp.sender == 0 && arp.target == claimed;
  if (claimed == 0 || (arp.sender != claimed && !alsoProbes)) return false;
  if (isProbing) {
    log("the machine with MAC %M has the IP address %I that we were lent", arp.mac, claimed);
    return true;
  }
  // Defending at every packet could have two machines answer each other for ever.
  if (now() < defendAfter) return true;
  defendAfter = now() + DEFEND_INTERVAL;
  if (arp.mac != lastRival) log("the machine with MAC %M has our IP address too", arp.mac);
  lastRival = arp.mac;
  announce();
  return false;
}
