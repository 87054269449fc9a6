// The Intel e1000e (82574L). It has the same rings as the e1000, but a different initialisation
// sequence (section 4.6 of its datasheet).
import { PciFunction } from "../../api/pci";
import { delay } from "../../api/services";
import { Driver, register } from "../driver";
import { Ctrl, Register, identifyIntel, read, reset, stopTraffic, write } from "../intel/hardware";
import { startRings, useRings } from "../intel/rings";
import { Mac } from "../frame";

const EERD_ADDRESS_SHIFT: u32 = 2;
const EERD_DONE: u32 = 1 << 1;
const FRAME_GAPS: u32 = 8 | (2 << 10) | (10 << 20);
const COLLISION_DISTANCE: u32 = 0x3f;

enum ExtraRegister {
  CTRL_EXT = 0x0018,
  TXDCTL = 0x3828,
  RFCTL = 0x5008,
  GCR = 0x5b00,
}

const CTRL_STOP_REQUESTS: u32 = 1 << 2;
const CTRL_FORCE_SPEED_AND_DUPLEX: u32 = (1 << 11) | (1 << 12);
const STATUS_REQUESTS_PENDING: u32 = 1 << 19;
const CTRL_EXT_DRIVER_LOADED: u32 = 1 << 28;
const RFCTL_EXTENDED_DESCRIPTORS: u32 = 1 << 15;
/** An unnamed bit that the datasheet requires to be set in both GCR and TXDCTL. */
const MUST_BE_SET: u32 = 1 << 22;
/** Write each descriptor back as soon as it is done: a threshold of 1, counted in descriptors. */
const TXDCTL_WRITE_BACK_EACH: u32 = (1 << 16) | (1 << 24);

const driver = register(memory.data(offsetof<Driver>(), 4));
driver.name = "e1000e";
driver.recognises = (card: PciFunction): bool => card.vendorId == 0x8086 && card.deviceId == 0x10d3;
driver.identify = (card: PciFunction): Mac => identifyIntel(card, EERD_ADDRESS_SHIFT, EERD_DONE);
driver.start = start;
useRings(driver);

function change(register: u32, set: u32, clear: u32): void {
  write(register, (read(register) | set) & ~clear);
}

function start(card: PciFunction): void {
  stopTraffic();
  // A reset in the middle of a PCI Express request can hang the bus.
  change(Register.CTRL, CTRL_STOP_REQUESTS, 0);
  if (read(Register.STATUS) & STATUS_REQUESTS_PENDING) delay(2);
  reset();

  const unwanted = Ctrl.AutoSpeed | Ctrl.PhyReset | Ctrl.StripVlanTags;
  change(
    Register.CTRL,
    Ctrl.SetLinkUp,
    unwanted | CTRL_STOP_REQUESTS | CTRL_FORCE_SPEED_AND_DUPLEX,
  );
  change(ExtraRegister.CTRL_EXT, CTRL_EXT_DRIVER_LOADED, 0);
  change(ExtraRegister.GCR, MUST_BE_SET, 0);
  change(ExtraRegister.RFCTL, 0, RFCTL_EXTENDED_DESCRIPTORS);
  write(ExtraRegister.TXDCTL, TXDCTL_WRITE_BACK_EACH | MUST_BE_SET);
  startRings(card, FRAME_GAPS, COLLISION_DISTANCE);
}
