// Access to a virtio device over PCI, through the modern interface (Virtio 1.2, section 4.1). Each
// field must be accessed with its own width.
import {
  readRegister,
  readRegister16,
  readRegister8,
  writeRegister,
  writeRegister16,
  writeRegister8,
} from "../../api/bus";
import { PciFunction, findCapability, mapDevice, memoryBase, readConfig } from "../../api/pci";
import { delay } from "../../api/services";

/** Offsets in the common configuration (§4.1.4.3). */
export enum Common {
  DeviceFeatureSelect = 0,
  DeviceFeature = 4,
  DriverFeatureSelect = 8,
  DriverFeature = 12,
  Status = 20,
  Generation = 21,
  QueueSelect = 22,
  QueueSize = 24,
  QueueEnable = 28,
  QueueNotifyOffset = 30,
  QueueDescriptors = 32,
  QueueAvailable = 40,
  QueueUsed = 48,
}

/** Bits of the device status field (§2.1). The device sets `NeedsReset`, and the driver sets the others. */
export enum Status {
  Acknowledge = 1,
  Driver = 2,
  DriverOk = 4,
  FeaturesOk = 8,
  NeedsReset = 64,
  Failed = 128,
}

/** A capability of this id says where one of the device's structures is (§4.1.4). */
const VENDOR_CAPABILITY: u32 = 0x09;

enum Structure {
  Common = 1,
  Notify = 2,
  Interrupt = 3,
  Device = 4,
}

/** Offsets in such a capability. */
enum Capability {
  Bar = 4,
  Offset = 8,
  Length = 12,
  NotifyMultiplier = 16,
}

const MAX_MAPPED: u32 = 1 << 20;
const RESET_WAIT_TICKS: u32 = 40;

export let common: usize = 0;
/** The fields that are specific to the type of device. 0 if the device has none (§4.1.4.6). */
export let deviceConfig: usize = 0;
let interruptStatus: usize = 0;
let notifyBase: usize = 0;
let notifyMultiplier: u32 = 0;
let wantedStructure = Structure.Common;

function baseOf(card: PciFunction, capability: u32): u64 {
  return memoryBase(card, <u8>readConfig(card, capability + Capability.Bar));
}

function isWantedStructure(card: PciFunction, capability: u32): bool {
  return (
    readConfig(card, capability) >> 24 == <u32>wantedStructure && baseOf(card, capability) != 0
  );
}

/** Maps the first memory-mapped structure of this kind. Returns 0 if there is none. */
function mapStructure(card: PciFunction, kind: Structure): usize {
  wantedStructure = kind;
  const at = findCapability(card, VENDOR_CAPABILITY, isWantedStructure);
  if (!at) return 0;
  if (kind == Structure.Notify)
    notifyMultiplier = readConfig(card, at + Capability.NotifyMultiplier);
  const start = baseOf(card, at) + readConfig(card, at + Capability.Offset);
  return mapDevice(start, min(readConfig(card, at + Capability.Length), MAX_MAPPED));
}

/** Maps the device's structures. Returns false if the device has only the legacy interface. */
export function locate(card: PciFunction): bool {
  common = mapStructure(card, Structure.Common);
  notifyBase = mapStructure(card, Structure.Notify);
  interruptStatus = mapStructure(card, Structure.Interrupt);
  deviceConfig = mapStructure(card, Structure.Device);
  return common != 0 && notifyBase != 0 && interruptStatus != 0;
}

export function addStatus(status: Status): void {
  writeRegister8(common + Common.Status, readRegister8(common + Common.Status) | (<u8>status));
}

export function hasStatus(status: Status): bool {
  return (readRegister8(common + Common.Status) & status) != 0;
}

/** Resets the device and announces the driver (§3.1.1, steps 1 to 3). False if the reset does not finish. */
export function resetDevice(): bool {
  writeRegister8(common + Common.Status, 0);
  for (let ticks: u32 = 0; readRegister8(common + Common.Status) != 0; ticks++) {
    if (ticks == RESET_WAIT_TICKS) return false;
    delay(1);
  }
  addStatus(Status.Acknowledge);
  addStatus(Status.Driver);
  return true;
}

export function offeredFeatures(): u64 {
  let features: u64 = 0;
  for (let half: u32 = 0; half < 2; half++) {
    writeRegister(common + Common.DeviceFeatureSelect, half);
    features |= (<u64>readRegister(common + Common.DeviceFeature)) << (32 * half);
  }
  return features;
}

/** Accepts some of the offered features (§3.1.1, steps 4 to 6). False if the device refuses that subset. */
export function acceptFeatures(features: u64): bool {
  for (let half: u32 = 0; half < 2; half++) {
    writeRegister(common + Common.DriverFeatureSelect, half);
    writeRegister(common + Common.DriverFeature, <u32>(features >> (32 * half)));
  }
  addStatus(Status.FeaturesOk);
  return hasStatus(Status.FeaturesOk);
}

/** Where to write to tell the device about a queue that has this notify offset (§4.1.4.4). */
export function doorbellAt(offset: u32): usize {
  return notifyBase + offset * notifyMultiplier;
}

/** Makes the queue registers refer to this queue, and returns its size: 0 if it does not exist (§4.1.4.3). */
export function selectQueue(number: u16): u32 {
  writeRegister16(common + Common.QueueSelect, number);
  return readRegister16(common + Common.QueueSize);
}

export const CONFIGURATION_CHANGED: u8 = 1 << 1;

/** Returns the causes of the device's interrupt. Reading them lowers the line (§4.1.4.5). */
export function readInterruptStatus(): u8 {
  return readRegister8(interruptStatus);
}
