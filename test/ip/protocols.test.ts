// Tests each rule of IP mode, with the test acting as the rest of the network.
import { describe, expect, test } from "vitest";
import type { BootOptions } from "../../tools/harness/index.js";
import { patterned, range, start } from "../support/guest.js";
import {
  type Datagram,
  EVERY_MAC,
  MACHINE,
  Neighbour,
  PEER,
  PORT,
  arp,
  checksum,
  echoRequest,
  ethernet,
  fragment,
  ip,
  mac,
  packet,
  shorts,
  udp,
} from "../support/packets.js";

async function begin(setting = `${MACHINE.ip}/24,${PEER.ip}`, options: BootOptions = {}) {
  const machine = await start("test/guests/udp.ts", {
    nic: "virtio",
    kernelArgs: [`ip=${setting}`],
    ...options,
  });
  const lan = new Neighbour(machine);
  const say = (text: string, ports?: number[]) => lan.send(packet(udp(text, { ports })));
  const heard = async () => {
    const { via, to, body } = await lan.next(({ protocol }) => protocol === 17);
    return { via, to, port: body.readUInt16BE(2), text: body.toString("latin1", 8) };
  };
  /** Sends these frames, and returns the messages that the program echoes. */
  const echoesOf = async (...frames: Buffer[]) => {
    lan.send(...frames);
    say("end");
    const texts = [];
    for (let { text } = await heard(); text !== "end"; { text } = await heard()) texts.push(text);
    return texts;
  };
  return { machine, lan, say, heard, echoesOf };
}

test("a message goes to the port that its receiver last sent from, else to ours; far ones by the gateway", async () => {
  const { machine, say, heard } = await begin();
  await machine.expect("at a090007");
  for (const port of [4000, 4001]) {
    say("hello", [port, PORT]);
    expect(await heard()).toEqual({ via: PEER.mac, to: PEER.ip, port, text: "hello" });
  }
  say("tell 0xc0000205 far");
  expect(await heard()).toEqual({ via: PEER.mac, to: "192.0.2.5", port: PORT, text: "far" });
  say("shout");
  expect(await heard()).toEqual({
    via: EVERY_MAC,
    to: "10.9.0.255",
    port: PORT,
    text: "to everybody",
  });
  say("tell 0x0a090007 hi");
  await machine.expect("from myself: hi");
});

test("a message with nowhere to go is lost, the log says why, and the program goes on", async () => {
  const { machine, say, echoesOf } = await begin(`${MACHINE.ip}/24`);
  say("tell 0xc0000205 far");
  await machine.expectLog("no route to 192.0.2.5");
  for (let count = 0; count < 20; count++) say("tell 0x0a090063 absent");
  await machine.expectLog("10.9.0.99 does not answer ARP");
  expect(await echoesOf()).toEqual([]);
});

test("only valid datagrams for this machine are delivered", async () => {
  const { echoesOf } = await begin();
  const spoilt = (frame: Buffer, at: number) =>
    frame.map((byte, index) => (index === at ? byte ^ 1 : byte)) as Buffer;
  const to = (address: string) => packet(udp(address, { to: address }), { to: address });
  const from = (address: string) => packet(udp(address, { from: address }), { from: address });
  expect(
    await echoesOf(
      spoilt(packet(udp("bad header")), 22),
      spoilt(packet(udp("bad body")), 43),
      spoilt(packet(udp("another's MAC")), 5),
      packet(udp("cut short".padEnd(50))).subarray(0, 70),
      packet(udp("longer than its packet").subarray(0, 20)),
      packet(udp("another port", { ports: [4000, PORT + 1] })),
      packet(udp(patterned(4085))),
      ...["10.9.0.8", "10.9.1.255", "10.9.0.255", "255.255.255.255"].map(to),
      ...["0.0.0.0", "127.0.0.1", "10.9.0.255", MACHINE.ip].map(from),
      packet(udp("no checksum").fill(0, 6, 8)),
      packet(udp("with options"), { options: Buffer.alloc(40, 1) }),
      packet(udp("")),
    ),
  ).toEqual(["10.9.0.255", "255.255.255.255", "no checksum", "with options", ""]);
});

test("fragments come together in any order, and those that contradict each other never do", async () => {
  const { echoesOf } = await begin();
  const text = (id: number) => `${id} `.padEnd(56, "x");
  const cut = (id: number, ...ranges: number[][]) =>
    ranges.map(([start, end]) => fragment(udp(text(id)).fill(0, 6, 8), start, end, { id }));
  expect(
    await echoesOf(
      ...cut(1, [48, 64], [0, 16], [16, 48]),
      ...cut(2, [0, 16], [0, 16], [16, 64]),
      // An overlap, a hole, both together so that the sizes add up, and a fragment whose size is
      // not a multiple of 8.
      ...cut(3, [0, 24], [16, 64]),
      ...cut(4, [0, 16], [24, 64]),
      ...cut(5, [0, 16], [8, 24], [32, 64]),
      ...cut(6, [0, 12], [16, 64]),
      ...cut(7, [0, 16]),
      ...cut(8, [0, 16], [16, 64]),
      ...cut(7, [16, 64]),
      // Unfinished datagrams do not keep a new one out.
      ...range(50).flatMap((index) => cut(100 + index, [0, 16])),
      ...cut(9, [16, 64], [0, 16]),
    ),
  ).toEqual([1, 2, 8, 7, 9].map(text));
});

test("with its inbox full it still answers ARP and ping, and keeps the oldest messages", async () => {
  const { machine, lan, say, heard, echoesOf } = await begin();
  say("pause");
  for (const index of range(300)) say(String(index).padEnd(1000));
  await lan.ping();
  lan.send(arp(1));
  expect((await lan.arps.next((body) => body[7] === 2))!.subarray(8, 18)).toEqual(
    Buffer.concat([mac(MACHINE.mac), ip(MACHINE.ip)]),
  );
  machine.type("\n");
  await machine.expectLog("messages wait unread");
  await heard();
  const kept = (await echoesOf()).map(Number);
  expect(kept).toEqual(range(kept.length).map((index) => index + 1));
  expect(1000 * kept.length).toBeGreaterThan(208 * 1024);
});

test("a broadcast gets no ICMP, and a closed port does", async () => {
  const { lan } = await begin();
  const to = "10.9.0.255";
  const closed = packet(udp("anybody?", { ports: [4000, 9] }));
  lan.send(
    packet(echoRequest(1), { protocol: 1, to }),
    packet(udp("", { to, ports: [4000, 9] }), { to }),
    closed,
  );
  const { body } = await lan.next();
  expect([body[0], body[1], body.subarray(8)]).toEqual([3, 3, closed.subarray(14, 42)]);
});

test("what cannot be delivered is refused: TCP by a reset, the rest by ICMP", async () => {
  const { lan } = await begin();
  const segment = (flags: number) => {
    const bytes = shorts(4000, PORT, 0xffff, 0xffff, 0, 77, 0x5000 | flags, 512, 0, 0);
    const ends = Buffer.concat([ip(PEER.ip), ip(MACHINE.ip), shorts(6, 20)]);
    bytes.writeUInt16BE(checksum(Buffer.concat([ends, bytes])), 16);
    return packet(bytes, { protocol: 6 });
  };
  const answer = async (...frames: Buffer[]) => {
    lan.send(...frames);
    return (await lan.next()).body;
  };
  // A reset gets no answer, so this answer is to the SYN.
  expect((await answer(segment(4), segment(2))).subarray(0, 14)).toEqual(
    shorts(PORT, 4000, 0, 0, 0, 0, 0x5014),
  );
  expect((await answer(segment(16))).subarray(4, 14)).toEqual(shorts(0, 77, 0, 0, 0x5004));
  expect((await answer(packet(patterned(20), { protocol: 132 }))).readUInt16BE()).toBe(0x0302);

  const closed = udp(patterned(56), { ports: [4000, 9] });
  const [first, second] = [fragment(closed, 0, 32), fragment(closed, 32, 64)];
  const kindAndQuote = (body: Buffer) => [body.readUInt16BE(), body.subarray(8)];
  expect(kindAndQuote(await answer(first, second))).toEqual([0x0303, first.subarray(14, 42)]);
  expect(kindAndQuote(await answer(first))).toEqual([0x0b01, first.subarray(14, 42)]);
});

test("checksums are right at every length, and so are fragments within the card's MTU", async () => {
  const { machine, lan } = await begin(undefined, { card: { host_mtu: 1001 } });
  const lengths: number[] = [];
  machine.on("frame", (frame) => lengths.push(frame.length - 14));
  for (const size of [...range(140), 973, 974, 4083, 4084]) {
    const payload = Buffer.alloc(size, size % 3 ? patterned(251, size) : 0xff);
    lan.send(packet(udp(payload)));
    const echo = udp(payload, { from: MACHINE.ip, to: PEER.ip, ports: [PORT, 4000] });
    expect((await lan.next()).body).toEqual(echo);
  }
  expect(Math.max(...lengths)).toBe(1001);
});

test("a fixed address is probed, and defended once however often it is claimed", async () => {
  const { machine, lan } = await begin();
  const senderOf = (body: Buffer) => body.subarray(14, 18).join(".");
  const senders = [];
  for (let count = 0; count < 3; count++) senders.push(senderOf((await lan.arps.next())!));
  expect(senders).toEqual(["0.0.0.0", MACHINE.ip, MACHINE.ip]);
  let defences = 0;
  machine.on("frame", (frame) => (defences += Number(frame.readUInt16BE(12) === 0x0806)));
  for (let count = 0; count < 5; count++) lan.send(arp(1, { from: MACHINE.ip }));
  await machine.expectLog(`${PEER.mac} has our IP address too`);
  await lan.ping();
  expect(defences).toBe(1);
});

test("echo.ts stops at a `bye` that ends in a line break", async () => {
  const machine = await start("examples/echo.ts", {
    nic: "virtio",
    kernelArgs: [`ip=${MACHINE.ip}/24`],
  });
  new Neighbour(machine).send(packet(udp("bye\r\n")));
  expect((await machine.exited).output).toEqual(["echoed 0 messages"]);
});

describe("DHCP", () => {
  const option = (code: number, value: Buffer) =>
    Buffer.concat([Buffer.from([code, value.length]), value]);
  const seconds = (code: number, count: number) => option(code, shorts(0, count));

  async function server() {
    const guest = await begin("dhcp");
    const asked = async () => {
      const { via, from, to, body } = await guest.lan.next(
        ({ body }) => body.readUInt16BE(2) === 67,
      );
      const answer = (kind: number, address: string, ...options: Buffer[]) => {
        const head = Buffer.from(body.subarray(8, 248));
        head[0] = 2;
        ip(address).copy(head, 16);
        const reply = Buffer.concat([
          head,
          option(53, Buffer.from([kind])),
          option(54, ip(PEER.ip)),
          ...options,
        ]);
        guest.lan.send(packet(udp(reply, { to: address, ports: [67, 68] }), { to: address }));
      };
      return {
        answer,
        line: `${body[8 + 242] === 1 ? "discover" : "request"} ${from} ${to} ${via}`,
      };
    };
    const grantLease = async (address: string, ...options: Buffer[]) => {
      (await asked()).answer(2, address);
      (await asked()).answer(5, address, option(1, ip("255.255.255.0")), ...options);
    };
    return { ...guest, asked, grantLease };
  }

  test("it renews from its server, then from any, then gives the address up and starts again", async () => {
    const { machine, asked, grantLease } = await server();
    await grantLease(MACHINE.ip, seconds(51, 6), seconds(58, 2), seconds(59, 4));
    await machine.expect("at a090007");
    expect([(await asked()).line, (await asked()).line, (await asked()).line]).toEqual([
      `request ${MACHINE.ip} ${PEER.ip} ${PEER.mac}`,
      `request ${MACHINE.ip} 255.255.255.255 ${EVERY_MAC}`,
      `discover 0.0.0.0 255.255.255.255 ${EVERY_MAC}`,
    ]);
    await machine.expectLog("10.9.0.7 is no longer ours");
    await grantLease("10.9.0.8", seconds(51, 600), option(3, ip(PEER.ip)));
    await machine.expectLog("IP address 10.9.0.8/24, gateway 10.9.0.1");
  });

  const SETTINGS = {
    mask: { code: 1, first: ip("255.255.255.0"), later: ip("255.255.0.0") },
    router: { code: 3, first: ip(PEER.ip), later: ip("10.9.0.2") },
    mtu: { code: 26, first: shorts(600), later: shorts(900) },
  };

  test.each(["nothing", ...Object.keys(SETTINGS)])(
    "a renewal that changes %s keeps each setting that it does not mention",
    async (changed) => {
      const { machine, lan, asked, grantLease, say } = await server();
      const settings = Object.entries(SETTINGS);
      const first = settings.slice(1).map(([, { code, first }]) => option(code, first));
      await grantLease(MACHINE.ip, seconds(51, 600), seconds(58, 1), ...first);
      const later = settings
        .filter(([name]) => name === changed)
        .map(([, { code, later }]) => option(code, later));
      (await asked()).answer(5, MACHINE.ip, seconds(51, 600), seconds(58, 300), ...later);

      const lengths: number[] = [];
      machine.on("frame", (frame) => lengths.push(frame.length - 14));
      say("shout");
      say("x".repeat(2000));
      const isMessage = ({ body }: Datagram) => body.readUInt16BE(0) === PORT;
      expect((await lan.next(isMessage)).to).toBe(
        changed === "mask" ? "10.9.255.255" : "10.9.0.255",
      );
      await lan.next(isMessage);
      expect(Math.max(...lengths)).toBe(changed === "mtu" ? 900 : 596);

      say("tell 0xc0000205 far");
      if (changed !== "router") expect((await lan.next(isMessage)).via).toBe(PEER.mac);
      else expect(await lan.arps.next((body) => body[27] === 2)).toBeDefined();
    },
  );

  test("an address that another machine keeps claiming is given up, and declined", async () => {
    const { machine, lan, grantLease } = await server();
    await grantLease(MACHINE.ip, seconds(51, 600));
    await machine.expect("at a090007");
    lan.send(arp(1, { from: MACHINE.ip }), arp(1, { from: MACHINE.ip }));
    await machine.expectLog("10.9.0.7 is no longer ours");
    const { from, body } = await lan.next();
    const options = [
      option(53, Buffer.from([4])),
      option(50, ip(MACHINE.ip)),
      option(54, ip(PEER.ip)),
    ];
    expect([from, body.subarray(248, 264)]).toEqual([
      "0.0.0.0",
      Buffer.concat([...options, Buffer.from([255])]),
    ]);
  });

  test("an option may come in pieces, and of several routers the first is taken", async () => {
    const { machine, grantLease } = await server();
    const pieces = [option(3, Buffer.from([10, 9])), option(3, Buffer.from([0, 1, 10, 9, 0, 2]))];
    await grantLease(MACHINE.ip, seconds(51, 600), ...pieces);
    await machine.expectLog("IP address 10.9.0.7/24, gateway 10.9.0.1");
  });

  test("a NAK restarts discovery, and an invalid reply is ignored", async () => {
    const { machine, lan, asked, grantLease } = await server();
    (await asked()).answer(2, MACHINE.ip);
    const { answer } = await asked();
    answer(5, "10.9.0.66", seconds(51, 600), Buffer.from([3, 200]));
    answer(5, "127.0.0.1", seconds(51, 600));
    answer(5, "10.9.0.67");
    answer(6, "255.255.255.255");
    await grantLease(MACHINE.ip, seconds(51, 600));
    expect(await machine.expectLog("IP address")).toBe("[io] IP address 10.9.0.7/24");
    await lan.ping();
  });
});

test("without ip= it answers nothing of IP's", async () => {
  const machine = await start("examples/echo.ts", { nic: "virtio" });
  const frames: Buffer[] = [];
  machine.on("frame", (frame) => frames.push(frame));
  for (const frame of [arp(1), packet(udp("hello")), ethernet(0x0800, Buffer.alloc(50))])
    machine.cable.send(frame);
  await machine.send("bye");
  expect([(await machine.exited).output, frames]).toEqual([["echoed 0 messages"], []]);
});

test.each([
  "10.9.0.7",
  "10.9.0.256/24",
  "10.9.0.0/24",
  "10.9.0.7/33",
  "10.9.0.7/24,10.8.0.1",
  "dhcpx",
  "",
])("ip=%s is refused", async (setting) => {
  const { status, log } = await (await begin(setting)).machine.exited;
  expect([status, log]).toEqual([
    2,
    [expect.stringContaining("ip= on the kernel command line needs")],
  ]);
});
