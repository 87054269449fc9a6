/** Numbers as 4 bytes each, in the host's byte order. */
export const words = (values: number[]): Buffer => Buffer.from(Uint32Array.from(values).buffer);
