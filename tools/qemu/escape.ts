/**
 * Escapes text for use as a value in a QEMU command-line option, where a comma must be written
 * twice.
 */
export const escapeCommas = (text: string): string => text.replaceAll(",", ",,");
