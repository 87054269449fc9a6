// IP mode: a message is a UDP datagram, and a computer's address is its IPv4 address.
import { LogEvent } from "../../../abi/host";
import { BROADCAST, IpSetting, UDP_PORT } from "../../../abi/network";
import { configuredIp } from "../../../abi/system";
import { BROADCAST_MAC, Mac } from "../../drivers/frame";
import { NEVER, Time, log, logEvent, sleep, timeWithPauses } from "../../api/services";
import { UserBuffer } from "../../api/user_buffer";
import { frameHandler, serveCard, takeFrame } from "../card";
import { CAPACITY, hasRoom, openInbox, queued, used } from "../inbox";
import { driver, ownAddress } from "../link";
import { resolve } from "./arp";
import { deliver, onFrame } from "./dispatch";
import { claimAddress, claimTick } from "./address_conflicts";
import { startDhcp, dhcpTick } from "./dhcp";
import { SECOND, configure, isBroadcast, nextHop, setMac, subnetBroadcast } from "./host";
import { waitForNetwork, initLock, lock, unlock } from "./lock";
import { forgetMacs } from "./peers";
import { expireFragments } from "./reassembly";
import { noteTaken, portOf } from "./reply_ports";
import { outgoingPayload, sendUdp } from "./udp";

/** A VM that was paused for this long may have been moved to a different network. */
const LONG_PAUSE: Time = 5 * SECOND;
/** A program that takes this many messages in this many milliseconds is keeping up with a burst. */
const KEEP_UP_COUNT: u32 = 4;
const KEEP_UP_MS: u32 = 2;

let fixedAddress: u32 = 0;
let lastTickAt: Time = 0;
let programKeepsUp = true;
let unreachableLogged: u32 = 0;

export function isWanted(): bool {
  return configuredIp(IpSetting.Address) >= 0;
}

/**
 * Starts IP mode. It returns once the machine has an IP address, so a program always has one at the
 * start.
 */
export function start(mac: Mac, irq: u32): void {
  setMac(mac);
  initLock();
  openInbox(noteTaken);
  const template = "%s card on interrupt line %d, MAC %M; messages are UDP to port %d";
  logEvent(LogEvent.CardReady, template, changetype<usize>(driver!.name), irq, mac, UDP_PORT);

  lock();
  frameHandler.step = step;
  frameHandler.onFrame = onFrame;
  frameHandler.onTick = onTick;
  serveCard(irq);
  fixedAddress = <u32>configuredIp(IpSetting.Address);
  const mask = u32.MAX_VALUE << (32 - <u32>configuredIp(IpSetting.PrefixLength));
  if (fixedAddress) configure(fixedAddress, mask, <u32>configuredIp(IpSetting.Gateway));
  joinNetwork();
  while (ownAddress == 0) waitForNetwork(NEVER);
  unlock();
}

function joinNetwork(): void {
  lastTickAt = timeWithPauses();
  forgetMacs();
  if (fixedAddress) claimAddress(fixedAddress);
  else startDhcp();
}

function step(): bool {
  if (used < CAPACITY / 2) programKeepsUp = true;
  else if (programKeepsUp && !hasRoom()) letProgramMakeRoom();
  lock();
  const more = takeFrame();
  unlock();
  return more;
}

/**
 * Gives the program a moment to empty a full inbox. If the program is too slow, we stop waiting and
 * drop its messages, so that ping is still answered.
 */
function letProgramMakeRoom(): void {
  const before = queued;
  sleep(KEEP_UP_MS);
  programKeepsUp = queued + KEEP_UP_COUNT <= before;
}

function onTick(reconnected: bool): void {
  lock();
  const time = timeWithPauses();
  if (reconnected || time > lastTickAt + LONG_PAUSE) joinNetwork();
  lastTickAt = time;
  const hasProbed = claimTick();
  if (!fixedAddress) dhcpTick(time, hasProbed);
  expireFragments();
  unlock();
}

/** Sends a message as a UDP datagram. A message that cannot be routed is dropped. */
export function send(dst: u32, payload: UserBuffer, len: u32): void {
  lock();
  if (ownAddress != 0) sendLocked(dst == BROADCAST ? subnetBroadcast() : dst, payload, len);
  unlock();
}

function sendLocked(dst: u32, payload: UserBuffer, len: u32): void {
  if (dst == ownAddress) {
    payload.read(outgoingPayload(), len);
    deliver(dst, UDP_PORT, outgoingPayload(), len);
    return;
  }
  const port = portOf(dst);
  const via = isBroadcast(dst) ? BROADCAST_MAC : neighbourFor(dst);
  if (!via || ownAddress == 0) return;
  payload.read(outgoingPayload(), len);
  sendUdp(via, dst, UDP_PORT, port, len);
}

function neighbourFor(dst: u32): Mac {
  const hop = nextHop(dst);
  if (hop) return resolve(hop);
  if (dst != unreachableLogged) log("there is no route to %I: messages to it are lost", dst);
  unreachableLogged = dst;
  return 0;
}
