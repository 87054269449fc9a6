// What becomes of each frame that arrives. Nothing in it is trusted until it has been checked.
import { ETHERNET_HEADER_SIZE, UDP_PORT } from "../../../abi/network";
import { BROADCAST_MAC, Frame, Mac } from "../../drivers/frame";
import { log } from "../../kit/services";
import { enqueue, queued } from "../inbox";
import { ownAddress } from "../link";
import { ARP_TYPE, Arp, isOneCard, noteWay, onArp } from "./arp";
import { beatsClaim } from "./claim";
import { awaitsAddress, declineAddress, onDhcp } from "./dhcp";
import { CLIENT_PORT } from "./dhcp_message";
import { isBroadcast, isHost, ownMac } from "./host";
import { Icmp, onIcmp, sendError } from "./icmp";
import { IP_TYPE, MAX_BODY, Packet, Protocol } from "./ipv4";
import { addFragment, refuseTooLong } from "./reassembly";
import { noteArrival } from "./replies";
import { refuseTcp } from "./tcp";
import { Udp } from "./udp";

let overflowLogged = false;

function isForUs(packet: Packet): bool {
  return ownAddress != 0 && (packet.destination == ownAddress || isBroadcast(packet.destination));
}

export function onFrame(frame: Frame, frameSize: u32): void {
  const isDirect = frame.destination == ownMac;
  if (!isOneCard(frame.source) || (!isDirect && frame.destination != BROADCAST_MAC)) return;
  const size = frameSize - ETHERNET_HEADER_SIZE;
  const arp = frame.type == ARP_TYPE ? Arp.at(frame.body, size) : null;
  if (arp) return beatsClaim(arp) ? declineAddress() : onArp(arp);

  const packet = frame.type == IP_TYPE ? Packet.at(frame.body, size) : null;
  if (!packet || !(isForUs(packet) || awaitsAddress())) return;
  if (packet.isWhole) return onDatagram(frame, packet, packet.body, packet.bodySize);
  const whole = addFragment(isDirect ? frame.source : 0, packet);
  if (whole) onDatagram(frame, whole.first, whole.body, whole.size);
}

/** `first` is the datagram, or the start of its first fragment. */
function onDatagram(frame: Frame, first: Packet, body: usize, size: u32): void {
  const source = first.source;
  if (size > MAX_BODY) return refuseTooLong(source);
  const via: Mac = frame.source;
  const protocol = first.protocol;
  const udp = protocol == Protocol.Udp ? Udp.at(body, size, source, first.destination) : null;
  if (udp && udp.port == CLIENT_PORT) return onDhcp(via, source, udp.payload, udp.payloadSize);
  if (!isForUs(first) || source == ownAddress || !isHost(source)) return;

  if (udp && udp.port == UDP_PORT) {
    noteWay(source, via);
    if (deliver(source, udp.sourcePort, udp.payload, udp.payloadSize))
      noteArrival(source, udp.sourcePort);
  } else if (first.destination == ownAddress && frame.destination == ownMac) {
    // Never for a broadcast: one frame would make every machine answer.
    if (protocol == Protocol.Icmp) onIcmp(via, source, body, size);
    else if (protocol == Protocol.Tcp) refuseTcp(via, source, body, size);
    else if (protocol != Protocol.Udp) sendError(via, first, Icmp.ProtocolUnreachable);
    else if (udp) sendError(via, first, Icmp.PortUnreachable);
  }
}

/** Puts a message in the inbox; false if it was full. */
export function deliver(source: u32, port: u16, payload: usize, size: u32): bool {
  if (enqueue(source, port, payload, size)) return true;
  if (!overflowLogged)
    log("%d messages wait unread: new ones are lost while there is no room", queued);
  overflowLogged = true;
  return false;
}
