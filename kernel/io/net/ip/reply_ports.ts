// Chooses the UDP port for an outgoing message. Several clients may share a host, so a reply goes
// to the source port of the last message that the sending process took.
import { MAX_PROCESSES } from "../../../abi/limits";
import { UDP_PORT } from "../../../abi/network";
import { Table } from "../../../abi/table";
import { Caller, callerId } from "../../api/services";
import { lock, unlock } from "./lock";
import { knownPeer, peerOf } from "./peers";

/** The last message that a process took. */
@unmanaged
class Taken {
  caller: Caller;
  src: u32;
  port: u32;
}

const taken = changetype<Table<Taken>>(memory.data((MAX_PROCESSES + 1) * offsetof<Taken>(), 4));

function takenByCaller(): Taken {
  return taken[<u16>callerId()];
}

export function noteArrival(src: u32, port: u16): void {
  const peer = peerOf(src);
  if (!peer.wasRead) peer.port = port;
}

export function noteTaken(src: u32, port: u16): void {
  const last = takenByCaller();
  last.caller = callerId();
  last.src = src;
  last.port = port;
  // Also record the port for the host, in case another process replies, or this one takes another
  // message first.
  lock();
  const peer = peerOf(src);
  peer.port = port;
  peer.wasRead = true;
  unlock();
}

/**
 * The port for a message to `dst`. A sender that expects no reply may give a source port of 0 (RFC
 * 768).
 */
export function portOf(dst: u32): u16 {
  const last = takenByCaller();
  const peer = knownPeer(dst);
  const port = last.caller == callerId() && last.src == dst ? <u16>last.port : peer ? peer.port : 0;
  return port ? port : UDP_PORT;
}
