// Disk images, booted on the host's own QEMU as a lab's hypervisor would boot them.
import fs from "node:fs";
import path from "node:path";
import { execa } from "execa";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { Machine } from "../../tools/harness/machine.js";
import { ovmf } from "../../tools/support/host.js";
import { temporaryFolder } from "../../tools/support/paths.js";
import { HELLO, NUCLEO, launch, nucleo } from "../support/command.js";
import { forThisTest, patterned, scratch, scratchFile, start } from "../support/guest.js";
import { monitorCommand, until, untilIdle } from "../support/registers.js";
import { pixelScreen, textScreen } from "../support/screen.js";

const ROOT_PORT = "-device pcie-root-port,id=rp,chassis=1,addr=7";
const PROGRAM = "test/guests/network.ts";
const folder = temporaryFolder();
const imageIn = (format: string) => path.join(folder, `lab.${format}`);

beforeAll(async () => {
  for (const format of ["iso", "img", "qcow2", "vmdk", "vdi"])
    await execa(NUCLEO, ["image", PROGRAM, "-o", imageIn(format)]);
});
afterAll(() => fs.rmSync(folder, { recursive: true }));

const disk = (file: string) =>
  `file=${file},snapshot=on,${file.endsWith(".iso") ? "media=cdrom" : `format=${path.extname(file).slice(1).replace("img", "raw")}`}`;

function bootImage(
  file: string,
  { uefi = false, nic = "e1000", args = "", exitDevice = true, address = 0x00123456 } = {},
) {
  const firmware = uefi
    ? [
        "-drive",
        `if=pflash,format=raw,readonly=on,file=${ovmf()!.code}`,
        "-drive",
        `if=pflash,format=raw,snapshot=on,file=${ovmf()!.vars}`,
      ]
    : [];
  const card = nic ? ["-device", `${nic},netdev=lan,mac=52:54:00:12:34:56,romfile=`] : [];
  const exit = exitDevice ? ["-device", "isa-debug-exit,iobase=0xf4,iosize=4"] : [];
  const machine = new Machine({
    qemu: "qemu-system-x86_64",
    args: [...firmware, "-drive", disk(file), ...args.split(" ").filter(Boolean), ...card, ...exit],
    address,
    logOnSerial: true,
    timeout: 200,
    bootTimeout: 150,
  });
  return forThisTest(machine);
}

// Among the e1000s, every pair of choices occurs together at least once.
test.each([
  ["pc", "BIOS", "iso", 64, "e1000"],
  ["pc", "BIOS", "img", 5000, "e1000-82545em"],
  ["q35", "BIOS", "qcow2", 64, "e1000-82545em"],
  ["q35", "BIOS", "iso", 5000, "e1000"],
  ["pc", "UEFI", "vmdk", 128, "e1000"],
  ["pc", "UEFI", "iso", 5000, "e1000-82545em"],
  ["q35", "UEFI", "iso", 128, "e1000-82545em"],
  ["q35", "UEFI", "vdi", 5000, "e1000"],
  ["pc", "BIOS", "qcow2", 64, "virtio-net-pci"],
  ["q35", "BIOS", "img", 64, "e1000e"],
  ["q35", "UEFI", "qcow2", 128, "virtio-net-pci,bus=rp"],
  ["q35", "UEFI", "img", 5000, "e1000e,bus=rp"],
])(
  "%s, %s, .%s, %i MiB, %s: messages go both ways, and the screen shows the output",
  async (type, firmware, format, memory, nic) => {
    const machine = bootImage(imageIn(format), {
      uefi: firmware === "UEFI",
      nic,
      args: `-machine ${type} -m ${memory} ${type === "q35" ? ROOT_PORT : ""}`,
    });
    const free = Number(/(\d+) MiB free/.exec(await machine.expectLog("booted"))![1]);
    expect(free).toBeGreaterThan(memory - 20);
    await machine.expectLog("address 1193046 (0x123456)");
    if (firmware === "UEFI" && nic.startsWith("virtio")) {
      const bar = /1af4:1041[^]*?BAR4: 64 bit prefetchable memory at (\w+)/.exec(
        await monitorCommand(machine, "info pci"),
      );
      expect(Number(bar![1])).toBeGreaterThanOrEqual(2 ** 32);
    }
    machine.type("showAndEcho 3\n");
    for (const size of [0, 4084]) {
      await machine.send({ src: 7, payload: patterned(size) });
      expect(await machine.expectMessage()).toEqual({
        src: 0x123456,
        dst: 7,
        payload: patterned(size),
      });
    }
    await untilIdle(machine);
    const rows = () => (firmware === "UEFI" ? pixelScreen : textScreen)(machine);
    const accent = firmware === "UEFI" ? "è" : "\x8a";
    await expect
      .poll(async () => (await rows()).filter(Boolean).slice(-2), { timeout: 60_000 })
      .toEqual(["line 99", `caff${accent} ?`]);
    await machine.send("last");
    expect((await machine.exited).status).toBe(0);
  },
);

test.each(["pc", "q35"].flatMap((type) => ["BIOS", "UEFI"].map((firmware) => [type, firmware])))(
  "%s, %s: it boots again after a reset",
  async (type, firmware) => {
    const machine = bootImage(imageIn("iso"), {
      uefi: firmware === "UEFI",
      args: `-machine ${type} -action reboot=reset`,
      exitDevice: false,
    });
    for (const count of firmware === "BIOS" ? [2, 1, 2] : [2, 2]) {
      await machine.expectLog("card on interrupt line");
      machine.type(`echo ${count}\n`);
      await machine.send("there?");
      expect(String((await machine.expectMessage()).payload)).toBe("there?");
      if (count === 1) await machine.expectLog("halted with status 0");
      await machine.monitor.execute("system_reset");
    }
  },
);

test("memory above 4 GiB is really used", async () => {
  const guest = await start("test/guests/processes.ts", {
    nic: "e1000",
    qemuArgs: ["-machine", "pc,max-ram-below-4g=8M"],
  });
  guest.type("heap\n");
  expect((await guest.exited).output).toContain("true 9 -1");
});

test("an address fixed in the image overrides the MAC's", async () => {
  const file = path.join(scratch(), "fixed.iso");
  await nucleo(["image", HELLO, "-o", file, "--address", "0xaabbccdd"]);
  const machine = bootImage(file, { address: 0xaabbccdd });
  await machine.expect(`computer ${0xaabbccdd} is waiting`);
  await Promise.all([machine.send({ dst: 0x123456, payload: "not ours" }), machine.send("bye")]);
  expect((await machine.exited).output.at(-1)).toBe("from 0: bye");
  expect((await machine.exited).output.join()).not.toContain("not ours");
});

test("a malformed address= is refused", async () => {
  const { status, log } = await (
    await start(HELLO, { nic: "e1000", kernelArgs: ["address=12x"] })
  ).exited;
  expect([status, log]).toEqual([
    2,
    [expect.stringContaining("address= on the kernel command line needs a number")],
  ]);
});

test("a CPU without long mode gets a readable message", async () => {
  const machine = bootImage(imageIn("iso"), { args: "-cpu pentium3" });
  await machine.expectLog("this CPU lacks long mode");
  expect((await textScreen(machine))[0]).toContain("make the machine a 64-bit one");
});

test("with no card and no exit device, it says so and halts with its output on the screen", async () => {
  const file = path.join(scratch(), "hello.iso");
  await nucleo(["image", HELLO, "-o", file]);
  // Move the serial port, so that the harness does not see the kernel halt, and leaves the VM
  // running.
  const machine = bootImage(file, {
    nic: "",
    exitDevice: false,
    args: "-global isa-serial.iobase=0x2e8",
  });
  await until(async () => (await textScreen(machine)).join("\n").includes("halted with status 1"));
  await untilIdle(machine);
  expect((await textScreen(machine)).join("\n")).toMatch(
    /no network card found[^]*computer 0 is waiting[^]*needs a network card[^]*at main \(examples\/hello.ts:9\)/,
  );
});

test.each(["BIOS", "UEFI"])(
  "%s: an image gives its backtraces in TypeScript terms, with its RAM used up",
  async (firmware) => {
    const program = scratchFile(
      "più.ts",
      `function divide(total: i32, count: i32): i32 {
       return total / count;
     }
     export function main(): void {
       while (memory.grow(1) > 0);
       console.log(divide(10, memory.grow(1) + 1).toString());
     }`,
    );
    const cwd = path.dirname(program);
    await nucleo(["image", program, "-o", "lab.iso"], { cwd });
    const { log } = await bootImage(path.join(cwd, "lab.iso"), {
      uefi: firmware === "UEFI",
      args: "-m 128",
    }).exited;
    expect(log.slice(-4, -1)).toEqual([
      "[nucleo] process 1 aborted: division by zero",
      "[nucleo]     at divide (più.ts:2)",
      "[nucleo]     at main (più.ts:6)",
    ]);
  },
);

describe("the power button", () => {
  /**
   * With `-no-shutdown`, QEMU keeps running after the machine switches off, so we can read its
   * status.
   */
  const press = async (machine: Machine) => {
    await machine.monitor.execute("system_powerdown");
    await until(async () => (await monitorCommand(machine, "info status")).includes("shutdown"));
  };

  test.each([
    ["pc", false],
    ["q35", true],
  ])("%s, UEFI %s: it switches a running machine off", async (type, uefi) => {
    const args = `-machine ${type} -no-shutdown`;
    const machine = bootImage(imageIn("iso"), { uefi, args, exitDevice: false });
    await machine.expectLog("card on interrupt line");
    await press(machine);
    await machine.expectLog("the power button was pressed");
  });

  test("a machine whose program has ended stays on until then", async () => {
    const machine = bootImage(imageIn("iso"), { args: "-no-shutdown", exitDevice: false });
    await machine.expectLog("card on interrupt line");
    machine.type("echo 0\n");
    await machine.expectLog("halted with status 0");
    await untilIdle(machine);
    expect(await monitorCommand(machine, "info status")).toContain("running");
    await press(machine);
  });
});

describe("--ip", () => {
  test("a fixed address goes into the image", async () => {
    const file = path.join(scratch(), "ip.iso");
    await nucleo(["image", HELLO, "-o", file, "--ip", "192.168.7.50/24, 192.168.7.1"]);
    await bootImage(file).expectLog("IP address 192.168.7.50/24, gateway 192.168.7.1");
  });

  test.each([
    ["192.168.7.50", "such as 192.168.7.50/24"],
    ["192.168.7.255/24", "broadcast address"],
    ["192.168.7.50/24,192.168.8.1", "same subnet"],
    ["dhcp; reboot", "it must be dhcp, or"],
  ])("%s is refused", async (setting, why) => {
    expect(
      await nucleo(["image", HELLO, "-o", "lab.iso", "--ip", setting], { cwd: scratch() }),
    ).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining(why),
    });
  });
});

describe("descriptions of the machine", () => {
  test("the libvirt domain is valid, whatever the names hold", async () => {
    const [image, domain] = [`a<b> & "c".qcow2`, "lab 'one'.xml"].map((name) =>
      path.join(folder, name),
    );
    expect(
      (
        await nucleo([
          "image",
          HELLO,
          "-o",
          image,
          "--libvirt",
          domain,
          "--address",
          "0x0a0b0c0d",
          "--bridge",
          "br0",
        ])
      ).exitCode,
    ).toBe(0);
    expect((await launch("virt-xml-validate", [domain, "domain"])).exitCode).toBe(0);
    const query = async (xpath: string) =>
      (await launch("xmllint", ["--xpath", `string(${xpath})`, domain])).stdout.trim();
    expect(
      await Promise.all(
        ["//disk/source/@file", "//mac/@address", "//interface/model/@type", "//@bridge"].map(
          query,
        ),
      ),
    ).toEqual([image, "02:ce:0a:0b:0c:0d", "e1000", "br0"]);
  });

  test("the OVA has its descriptor first, no manifest, the card and its MAC, and a disk of whole MiBs that boots", async () => {
    const cwd = scratch();
    const { stderr } = await nucleo(["image", HELLO, "-o", "a lab's.ova", "--address", "5"], {
      cwd,
    });
    expect(stderr).toContain(`VBoxManage modifyvm 'a lab'\\''s' --macaddress1 02ce00000005`);
    expect((await launch("tar", ["-xvf", "a lab's.ova"], { cwd })).stdout).toBe(
      "nucleo.ovf\nnucleo.vmdk\n",
    );
    const info = await launch("qemu-img", ["info", "--output=json", "nucleo.vmdk"], { cwd });
    expect(JSON.parse(info.stdout)["virtual-size"] % 2 ** 20).toBe(0);
    const card = "//*[local-name()='Item'][*[local-name()='ResourceType']=10]";
    expect(
      (await launch("xmllint", ["--xpath", `string(${card})`, "nucleo.ovf"], { cwd })).stdout,
    ).toMatch(/02:ce:00:00:00:05[^]*Internal[^]*E1000/);
    const powerOff = "string(//*[@*='powerOpInfo.powerOffType']/@*[local-name()='value'])";
    expect(
      (await launch("xmllint", ["--xpath", powerOff, "nucleo.ovf"], { cwd })).stdout.trim(),
    ).toBe("hard");
    await bootImage(path.join(cwd, "nucleo.vmdk")).expect("is waiting for messages");
  });
});

describe("what is there is safe", () => {
  test("a file is replaced only with --force", async () => {
    const file = scratchFile("old.img", "precious");
    expect(await nucleo(["image", HELLO, "-o", file])).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining("add --force"),
    });
    expect(fs.readFileSync(file, "utf8")).toBe("precious");
    expect((await nucleo(["image", HELLO, "-o", file, "--force"])).exitCode).toBe(0);
    expect(fs.readFileSync(file).readUInt16LE(510)).toBe(0xaa55);
  });

  test("a failure half-way leaves the old file, and no other", async () => {
    const file = scratchFile("old.qcow2", "precious");
    const broken = scratchFile(
      "qemu-img",
      '#!/bin/sh\nfor last; do :; done; echo half > "$last"; echo "disk full" >&2; exit 1\n',
    );
    fs.chmodSync(broken, 0o755);
    const result = await nucleo(["image", HELLO, "-o", file, "--force"], {
      env: { PATH: `${path.dirname(broken)}:${process.env.PATH}` },
    });
    expect(result).toMatchObject({ exitCode: 2, stderr: expect.stringContaining("disk full") });
    expect([fs.readdirSync(path.dirname(file)), fs.readFileSync(file, "utf8")]).toEqual([
      ["old.qcow2"],
      "precious",
    ]);
  });

  test("an unknown format is refused", async () => {
    expect(await nucleo(["image", HELLO, "-o", "lab.zip"], { cwd: scratch() })).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining(".qcow2"),
    });
  });
});
