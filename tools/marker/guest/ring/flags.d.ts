/** 1 if the driver uses the transmit ring, and 1 if the card spreads a message over descriptors. */
declare const SENDS: i32;
declare const CHAINS: i32;
