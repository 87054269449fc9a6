// IP mode: a message is a UDP datagram, and a computer's address is its IPv4 address.
import { LogEvent } from "../../../abi/host";
import { BROADCAST, IpSetting, UDP_PORT } from "../../../abi/network";
import { configuredIp } from "../../../abi/system";
import { BROADCAST_MAC, Mac } from "../../drivers/frame";
import { NEVER, Time, log, logEvent, sleep, timeWithPauses } from "../../kit/services";
import { UserBuffer } from "../../kit/user_buffer";
import { mode, serveCard, takeFrame } from "../card";
import { CAPACITY, hasRoom, openInbox, queued, used } from "../inbox";
import { driver, ownAddress } from "../link";
import { resolve } from "./arp";
import { deliver, onFrame } from "./arrivals";
import { claimAddress, tendClaim } from "./claim";
import { startDhcp, tendDhcp } from "./dhcp";
import { SECOND, configure, isBroadcast, nextHop, setMac, subnetBroadcast } from "./host";
import { awaitNews, initLock, lock, unlock } from "./lock";
import { forgetMacs } from "./peers";
import { expireFragments } from "./reassembly";
import { noteTaken, portOf } from "./replies";
import { outgoingPayload, sendUdp } from "./udp";

/** A machine that has not run for this long may have been moved. */
const LONG_PAUSE: Time = 5 * SECOND;
/** A program that takes this many messages in so many milliseconds is keeping up with a burst. */
const BRISK_COUNT: u32 = 4;
const BRISK_MS: u32 = 2;

let fixedAddress: u32 = 0;
let watchedAt: Time = 0;
let isBrisk = true;
let unreachableLogged: u32 = 0;

export function isWanted(): bool {
  return configuredIp(IpSetting.Address) >= 0;
}

/** Returns once the machine has an address, so that a program never sees it without one. */
export function start(mac: Mac, irq: u32): void {
  setMac(mac);
  initLock();
  openInbox(noteTaken);
  const template = "%s card on interrupt line %d, MAC %M; messages are UDP to port %d";
  logEvent(LogEvent.CardReady, template, changetype<usize>(driver!.name), irq, mac, UDP_PORT);

  lock();
  mode.step = step;
  mode.onFrame = onFrame;
  mode.onWatch = onWatch;
  serveCard(irq);
  fixedAddress = <u32>configuredIp(IpSetting.Address);
  const mask = u32.MAX_VALUE << (32 - <u32>configuredIp(IpSetting.PrefixLength));
  if (fixedAddress) configure(fixedAddress, mask, <u32>configuredIp(IpSetting.Gateway));
  joinNetwork();
  while (ownAddress == 0) awaitNews(NEVER);
  unlock();
}

function joinNetwork(): void {
  watchedAt = timeWithPauses();
  forgetMacs();
  if (fixedAddress) claimAddress(fixedAddress);
  else startDhcp();
}

function step(): bool {
  if (used < CAPACITY / 2) isBrisk = true;
  else if (isBrisk && !hasRoom()) letProgramMakeRoom();
  lock();
  const more = takeFrame();
  unlock();
  return more;
}

/** A burst is not lost to a program that keeps up, and one that does not never holds up a ping. */
function letProgramMakeRoom(): void {
  const before = queued;
  sleep(BRISK_MS);
  isBrisk = queued + BRISK_COUNT <= before;
}

function onWatch(reconnected: bool): void {
  lock();
  const time = timeWithPauses();
  if (reconnected || time > watchedAt + LONG_PAUSE) joinNetwork();
  watchedAt = time;
  const hasProbed = tendClaim();
  if (!fixedAddress) tendDhcp(time, hasProbed);
  expireFragments();
  unlock();
}

/** As with any UDP, a message that has nowhere to go is lost. */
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
