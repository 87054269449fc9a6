// `nucleo run --udp`, which uses QEMU's user-mode network.
import dgram from "node:dgram";
import { on, once } from "node:events";
import path from "node:path";
import { Duplex, PassThrough } from "node:stream";
import { expect, onTestFinished, test } from "vitest";
import { Feed } from "../../tools/harness/feed.js";
import { Cable } from "../../tools/net/cable.js";
import { Gateway } from "../../tools/net/gateway.js";
import { HELLO, nucleo, watch } from "../support/command.js";
import { patterned, range, scratch } from "../support/guest.js";
import { faultsIn } from "../support/lan.js";
import { PORT, echoRequest, packet, udp } from "../support/packets.js";

async function bound(port = 0) {
  const socket = dgram.createSocket("udp4");
  await once(socket.bind(port, "127.0.0.1"), "listening");
  return socket;
}

async function freePort() {
  const socket = await bound();
  const { port } = socket.address();
  await once(socket.close(), "close");
  return port;
}

test.each([[[]], [["--nic", "e1000e"]]])("%j: messages of every size go both ways", async (nic) => {
  const [caller, port] = [await bound(), await freePort()];
  onTestFinished(() => void caller.close());
  const pcap = path.join(scratch(), "udp.pcap");
  const child = nucleo([
    "run",
    "test/guests/udp.ts",
    "--udp",
    String(port),
    "--pcap",
    pcap,
    ...nic,
  ]);
  await watch(child.stdout)("at a00020f");
  const answers = on(caller, "message");
  const say = (payload: string | Buffer) => caller.send(payload, port, "127.0.0.1");

  for (const size of [1, 1472, 1473, 4084]) {
    say(patterned(size));
    expect((await answers.next()).value[0]).toEqual(patterned(size));
  }
  for (const index of range(100)) say(String(index));
  for (const index of range(100))
    expect(String((await answers.next()).value[0])).toBe(String(index));
  say("bye");
  expect(await child).toMatchObject({
    exitCode: 0,
    stderr: expect.not.stringContaining("warning"),
  });
  expect(await faultsIn(pcap)).toEqual([]);
});

test("the gateway forwards only replies", async () => {
  const [fromHost, toHost] = [new PassThrough(), new PassThrough()];
  const passed = new Feed<Buffer>();
  const host = new Cable(Duplex.from({ readable: toHost, writable: fromHost }), (frame) =>
    passed.push(frame),
  );
  const machine = new Cable(new PassThrough(), () => {});
  const gateway = new Gateway(
    Duplex.from({ readable: fromHost, writable: toHost }),
    machine,
    (frame) => passed.push(frame),
  );
  const to = (address: string, port: number) =>
    packet(udp("x", { ports: [PORT, port] }), { to: address });
  host.send(packet(udp("hello", { ports: [4000, PORT] }), { from: "10.0.2.2" }));
  await passed.next();

  const ping = packet(echoRequest(1), { protocol: 1, to: "10.0.2.2" });
  const answer = to("10.0.2.2", 4000);
  for (const frame of [
    to("10.0.2.2", PORT),
    to("10.0.2.3", 4000),
    to("192.0.2.1", 4000),
    ping,
    answer,
  ])
    gateway.carry(frame);
  expect(await passed.next()).toEqual(answer);
});

test("a port that is taken, and options that do not go with it, are refused", async () => {
  const taken = await bound();
  onTestFinished(() => void taken.close());
  const refusal = async (...args: string[]) => {
    const { exitCode, stderr } = await nucleo([
      "run",
      HELLO,
      "--udp",
      String(taken.address().port),
      ...args,
    ]);
    return exitCode === 2 && stderr;
  };
  expect(await refusal()).toContain("is in use");
  expect(await refusal("--nic", "ce")).toContain("--udp needs a virtio, e1000 or e1000e card");
  expect(await refusal("--address", "7")).toContain("--address cannot be used");
  expect(await refusal("--messages", "examples/hello.jsonl")).toContain(
    "--messages cannot be used",
  );
});
