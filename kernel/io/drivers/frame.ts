// Ethernet II frames, and the messages in them.
import { BROADCAST, ETHERNET_HEADER_SIZE, MAC_PREFIX, MESSAGE_SIZE } from "../../abi/network";
import { Message } from "../api/dma";

/** A MAC address as one number, first byte highest: 02:ce:00:00:00:07 is 0x02ce00000007. */
export type Mac = u64;

export const BROADCAST_MAC: Mac = 0xffffffffffff;
/** The size of the longest frame that we send, rounded up to a multiple of 16 bytes. */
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

/** An Ethernet frame: two MAC addresses and a type, all big-endian, then the body. */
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

  /** Returns the frame without its 802.1Q tag, if the tag gives only a priority and no VLAN. */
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
