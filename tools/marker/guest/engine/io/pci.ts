// Gives the device's BARs their addresses. The marker's machines boot with QEMU's small firmware,
// qboot, which leaves that to the kernel. A full BIOS would triple the boot time.
import { outl } from "nucleo/abi/cpu";
import { DEVICE_SLOT } from "nucleo/abi/host";
import { DATA_PORT, PciFunction, readConfig } from "nucleo/io/api/pci";

export const PCI_DEVICE = changetype<PciFunction>(0x80000000 | (DEVICE_SLOT << 11));
export const FIRST_PORT: u32 = 0xc000;

// Each BAR gets the most room that it can need. Its bit 0 is 1 if it has ports (PCI 3.0, §6.2.5.1).
for (let bar: u32 = 0; bar < 6; bar++) {
  const hasPorts = readConfig(PCI_DEVICE, 0x10 + 4 * bar) & 1;
  outl(DATA_PORT, hasPorts ? FIRST_PORT + (bar << 8) : 0xe0000000 + (bar << 24));
}
