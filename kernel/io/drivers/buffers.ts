// Frame buffers. Only one card is ever started, so all the drivers share them.
import { FRAME_SIZE, Frame } from "./frame";

export const RX_BUFFERS: u32 = 128;
export const TX_BUFFERS: u32 = 8;
/** The smallest buffer size that Intel's cards support and that fits our largest frame. */
export const RX_BUFFER_SIZE: u32 = 8192;
/** Spare bytes before each outgoing frame, for a card that needs a header of its own. */
const TX_HEADROOM: u32 = 16;

const txBuffers = memory.data((TX_BUFFERS + 1) * (TX_HEADROOM + FRAME_SIZE), 16);

export function rxBuffer(index: u32): usize {
  // Allocated inside the function, so that a kernel with only the ce driver leaves them out.
  return memory.data(RX_BUFFERS * RX_BUFFER_SIZE, 16) + index * RX_BUFFER_SIZE;
}

export function txFrame(index: u32): Frame {
  return changetype<Frame>(txBuffers + index * (TX_HEADROOM + FRAME_SIZE) + TX_HEADROOM);
}

/** A frame buffer that is never given to a card. */
export function spareFrame(): Frame {
  return txFrame(TX_BUFFERS);
}
