// Negotiates a virtio network card's features, and reads the settings that depend on them
// (Virtio 1.2, sections 5.1.3, 5.1.4 and 6). We accept no offloads, so every frame is complete and its
// header is all zeros. We accept no control queue, so the card filters nothing.
import { ETHERNET_HEADER_SIZE, MAC_PREFIX } from "../../../abi/network";
import { readRegister16, readRegister8 } from "../../api/bus";
import { log, now } from "../../api/services";
import { RX_BUFFER_SIZE } from "../buffers";
import { Mac } from "../frame";
import {
  Common,
  acceptFeatures,
  common,
  deviceConfig,
  offeredFeatures,
  resetDevice,
} from "./transport";

const HAS_MTU: u64 = 1 << 3;
const HAS_MAC: u64 = 1 << 5;
const HAS_STATUS: u64 = 1 << 16;
const VERSION_1: u64 = 1 << 32;
/** The card's DMA goes through the platform's IOMMU. We never turn one on, so this changes nothing. */
const ACCESS_PLATFORM: u64 = 1 << 33;
/** The card needs the memory barriers of real hardware. On an x86 those are the ones in queue.ts. */
const ORDER_PLATFORM: u64 = 1 << 36;

/** The size of the header that precedes each frame in a buffer (§5.1.6). */
export const HEADER_SIZE: u32 = 12;
/** The longest packet that fits in a receive buffer, after that header and an Ethernet one with a VLAN tag. */
const MAX_MTU: u32 = RX_BUFFER_SIZE - HEADER_SIZE - ETHERNET_HEADER_SIZE - 4;
const MAX_READINGS: u32 = 100;

/** Offsets in the card's own configuration (§5.1.4). */
enum Config {
  Mac = 0,
  Status = 6,
  Mtu = 10,
}
const LINK_UP: u16 = 1;

let accepted: u64 = 0;
/** The longest packet that we may send, or 0 if no limit was negotiated. */
export let mtu: u32 = 0;
let inventedMac: Mac = 0;

/** Resets the card and negotiates its features (§3.1.1). False if that fails. */
export function negotiate(): bool {
  if (!resetDevice()) return false;
  const configured = deviceConfig ? HAS_MTU | HAS_MAC | HAS_STATUS : 0;
  accepted = offeredFeatures() & (VERSION_1 | ACCESS_PLATFORM | ORDER_PLATFORM | configured);
  // A field may be read before FEATURES_OK (§2.5.2). Accepting the MTU is a promise to
  // receive packets of that size (§5.1.4.2), so one that is too large for our buffers is declined.
  mtu = accepted & HAS_MTU ? readRegister16(deviceConfig + Config.Mtu) : 0;
  if (mtu > MAX_MTU) {
    accepted &= ~HAS_MTU;
    mtu = 0;
  }
  return (accepted & VERSION_1) != 0 && acceptFeatures(accepted);
}

/** Returns 0 if the MAC cannot be read, after logging why. */
export function readMac(): Mac {
  if (!(accepted & HAS_MAC)) return inventMac();
  // The generation changes if the MAC does while we read it (§2.5.1).
  for (let readings: u32 = 0; readings < MAX_READINGS; readings++) {
    const generation = readRegister8(common + Common.Generation);
    let mac: Mac = 0;
    for (let byte: u32 = 0; byte < 6; byte++)
      mac = (mac << 8) | readRegister8(deviceConfig + Config.Mac + byte);
    if (generation == readRegister8(common + Common.Generation)) return mac;
  }
  log("a virtio card's MAC keeps changing");
  return 0;
}

/**
 * A card with no MAC gets a locally administered one (§5.1.4.2), from the exact time that booting took.
 * It starts with 02:cf, because a card whose MAC starts with 02:ce would be preferred to the others.
 */
function inventMac(): Mac {
  if (inventedMac == 0) {
    inventedMac = ((<u64>(MAC_PREFIX + 1)) << 32) | ((now() * 0x9e3779b97f4a7c15) >> 33);
    log("a virtio card has no MAC of its own, so it gets %M until the next boot", inventedMac);
  }
  return inventedMac;
}

/** A card that does not report its link is taken to be connected (§5.1.4.2). */
export function linkIsUp(): bool {
  return !(accepted & HAS_STATUS) || (readRegister16(deviceConfig + Config.Status) & LINK_UP) != 0;
}
