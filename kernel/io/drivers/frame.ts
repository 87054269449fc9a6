// Ethernet II frames, and the messages in them.
import { BROADCAST, ETHERNET_HEADER_SIZE, MAC_PREFIX, MESSAGE_SIZE } from "../../abi/network";
import { Message } from "../kit/dma";

/** The six bytes as one number, the first of them highest: 02:ce:00:00:00:07 is 0x02ce00000007. */
export type Mac = u64;

export const BROADCAST_MAC: Mac = 0xffffffffffff;
/** Room for the longest frame that we send, in a multiple of 16 bytes. */
export const FRAME_SIZE: u32 = MESSAGE_SIZE + 16;

const VLAN_TYPE: u16 = 0x8100;
const VLAN_ID: u16 = 0x0fff;
const VLAN_TAG_SIZE: u32 = 4;

export function macOf(address: u32): Mac {
  return address == BROADCAST ? BROADCAST_MAC : ((<u64>MAC_PREFIX) << 32) | address;
}

export function loadMac(at: usize): Mac {
  return ((<u64>bswap(load<u16>(at))) << 32) | bswap(load<u32>(at, 2));
}

export function storeMac(at: usize, mac: Mac): void {
  store<u16>(at, bswap(<u16>(mac >> 32)));
  store<u32>(at, bswap(<u32>mac), 2);
}

/** Two MACs and a type, all big-endian, then the body. */
@unmanaged
export class Frame {
  get destination(): Mac {
    return loadMac(changetype<usize>(this));
  }

  get source(): Mac {
    return loadMac(changetype<usize>(this) + 6);
  }

  get type(): u16 {
    return bswap(load<u16>(changetype<usize>(this), 12));
  }

  get body(): usize {
    return changetype<usize>(this) + ETHERNET_HEADER_SIZE;
  }

  get message(): Message {
    return changetype<Message>(this.body);
  }

  /** The same frame without its 802.1Q tag, if that names no VLAN and so is only a priority. */
  untagged(): Frame {
    const start = changetype<usize>(this);
    if (this.type != VLAN_TYPE || bswap(load<u16>(this.body)) & VLAN_ID) return this;
    memory.copy(start + VLAN_TAG_SIZE, start, 12);
    return changetype<Frame>(start + VLAN_TAG_SIZE);
  }

  writeHeader(to: Mac, from: Mac, type: u16): void {
    storeMac(changetype<usize>(this), to);
    storeMac(changetype<usize>(this) + 6, from);
    store<u16>(changetype<usize>(this), bswap(type), 12);
  }
}
