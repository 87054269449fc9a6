// Implements `--udp`: connects a machine to QEMU's user-mode network, with one port forwarded in
// and no other access to the host or the Internet.
//
// QEMU's own `restrict` option would drop the machine's replies too. So all frames pass through
// this filter, which lets out only replies to programs on this host.
import dgram from "node:dgram";
import { once } from "node:events";
import type { Duplex } from "node:stream";
import { ETHERNET_HEADER_SIZE, UDP_PORT } from "../abi.js";
import { UserError } from "../support/errors.js";
import { Cable } from "./cable.js";

export const MACHINE_IP = "10.0.2.15";
/** 10.0.2.2, the address at which the machine sees the host's 127.0.0.1. */
const HOST_IP = 0x0a000202;
const ARP = 0x0806;
const IPV4 = 0x0800;
const UDP = 17;
/** If a side has this many bytes unread, further frames for it are dropped. */
const MAX_BACKLOG = 4 << 20;

/** Throws if QEMU would be unable to bind the port. */
export async function checkUdpPort(port: number): Promise<void> {
  if (!Number.isInteger(port) || port < 1 || port > 65535)
    throw new UserError("--udp takes a port from 1 to 65535");
  const socket = dgram.createSocket("udp4");
  try {
    await once(socket.bind(port, "127.0.0.1"), "listening");
  } catch (error) {
    const inUse = (error as NodeJS.ErrnoException).code === "EADDRINUSE";
    throw new UserError(
      `UDP port ${port} of 127.0.0.1 is ${inUse ? "in use" : "not allowed to this user"}: choose another`,
    );
  } finally {
    await once(socket.close(), "close");
  }
}

/**
 * The QEMU arguments for the user-mode network, which exchanges frames with us on this file
 * descriptor.
 */
export const gatewayArguments = (port: number, descriptor: number): string[] =>
  [
    `user,id=nat,ipv6=off,hostfwd=udp:127.0.0.1:${port}-${MACHINE_IP}:${UDP_PORT}`,
    `socket,id=gate,fd=${descriptor}`,
    "hubport,id=nat-port,hubid=77,netdev=nat",
    "hubport,id=gate-port,hubid=77,netdev=gate",
  ].flatMap((netdev) => ["-netdev", netdev]);

interface UdpPacket {
  source: number;
  destination: number;
  /** Only the first fragment of a datagram has the ports. */
  ports?: { from: number; to: number };
}

function udpPacket(frame: Buffer): UdpPacket | undefined {
  const ip = frame.subarray(ETHERNET_HEADER_SIZE);
  if (ip.length < 24 || frame.readUInt16BE(12) !== IPV4 || ip[0] !== 0x45 || ip[9] !== UDP)
    return undefined;
  const isFirst = (ip.readUInt16BE(6) & 0x1fff) === 0;
  return {
    source: ip.readUInt32BE(12),
    destination: ip.readUInt32BE(16),
    ports: isFirst ? { from: ip.readUInt16BE(20), to: ip.readUInt16BE(22) } : undefined,
  };
}

export class Gateway {
  private readonly cable: Cable;
  /** The host ports that have sent to the machine. */
  private readonly callers = new Set<number>();

  constructor(socket: Duplex, machine: Cable, onArrival: (frame: Buffer) => void) {
    this.cable = new Cable(socket, (frame) => {
      const packet = udpPacket(frame);
      if (packet?.source === HOST_IP && packet.ports) this.callers.add(packet.ports.from);
      if (machine.backlog > MAX_BACKLOG) return;
      onArrival(frame);
      machine.send(frame);
    });
  }

  /** Takes a frame that the machine sent. */
  carry(frame: Buffer): void {
    if (this.cable.backlog <= MAX_BACKLOG && this.allows(frame)) this.cable.send(frame);
  }

  private allows(frame: Buffer): boolean {
    if (frame.length >= ETHERNET_HEADER_SIZE && frame.readUInt16BE(12) === ARP) return true;
    const packet = udpPacket(frame);
    if (packet?.destination !== HOST_IP) return false;
    return !packet.ports || (packet.ports.from === UDP_PORT && this.callers.has(packet.ports.to));
  }
}
