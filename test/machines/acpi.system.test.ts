// Tests firmware that fills in only ACPI's 64-bit fields, which no firmware of QEMU's does. Just
// before the kernel starts, gdb writes such tables where the kernel looks first.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { build } from "../../tools/harness/index.js";
import { launch } from "../support/command.js";
import { scratch, start } from "../support/guest.js";
import { monitorCommand, until } from "../support/registers.js";

const PROGRAM = "examples/echo.ts";
const BASE = 0xe0000;
const [XSDT, FADT, DSDT] = [0x40, 0x80, 0x200];
/** Where SeaBIOS puts the power registers of QEMU's `pc`. */
const POWER = 0x600;

function tables() {
  const memory = Buffer.alloc(0x300);
  const balance = (from: number, size: number, field: number) => {
    memory[from + field] = -memory.subarray(from, from + size).reduce((sum, byte) => sum + byte);
  };
  const pointer = (at: number, target: number) => memory.writeUInt32LE(BASE + target, at);
  const table = (at: number, signature: string, size: number) => {
    memory.write(signature, at);
    memory.writeUInt32LE(size, at + 4);
    balance(at, size, 9);
  };
  const ports = (field: number, port: number) => {
    memory[FADT + field] = 1;
    memory.writeUInt16LE(port, FADT + field + 4);
  };

  memory.write("RSD PTR \0nucleo\x02");
  memory[20] = 36;
  pointer(24, XSDT);
  balance(0, 20, 8);
  balance(0, 36, 32);

  // The first entry is above 4 GiB, and its lower half alone would be a valid table's address.
  pointer(XSDT + 36, DSDT);
  memory[XSDT + 40] = 1;
  pointer(XSDT + 44, FADT);
  table(XSDT, "XSDT", 52);

  memory[FADT + 48] = 0xb2; // the port and the command that enable ACPI mode
  memory[FADT + 52] = 0xf1;
  memory[FADT + 88] = 4;
  pointer(FADT + 140, DSDT);
  ports(148, POWER);
  ports(172, POWER + 4);
  ports(208, POWER + 8);
  table(FADT, "FACP", 244);

  memory.write("\x08_S5_\x12\x06\x04\0\0\0\0", DSDT + 36);
  table(DSDT, "DSDT", 48);
  return memory;
}

test("with only the 64-bit fields, the clock runs and the power button switches off", async () => {
  const folder = scratch();
  const [socket, file] = ["gdb", "tables"].map((name) => path.join(folder, name));
  fs.writeFileSync(file, tables());
  const entry = fs.readFileSync((await build(PROGRAM)).kernel).readUInt32LE(24);
  const machine = await start(PROGRAM, {
    // Otherwise the harness would end QEMU before the kernel could switch it off.
    kernelArgs: ["harness=0"],
    qemuArgs: ["-S", "-no-shutdown", "-gdb", `unix:${socket},server=on,wait=off`],
  });
  await monitorCommand(machine, "info status");
  const steps = [
    `target remote ${socket}`,
    `hbreak *${entry}`,
    "continue",
    `restore ${file} binary ${BASE}`,
    "detach",
  ];
  const gdb = await launch("gdb", ["-nx", "-batch", ...steps.flatMap((step) => ["-ex", step])]);
  expect(gdb.stdout).toContain("Restoring binary file");

  await machine.expect("card on interrupt line");
  await machine.monitor.execute("system_powerdown");
  await machine.expect("the power button was pressed");
  await until(async () => (await monitorCommand(machine, "info status")).includes("shutdown"));
});
