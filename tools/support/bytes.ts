/** Packs numbers into a buffer as 32-bit words, in the host's byte order. */
export const words = (values: number[]): Buffer => Buffer.from(Uint32Array.from(values).buffer);
