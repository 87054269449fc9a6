// Builds and parses IP packets, for a test that acts as the rest of the machine's network.
import { Feed } from "../../tools/harness/feed.js";
import type { Machine } from "../../tools/harness/index.js";

export const PORT = 52736;
export const ip = (dotted: string) => Buffer.from(dotted.split(".").map(Number));
export const mac = (text: string) => Buffer.from(text.replaceAll(":", ""), "hex");
export const MACHINE = { ip: "10.9.0.7", mac: "02:ce:00:00:00:01" };
export const PEER = { ip: "10.9.0.1", mac: "02:00:00:00:00:99" };
export const EVERY_MAC = "ff:ff:ff:ff:ff:ff";

export const shorts = (...values: number[]) =>
  Buffer.from(Uint16Array.from(values).buffer).swap16();

export function checksum(data: Buffer) {
  let sum = 0;
  for (let at = 0; at < data.length; at += 2) sum += (data[at] << 8) + (data[at + 1] ?? 0);
  return 0xffff - (sum % 0xffff || 0xffff);
}

export const ethernet = (type: number, body: Buffer, to = MACHINE.mac) =>
  Buffer.concat([mac(to), mac(PEER.mac), shorts(type), body]);

export const arp = (
  operation: number,
  { from = PEER.ip, to = MACHINE.ip, owner = PEER.mac } = {},
) =>
  ethernet(
    0x0806,
    Buffer.concat([
      shorts(1, 0x0800, 0x0604, operation),
      mac(owner),
      ip(from),
      Buffer.alloc(6),
      ip(to),
    ]),
    operation === 1 ? EVERY_MAC : MACHINE.mac,
  );

export interface Header {
  from?: string;
  to?: string;
  protocol?: number;
  id?: number;
  offset?: number;
  more?: boolean;
  options?: Buffer;
}

export function packet(body: Buffer, fields: Header = {}) {
  const { from = PEER.ip, to = MACHINE.ip, protocol = 17, id = 1, offset = 0, more } = fields;
  const { options = Buffer.alloc(0) } = fields;
  const size = 20 + options.length;
  const header = Buffer.concat([
    shorts(0x4000 | (size << 6), size + body.length, id, (more ? 0x2000 : 0) | (offset / 8)),
    ...[shorts(0x4000 | protocol, 0), ip(from), ip(to), options],
  ]);
  header.writeUInt16BE(checksum(header), 10);
  return ethernet(0x0800, Buffer.concat([header, body]));
}

export function udp(
  payload: string | Buffer,
  { from = PEER.ip, to = MACHINE.ip, ports = [4000, PORT] } = {},
) {
  const data = Buffer.from(payload);
  const datagram = Buffer.concat([shorts(...ports, 8 + data.length, 0), data]);
  const covered = Buffer.concat([ip(from), ip(to), shorts(17, datagram.length), datagram]);
  datagram.writeUInt16BE(checksum(covered) || 0xffff, 6);
  return datagram;
}

export function echoRequest(sequence: number, data = Buffer.alloc(0)) {
  const body = Buffer.concat([shorts(0x0800, 0, 0x7e57, sequence), data]);
  body.writeUInt16BE(checksum(body), 2);
  return body;
}

/** The part of a datagram from `start` to `end`. */
export const fragment = (body: Buffer, start: number, end: number, fields: Header = {}) =>
  packet(body.subarray(start, end), { offset: start, more: end < body.length, ...fields });

export interface Datagram {
  /** The frame's destination. */
  via: string;
  from: string;
  to: string;
  protocol: number;
  body: Buffer;
}

/** Reads what the machine sends, and answers its ARP requests for PEER. */
export class Neighbour {
  readonly datagrams = new Feed<Datagram>();
  readonly arps = new Feed<Buffer>();
  private parts: Buffer[] = [];
  private pings = 0;

  constructor(private readonly machine: Machine) {
    machine.on("frame", (frame) => this.onFrame(frame));
    void machine.exited.then(() => [this.datagrams, this.arps].forEach((feed) => feed.end()));
  }

  send(...frames: Buffer[]) {
    for (const frame of frames) this.machine.cable.send(frame);
  }

  async next(test?: (datagram: Datagram) => boolean) {
    const datagram = await this.datagrams.next(test);
    if (!datagram) throw new Error((await this.machine.exited).log.join("\n"));
    return datagram;
  }

  /** Waits for an answer to a ping, which shows that the machine has handled all earlier frames. */
  async ping(to = MACHINE.ip) {
    const sequence = ++this.pings;
    this.send(packet(echoRequest(sequence), { protocol: 1, to }));
    await this.next(
      ({ protocol, body }) =>
        protocol === 1 && body.length === 8 && body.readUInt16BE(6) === sequence,
    );
  }

  private onFrame(frame: Buffer) {
    const body = frame.subarray(14);
    if (frame.readUInt16BE(12) === 0x0806) {
      this.arps.push(body);
      if (body[7] === 1 && body.subarray(24, 28).equals(ip(PEER.ip)))
        this.send(arp(2, { to: body.subarray(14, 18).join(".") }));
      return;
    }
    this.parts.push(body.subarray(20, body.readUInt16BE(2)));
    if (body[6] & 0x20) return;
    this.datagrams.push({
      via: frame.toString("hex", 0, 6).replace(/..(?!$)/g, "$&:"),
      from: body.subarray(12, 16).join("."),
      to: body.subarray(16, 20).join("."),
      protocol: body[9],
      body: Buffer.concat(this.parts.splice(0)),
    });
  }
}
