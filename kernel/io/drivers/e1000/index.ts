// The Intel e1000 (82540EM and 82545EM), the card that most hypervisors emulate.
import { PciFunction } from "../../api/pci";
import { Driver, register } from "../driver";
import { Mac } from "../frame";
import { Ctrl, Register, identifyIntel, read, reset, stopTraffic, write } from "../intel/hardware";
import { startRings, useRings } from "../intel/rings";

const EERD_ADDRESS_SHIFT: u32 = 8;
const EERD_DONE: u32 = 1 << 4;
/** The values that the manual gives for a full-duplex copper link. */
const FRAME_GAPS: u32 = 10 | (8 << 10) | (6 << 20);
const COLLISION_DISTANCE: u32 = 0x40;

const driver = register(memory.data(offsetof<Driver>(), 4));
driver.name = "e1000";
driver.recognises = (card: PciFunction): bool =>
  card.vendorId == 0x8086 && (card.deviceId == 0x100e || card.deviceId == 0x100f);
driver.identify = (card: PciFunction): Mac => identifyIntel(card, EERD_ADDRESS_SHIFT, EERD_DONE);
driver.start = start;
useRings(driver);

function start(card: PciFunction): void {
  stopTraffic();
  reset();
  const unwanted = Ctrl.LinkReset | Ctrl.PhyReset | Ctrl.InvertLossOfSignal | Ctrl.StripVlanTags;
  write(Register.CTRL, (read(Register.CTRL) & ~unwanted) | Ctrl.SetLinkUp | Ctrl.AutoSpeed);
  startRings(card, FRAME_GAPS, COLLISION_DISTANCE);
}
