// Configures the local APIC to pass the 8259's interrupts straight to the CPU ("virtual wire"
// mode), whichever mode the firmware left it in (Intel's manual, volume 3, sections 10.4.3, 10.5.1
// and 10.12).
//
// Disabling the APIC would take less code, but a hypervisor may keep it disabled after a reset.
import { PAGE_SIZE } from "../../abi/layout";
import { Mapper, VirtualAddress, cpuFeatures, poke32, readMsr, writeMsr } from "./machine";

const HAS_APIC: u32 = 1 << 9;
const BASE_MSR: u32 = 0x1b;
const ENABLED: u64 = 1 << 11;
/** In x2APIC mode the registers are not memory-mapped. They are MSRs, starting at FIRST_MSR. */
const X2APIC_MODE: u64 = 1 << 10;
const FIRST_MSR: u32 = 0x800;

enum Register {
  TaskPriority = 0x80,
  Spurious = 0xf0,
  Timer = 0x320,
  InterruptPin = 0x350,
  NmiPin = 0x360,
}

/** Blocks every vector. The 8259's interrupts and NMIs still get through. */
const HIGHEST_PRIORITY: u32 = 0xff;
const SOFTWARE_ENABLED: u32 = 1 << 8;
const SPURIOUS_VECTOR: u32 = 0xff;
const MASKED: u32 = 1 << 16;
const AS_NMI: u32 = 4 << 8;
const FROM_8259: u32 = 7 << 8;

let registers: VirtualAddress = 0;

function write(register: Register, value: u32): void {
  if (registers) poke32(registers + register, value);
  else writeMsr(FIRST_MSR + register / 16, value);
}

export function bypassApic(map: Mapper): void {
  const base = cpuFeatures() & HAS_APIC ? readMsr(BASE_MSR) : 0;
  if (!(base & ENABLED)) return;
  if (!(base & X2APIC_MODE)) registers = map(base - (base % PAGE_SIZE), PAGE_SIZE);
  write(Register.TaskPriority, HIGHEST_PRIORITY);
  // Enable the APIC first, because its pins stay masked while it is software-disabled.
  write(Register.Spurious, SOFTWARE_ENABLED | SPURIOUS_VECTOR);
  write(Register.Timer, MASKED | SPURIOUS_VECTOR);
  write(Register.InterruptPin, FROM_8259);
  write(Register.NmiPin, AS_NMI);
}
