// Disk images on a Linux bridge, talking to real dnsmasq, ping, nc and libvirt.
import path from "node:path";
import { expect, test } from "vitest";
import { nucleo } from "../support/command.js";
import { scratch } from "../support/guest.js";
import { faultsIn, inNamespaces } from "../support/lan.js";

async function folderWithImage(program: string, ...args: string[]) {
  const cwd = scratch();
  expect(await nucleo(["image", path.resolve(program), ...args], { cwd })).toMatchObject({
    exitCode: 0,
  });
  return cwd;
}

test.each(["virtio-net-pci", "e1000", "e1000e"])(
  "%s: dnsmasq grants and renews a lease, and ping and nc get answers",
  async (card) => {
    const cwd = await folderWithImage("test/guests/udp.ts", "-o", "lab.iso", "--ip", "dhcp");
    expect(await inNamespaces("linux", cwd, "lab.iso", card)).toEqual([
      ...[8, 64, 1481, 4092].map((size) => `${size} bytes from 10.9.0.7`),
      "a090007",
      "4084 bytes came back",
      "to everybody",
      "still here",
    ]);
    expect(await faultsIn(path.join(cwd, "guest.pcap"), "eth.src == 52:54:00:12:34:56")).toEqual(
      [],
    );
  },
);

test("the transfer example crosses a bridge whose MTU is 1500", async () => {
  const cwd = await folderWithImage("examples/transfer.ts", "-o", "lab.iso");
  expect(await inNamespaces("transfer", cwd, "lab.iso")).toEqual([
    "sent 64000 bytes",
    "received 64000 bytes",
  ]);
});

test("libvirt defines the domain, starts it, and shuts it down", async () => {
  const cwd = await folderWithImage(
    "examples/echo.ts",
    ...["-o", "seven.qcow2", "--ip", "dhcp", "--libvirt", "seven.xml", "--bridge", "lan0"],
  );
  expect((await inNamespaces("libvirt", cwd)).filter(Boolean)).toEqual([
    "hello",
    "shut off (shutdown)",
  ]);
});
