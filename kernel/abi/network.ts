// The format of messages and of the frames that carry them.

/** The maximum size of a message's payload, in bytes. */
export const MAX_PAYLOAD: u32 = 4084;
/** The address that reaches every other computer. */
export const BROADCAST: u32 = 0xffffffff;

export const HEADER_SIZE: u32 = 12;
/** Header and payload of the largest message. */
export const MESSAGE_SIZE: u32 = HEADER_SIZE + MAX_PAYLOAD;

export const ETHERTYPE: u16 = 0x88b5;
export const ETHERNET_HEADER_SIZE: u32 = 14;
export const MIN_FRAME_SIZE: u32 = 60;
/**
 * The first two bytes of every computer's MAC address. The other four are the computer's address.
 */
export const MAC_PREFIX: u16 = 0x02ce;

/** In IP mode, a message is a UDP datagram to this port. */
export const UDP_PORT: u16 = 0xce00;

/** The parts of `ip=` on the kernel's command line. */
export enum IpSetting {
  /** 0 means DHCP, and -1 means that IP mode is off. */
  Address,
  PrefixLength,
  /** 0 if there is no gateway. */
  Gateway,
}
