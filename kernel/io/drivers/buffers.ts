// Room for frames. Only one card is ever started, so the drivers share it.
import { FRAME_SIZE, Frame } from "./frame";

export const RX_BUFFERS: u32 = 128;
export const TX_BUFFERS: u32 = 8;
/** The smallest size that Intel's cards offer and that our largest frame fits in. */
export const RX_BUFFER_SIZE: u32 = 8192;
/** Free bytes ahead of each frame to send, for a card that wants a header of its own. */
const TX_HEADROOM: u32 = 16;

const txBuffers = memory.data((TX_BUFFERS + 1) * (TX_HEADROOM + FRAME_SIZE), 16);

export function rxBuffer(index: u32): usize {
  // Declared here, so that a kernel with no card but ce does without them.
  return memory.data(RX_BUFFERS * RX_BUFFER_SIZE, 16) + index * RX_BUFFER_SIZE;
}

export function txFrame(index: u32): Frame {
  return changetype<Frame>(txBuffers + index * (TX_HEADROOM + FRAME_SIZE) + TX_HEADROOM);
}

/** One that no card is ever given. */
export function spareFrame(): Frame {
  return txFrame(TX_BUFFERS);
}
