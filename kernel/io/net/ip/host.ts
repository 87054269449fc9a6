// This machine's IP configuration. Its address is `ownAddress` in link.ts, which is 0 while it has
// none.
import { BROADCAST } from "../../../abi/network";
import { Mac } from "../../drivers/frame";
import { Time, log } from "../../api/services";
import { driver, ownAddress, setAddress } from "../link";

export const MILLISECOND: Time = 1_000_000;
export const SECOND: Time = 1000 * MILLISECOND;

const ETHERNET_MTU: u32 = 1500;
/** The smallest legal MTU (RFC 2132, section 5.1). */
const LEAST_MTU: u32 = 68;

export let ownMac: Mac = 0;
/** The longest packet that we send. */
export let mtu: u32 = ETHERNET_MTU;
let subnetMask: u32 = 0;
let gateway: u32 = 0;

export function setMac(mac: Mac): void {
  ownMac = mac;
}

function limitMtu(limit: u32): void {
  if (limit >= LEAST_MTU) mtu = min(mtu, limit);
}

/**
 * Sets the configuration. An address of 0 gives up the current one. A router or an MTU of 0 means
 * unknown.
 */
export function configure(address: u32, mask: u32, router: u32, networkMtu: u32 = 0): void {
  mtu = ETHERNET_MTU;
  limitMtu(driver!.mtu);
  limitMtu(networkMtu);
  if (address == ownAddress && mask == subnetMask && router == gateway) return;
  if (address == 0) log("IP address %I is no longer ours", ownAddress);
  else if (router == 0) log("IP address %I/%d", address, popcnt(mask));
  else log("IP address %I/%d, gateway %I", address, popcnt(mask), router);
  setAddress(address);
  subnetMask = mask;
  gateway = router;
}

/** A subnet of one or two addresses has no broadcast address of its own (RFC 3021). */
export function subnetBroadcast(): u32 {
  return ~subnetMask <= 1 ? BROADCAST : ownAddress | ~subnetMask;
}

export function isBroadcast(address: u32): bool {
  return address == BROADCAST || address == subnetBroadcast();
}

/** True if this is a valid host address in a subnet with this mask (RFC 1122, section 3.2.1.3). */
export function isHostIn(address: u32, mask: u32): bool {
  const network = address >> 24;
  if (network == 0 || network == 127 || network >= 224) return false;
  return ~mask <= 1 || ((address & ~mask) != 0 && (address | mask) != BROADCAST);
}

/** True if this is a valid host address, and not our subnet's broadcast address. */
export function isHost(address: u32): bool {
  return isHostIn(address, BROADCAST) && !isBroadcast(address);
}

/** The neighbour to which packets for this address are sent, or 0 if there is no route. */
export function nextHop(address: u32): u32 {
  if (!isHost(address)) return 0;
  return (address ^ ownAddress) & subnetMask ? gateway : address;
}
