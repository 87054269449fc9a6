// Sends damaged packets to a machine in IP mode. For a longer run: FUZZ_SCALE=20 FUZZ_SEED=100 npx
// vitest run fuzz
import fc from "fast-check";
import { expect, test } from "vitest";
import { patterned, range, start } from "../support/guest.js";
import {
  MACHINE,
  Neighbour,
  PEER,
  PORT,
  arp,
  checksum,
  echoRequest,
  ethernet,
  fragment,
  packet,
  udp,
} from "../support/packets.js";

const seed = Number(process.env.FUZZ_SEED ?? 1);
const numRuns = 1200 * Number(process.env.FUZZ_SCALE ?? 1);

const bytes = (maxLength: number) =>
  fc.uint8Array({ maxLength, size: "max" }).map((data) => Buffer.from(data));
const stranger = fc.oneof(
  fc.nat(999).map((index) => `10.${8 + (index >> 8)}.0.${(index & 255) | 2}`),
  fc.constantFrom("0.0.0.0", "255.255.255.255", "127.0.0.1", "10.9.0.255", MACHINE.ip),
);
const size = fc.oneof(fc.nat(64), fc.constantFrom(1472, 4083, 4084, 4085, 8000));

const sound = fc.oneof(
  fc.tuple(fc.nat(3), stranger).map(([operation, from]) => arp(operation, { from })),
  fc
    .tuple(size, stranger)
    .map(([length, from]) => packet(echoRequest(0, patterned(length)), { protocol: 1, from })),
  fc
    .tuple(size, fc.constantFrom(PORT, 68, 9))
    .map(([length, port]) => packet(udp(patterned(length), { ports: [67, port] }))),
  fc.tuple(stranger, bytes(40)).map(([from, options]) =>
    packet(udp("x", { from, ports: [1, 9] }), {
      from,
      options: options.subarray(options.length % 4),
    }),
  ),
);

/**
 * Changes a few bytes, and may truncate. Correcting the checksum lets the damage reach deeper
 * layers.
 */
const damaged = fc
  .tuple(
    sound,
    fc.array(fc.tuple(fc.integer({ min: 12, max: 50 }), fc.nat(255)), { maxLength: 3 }),
    fc.nat(400),
    fc.boolean(),
  )
  .map(([original, changes, cut, mend]) => {
    const frame = Buffer.from(original);
    for (const [at, value] of changes) frame[at] = value;
    if (mend)
      frame.writeUInt16BE(
        checksum(frame.fill(0, 24, 26).subarray(14, 14 + 4 * (frame[14] & 15))),
        24,
      );
    return cut < 100 ? frame.subarray(0, 14 + cut) : frame;
  });

const loose = fc
  .tuple(
    fc.nat(12),
    fc.oneof(fc.nat(8), fc.nat(520), fc.constant(8191)),
    size,
    fc.boolean(),
    fc.constantFrom(1, 17),
  )
  .map(([id, block, length, more, protocol]) =>
    packet(patterned(length), { id, offset: 8 * block, more, protocol }),
  );

const noise = fc
  .tuple(fc.constantFrom(0x0800, 0x0806, 0x88b5), bytes(120))
  .map(([type, body]) => ethernet(type, body));
const storm = fc.array(fc.oneof(sound, damaged, loose, noise), { minLength: 4, maxLength: 4 });

test.each(["virtio", "e1000", "e1000e"] as const)(
  "%s: no packets make it panic, leak or stall",
  async (nic) => {
    const machine = await start("test/guests/udp.ts", {
      nic,
      kernelArgs: [`ip=${MACHINE.ip}/24,${PEER.ip}`],
    });
    const lan = new Neighbour(machine);
    const ask = async (text: string) => {
      lan.send(arp(2), packet(udp(text, { ports: [4321, PORT] })));
      return (
        await lan.next(({ body }) => body.toString("latin1", 8).startsWith(text))
      ).body.toString("latin1", 8);
    };
    const isWell = async (id: number) => {
      await lan.ping();
      const whole = udp(`${id} `.padEnd(4084, "w"));
      lan.send(arp(2), ...[2960, 0, 1480].map((at) => fragment(whole, at, at + 1480, { id })));
      await lan.next(({ body }) => body.subarray(8).equals(whole.subarray(8)));
    };
    // The program's heap grows to what the largest messages need.
    for (const round of range(100)) await isWell(1000 + round);
    const free = await ask("free");

    for (const [index, frames] of fc.sample(storm, { seed, numRuns }).entries()) {
      lan.send(...frames);
      if (index % 100 === 99) await lan.ping();
    }
    // More senders than the table holds. The inbox may overflow, but it must empty again.
    for (const index of range(600)) {
      const from = `10.7.${index >> 8}.${index & 255}`;
      lan.send(arp(1, { from }), packet(udp("flood", { from }), { from }));
    }
    await lan.ping();
    const retry = setInterval(() => lan.send(packet(udp("drained"))), 200);
    await lan.next(({ body }) => body.includes("drained")).finally(() => clearInterval(retry));
    await isWell(2000);
    expect(await ask("free")).toBe(free);
    lan.send(packet(udp("bye")));
    expect((await machine.exited).status).toBe(0);
  },
);

test("no answer from a DHCP server makes it panic, or keeps it from accepting a valid lease", async () => {
  const machine = await start("test/guests/udp.ts", { nic: "virtio", kernelArgs: ["ip=dhcp"] });
  const lan = new Neighbour(machine);
  const reply = (request: Buffer, address: number[], options: Buffer) => {
    const head = Buffer.from(request.subarray(8, 248));
    head.set([2]);
    head.set(address, 16);
    const to = "255.255.255.255";
    lan.send(packet(udp(Buffer.concat([head, options]), { to, ports: [67, 68] }), { to }));
  };
  const option = fc
    .tuple(
      fc.constantFrom(0, 1, 3, 51, 52, 53, 54, 58, 59, 255),
      fc.constantFrom(0, 1, 4, 4, 255),
      bytes(4),
    )
    .map(([code, length, value]) => Buffer.concat([Buffer.from([code, length]), value]));
  // These replies offer an address that no host can have, whatever their other options are.
  const { body } = await lan.next();
  for (const options of fc.sample(fc.array(option, { maxLength: 8 }), { seed, numRuns }))
    reply(body, [127, 0, 0, 1], Buffer.concat([Buffer.from([53, 1, 2]), ...options]));

  machine.on("frame", (frame) => {
    if (frame.length < 300) return;
    const kind = frame[34 + 8 + 242] === 1 ? 2 : 5;
    reply(
      frame.subarray(34),
      [10, 9, 0, 7],
      Buffer.from([53, 1, kind, 54, 4, 10, 9, 0, 1, 51, 4, 255, 255, 255, 255]),
    );
  });
  expect(await machine.expectLog("IP address")).toBe("[io] IP address 10.9.0.7/8");
  await lan.ping();
});
