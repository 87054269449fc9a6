// Boots a disk image on Bochs, whose processors, chipset, BIOS and e1000 are independent of QEMU's.
import dgram from "node:dgram";
import { on, once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import { execa } from "execa";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { decodeFrame, encodeFrame } from "../../tools/harness/index.js";
import { temporaryFolder } from "../../tools/support/paths.js";
import { NUCLEO, launch, watch } from "../support/command.js";
import { patterned, scratch } from "../support/guest.js";

const LOOPBACK = "127.0.0.1";
const image = path.join(temporaryFolder(), "lab.iso");
beforeAll(async () => void (await execa(NUCLEO, ["image", "test/guests/network.ts", "-o", image])));

async function bootBochs(cpu: string) {
  const serial = net.createServer().listen(0, LOOPBACK);
  // Bochs listens on the port that it is given, and sends to the next.
  const wire = dgram.createSocket("udp4").bind(0, LOOPBACK);
  onTestFinished(() => void [serial.close(), wire.close()]);
  await Promise.all([once(serial, "listening"), once(wire, "listening")]);
  const port = wire.address().port - 1;
  const cwd = scratch();
  const settings = `megs: 64
cpu: model=${cpu}, ips=20000000, reset_on_triple_fault=0
clock: sync=none
romimage: file=/usr/share/bochs/BIOS-bochs-latest, options=fastboot
vgaromimage: file=/usr/share/vgabios/vgabios.bin
display_library: term
ata0-master: type=cdrom, path=${image}, status=inserted
boot: cdrom
pci: enabled=1, chipset=i440fx, slot1=e1000
e1000: enabled=1, mac=02:ce:00:00:00:2a, ethmod=socket, ethdev=${port}
com1: enabled=1, mode=socket-client, dev=${LOOPBACK}:${(serial.address() as net.AddressInfo).port}
plugin_ctrl: speaker=0
sound: driver=dummy
panic: action=fatal
log: log
`;
  fs.writeFileSync(path.join(cwd, "settings"), settings);
  fs.writeFileSync(path.join(cwd, "commands"), "continue\nquit\n");
  const bochs = launch("bochs", ["-q", "-f", "settings", "-rc", "commands"], {
    cwd,
    env: { TERM: "vt100" },
    stdin: "ignore",
    stdout: "ignore",
    killSignal: "SIGKILL",
  });
  const gaveUp = bochs.then(({ stderr }) => Promise.reject(new Error(`Bochs ended: ${stderr}`)));
  const [terminal] = (await Promise.race([once(serial, "connection"), gaveUp])) as [net.Socket];
  const frames = on(wire, "message");
  return {
    terminal,
    next: watch(terminal),
    send: (frame: Buffer) => wire.send(frame, port, LOOPBACK),
    receive: async () => decodeFrame((await frames.next()).value[0]),
  };
}

test.each(["ryzen", "corei7_haswell_4770"])("on a %s, messages go both ways", async (cpu) => {
  const { terminal, next, send, receive } = await bootBochs(cpu);
  expect(await next("e1000 card on")).toContain("address 42 ");
  terminal.write("echo 3\n");
  await next("echo 3");
  for (const size of [0, 100, 1400]) {
    send(encodeFrame({ src: 7, dst: 42, payload: patterned(size) }));
    expect(await receive()).toEqual({ src: 42, dst: 7, payload: patterned(size) });
  }
  await next("nothing leaked");
  await next("halted with status 0");
});
