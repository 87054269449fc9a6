// Validates each incoming frame, and passes it to the right protocol.
import { ETHERNET_HEADER_SIZE, UDP_PORT } from "../../../abi/network";
import { BROADCAST_MAC, Frame, Mac } from "../../drivers/frame";
import { log } from "../../api/services";
import { enqueue, queued } from "../inbox";
import { ownAddress } from "../link";
import { ARP_TYPE, Arp, isUnicastMac, checkSourceMac, onArp } from "./arp";
import { mustGiveUpAddress } from "./address_conflicts";
import { awaitsAddress, declineAddress, onDhcp } from "./dhcp";
import { CLIENT_PORT } from "./dhcp_message";
import { isBroadcast, isHost, ownMac } from "./host";
import { Icmp, onIcmp, sendError } from "./icmp";
import { IP_TYPE, MAX_BODY, Packet, Protocol } from "./ipv4";
import { addFragment, logTooLong } from "./reassembly";
import { noteArrival } from "./reply_ports";
import { refuseTcp } from "./tcp";
import { Udp } from "./udp";

let overflowLogged = false;

function isForUs(packet: Packet): bool {
  return ownAddress != 0 && (packet.destination == ownAddress || isBroadcast(packet.destination));
}

export function onFrame(frame: Frame, frameSize: u32): void {
  const isDirect = frame.destination == ownMac;
  if (!isUnicastMac(frame.source) || (!isDirect && frame.destination != BROADCAST_MAC)) return;
  const size = frameSize - ETHERNET_HEADER_SIZE;
  const arp = frame.type == ARP_TYPE ? Arp.at(frame.body, size) : null;
  if (arp) return mustGiveUpAddress(arp) ? declineAddress() : onArp(arp);

  const packet = frame.type == IP_TYPE ? Packet.at(frame.body, size) : null;
  if (!packet || !(isForUs(packet) || awaitsAddress())) return;
  if (packet.isWhole) return onDatagram(frame, packet, packet.body, packet.bodySize);
  const whole = addFragment(isDirect ? frame.source : 0, packet);
  if (whole) onDatagram(frame, whole.first, whole.body, whole.size);
}

/** `first` is the whole packet, or the first fragment of a reassembled datagram. */
function onDatagram(frame: Frame, first: Packet, body: usize, size: u32): void {
  const source = first.source;
  if (size > MAX_BODY) return logTooLong(source);
  const via: Mac = frame.source;
  const protocol = first.protocol;
  const udp = protocol == Protocol.Udp ? Udp.at(body, size, source, first.destination) : null;
  if (udp && udp.port == CLIENT_PORT) return onDhcp(via, source, udp.payload, udp.payloadSize);
  if (!isForUs(first) || source == ownAddress || !isHost(source)) return;

  if (udp && udp.port == UDP_PORT) {
    checkSourceMac(source, via);
    if (deliver(source, udp.sourcePort, udp.payload, udp.payloadSize))
      noteArrival(source, udp.sourcePort);
  } else if (first.destination == ownAddress && frame.destination == ownMac) {
    // Never answer a broadcast: one frame would make every machine reply.
    if (protocol == Protocol.Icmp) onIcmp(via, source, body, size);
    else if (protocol == Protocol.Tcp) refuseTcp(via, source, body, size);
    else if (protocol != Protocol.Udp) sendError(via, first, Icmp.ProtocolUnreachable);
    else if (udp) sendError(via, first, Icmp.PortUnreachable);
  }
}

/** Puts a message in the inbox. Returns false if the inbox is full. */
export function deliver(source: u32, port: u16, payload: usize, size: u32): bool {
  if (enqueue(source, port, payload, size)) return true;
  if (!overflowLogged)
    log("%d messages wait unread: new ones are lost while there is no room", queued);
  overflowLogged = true;
  return false;
}
