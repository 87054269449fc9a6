// Simulates a lab's network as one host, which is also the DHCP server. It records each protocol
// rule that the machine breaks.
import {
  EVERY_MAC,
  MACHINE,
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
import type { Vm } from "./vm.js";

export interface Network {
  /** The first three bytes of its addresses. */
  prefix: string;
  mtu: number;
  /** In seconds. */
  lease: number;
  /** The port that the server sends from. */
  port: number;
  /** Its frames have an 802.1Q tag that holds only a priority. */
  tagged: boolean;
  /** True if the server rejects a request for another network's address, instead of ignoring it. */
  authoritative: boolean;
}
export const PLAIN: Network = {
  prefix: "10.9.0",
  mtu: 1500,
  lease: 86400,
  port: 67,
  tagged: false,
  authoritative: true,
};
export const MOODS = ["silent", "refusing", "never granting", "granting no time"] as const;
export const RIVAL_MAC = "02:00:00:00:00:66";

enum Kind {
  Discover = 1,
  Offer,
  Request,
  Decline,
  Ack,
  Nak,
}

const dotted = (bytes: Buffer, at = 0) => bytes.subarray(at, at + 4).join(".");
const option = (code: number, value: Buffer) =>
  Buffer.concat([Buffer.from([code, value.length]), value]);

export interface Wire {
  /** The messages that have come from the machine. */
  heard: { text: string; port: number }[];
  say(...texts: string[]): void;
}

/** The network of the ce card, which carries only plain messages. */
export class PlainWire implements Wire {
  heard: Wire["heard"] = [];

  constructor(private readonly vm: Vm) {
    vm.onFrame = (frame) =>
      this.heard.push({ text: frame.toString("latin1", 26, 26 + frame.readUInt32LE(22)), port: 0 });
  }

  say(...texts: string[]) {
    const header = (text: string) => Buffer.from(Uint32Array.of(2, 1, text.length).buffer);
    this.vm.send(
      texts.map((text) => ethernet(0x88b5, Buffer.concat([header(text), Buffer.from(text)]))),
    );
  }
}

export class Lan implements Wire {
  mood: (typeof MOODS)[number] | "good" = "good";
  hostIsAway = false;
  hostMac = PEER.mac;
  /** The last byte of the address that the server leases. */
  leased = 7;
  /**
   * An address that another machine has. Like Linux, that machine does not answer announcements.
   */
  taken = "";
  /** Another machine takes `address` as soon as this one has restarted and asks for an address. */
  isTakenAtNextDiscovery = false;
  /** When the server last granted `address`, by `Date.now`; 0 if it has not. */
  grantedAt = 0;
  heard: Wire["heard"] = [];
  /** The packets from the machine that are neither messages nor DHCP. */
  others: { protocol: number; body: Buffer }[] = [];
  arps: { sender: string; target: string }[] = [];
  asked: { kind: Kind; at: number }[] = [];
  readonly broken = new Set<string>();
  private parts: Buffer[] = [];
  private count = 0;

  constructor(
    private readonly vm: Vm,
    public network = PLAIN,
  ) {
    vm.onFrame = (frame) => this.onFrame(frame);
  }

  get host() {
    return `${this.network.prefix}.1`;
  }

  get address() {
    return `${this.network.prefix}.${this.leased}`;
  }

  send(frames: Buffer[]) {
    const tag = this.network.tagged ? shorts(0x8100, 0xa000) : Buffer.alloc(0);
    this.vm.send(
      frames.map((frame) =>
        Buffer.concat([frame.subarray(0, 6), mac(this.hostMac), tag, frame.subarray(12)]),
      ),
    );
  }

  /** A message, in as many fragments as it takes. */
  frames(text: string, port = 4000) {
    const ends = { from: this.host, to: this.address };
    const body = udp(text, { ...ends, ports: [port, PORT] });
    const [step, id] = [(this.network.mtu - 20) & ~7, ++this.count % 65536];
    return Array.from({ length: Math.ceil(body.length / step) }, (_, index) =>
      fragment(body, index * step, (index + 1) * step, { ...ends, id }),
    );
  }

  say(...texts: string[]) {
    this.send(texts.flatMap((text) => this.frames(text)));
  }

  datagram(protocol: number, body: Buffer) {
    return packet(body, { protocol, from: this.host, to: this.address });
  }

  /** Makes an echo request, with a function that tells whether it has been answered. */
  newPing() {
    const sequence = ++this.count % 65536;
    return {
      frame: () => this.datagram(1, echoRequest(sequence)),
      isAnswered: () =>
        this.others.some(({ body }) => body[0] === 0 && body.readUInt16BE(6) === sequence),
    };
  }

  tcp(flags: number, sequence = 41, acknowledged = 0) {
    const segment = shorts(4000, PORT, 0, sequence, 0, acknowledged, 0x5000 | flags, 512, 0, 0);
    const ends = Buffer.concat([ip(this.host), ip(this.address), shorts(6, 20)]);
    segment.writeUInt16BE(checksum(Buffer.concat([ends, segment])), 16);
    return this.datagram(6, segment);
  }

  private onFrame(frame: Buffer) {
    const body = frame.subarray(14);
    if (frame.readUInt16BE(12) === 0x0806) return this.onArp(body);
    const [source, length] = [dotted(body, 12), body.readUInt16BE(2)];
    if (source === this.taken) this.broken.add(`it uses ${source}, which another machine has`);
    if (source === this.address && length > this.network.mtu)
      return void this.broken.add(`a packet is longer than the MTU of ${this.network.mtu}`);
    if (![this.hostMac, EVERY_MAC].some((each) => mac(each).equals(frame.subarray(0, 6)))) return;

    const offset = 8 * (body.readUInt16BE(6) & 0x1fff);
    if (offset === 0) this.parts = [];
    if (offset !== this.parts.reduce((sum, part) => sum + part.length, 0)) return;
    this.parts.push(body.subarray(20, length));
    if (body[6] & 0x20) return;
    const whole = Buffer.concat(this.parts.splice(0));
    if (body[9] !== 17) return void this.others.push({ protocol: body[9], body: whole });
    const covered = Buffer.concat([body.subarray(12, 20), shorts(17, whole.length), whole]);
    if (checksum(covered) !== 0) this.broken.add("a datagram has a wrong checksum");
    const port = whole.readUInt16BE(2);
    if (port === 67) this.serve(whole.subarray(8), source);
    else this.heard.push({ text: whole.toString("latin1", 8), port });
  }

  private onArp(body: Buffer) {
    const [sender, target] = [dotted(body, 14), dotted(body, 24)];
    this.arps.push({ sender, target });
    if (body[7] !== 1) return;
    if (target === this.host && !this.hostIsAway)
      this.send([arp(2, { from: target, to: sender, owner: this.hostMac })]);
    if (target === this.taken && sender !== target)
      this.send([arp(2, { from: target, to: sender, owner: RIVAL_MAC })]);
  }

  private serve(request: Buffer, source: string) {
    const options = new Map<number, Buffer>();
    for (let at = 240; request[at] !== 255; at += 2 + request[at + 1])
      options.set(request[at], request.subarray(at + 2, at + 2 + request[at + 1]));
    const kind: Kind = options.get(53)![0];
    const own = dotted(request, 12);
    const wanted = options.has(50) ? dotted(options.get(50)!) : own;
    this.asked.push({ kind, at: Date.now() });
    // RFC 2131, table 5.
    const isRenewal = kind === Kind.Request && !options.has(50);
    if (source !== own || isRenewal !== (own !== "0.0.0.0") || (isRenewal && options.has(54)))
      this.broken.add(`a ${Kind[kind]} has the wrong addresses`);
    if (options.has(55) === (kind === Kind.Decline))
      this.broken.add(`a ${Kind[kind]} has the wrong options`);
    if (this.asked.filter(({ at }) => at > Date.now() - 3000).length > 30)
      this.broken.add("it floods the DHCP server");

    const { mood, network } = this;
    if (kind === Kind.Discover && this.isTakenAtNextDiscovery)
      Object.assign(this, { taken: this.address, isTakenAtNextDiscovery: false });
    if (kind === Kind.Decline && wanted === this.address) {
      this.leased++;
      this.grantedAt = 0;
    }
    if (mood === "silent" || kind === Kind.Decline) return;
    if (kind === Kind.Discover) return this.answer(request, Kind.Offer, options);
    const isForeign = !wanted.startsWith(`${network.prefix}.`);
    if (mood === "never granting" || (isForeign && !network.authoritative)) return;
    const isGranted = mood !== "refusing" && wanted === this.address;
    if (isGranted && mood === "good") this.grantedAt = Date.now();
    if (!isGranted) this.grantedAt = 0;
    this.answer(request, isGranted ? Kind.Ack : Kind.Nak, options);
  }

  private answer(request: Buffer, kind: Kind, asked: Map<number, Buffer>) {
    const { lease, mtu, port } = this.network;
    const head = Buffer.from(request.subarray(0, 240));
    head[0] = 2;
    ip(kind === Kind.Nak ? "0.0.0.0" : this.address).copy(head, 16);
    const seconds = this.mood === "granting no time" ? 0 : lease;
    const reply = Buffer.concat([
      head,
      option(53, Buffer.from([kind])),
      option(54, ip(this.host)),
      option(51, shorts(seconds >> 16, seconds)),
      option(1, ip("255.255.255.0")),
      ...(asked.get(55)?.includes(26) ? [option(26, shorts(mtu))] : []),
      Buffer.from([255]),
    ]);
    const ends = { from: this.host, to: kind === Kind.Nak ? "255.255.255.255" : this.address };
    const frame = packet(udp(reply, { ...ends, ports: [port, 68] }), ends);
    mac(kind === Kind.Nak ? EVERY_MAC : MACHINE.mac).copy(frame);
    this.send([frame]);
  }
}
