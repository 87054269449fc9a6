/** Keeps text from ending its value in a QEMU option, where a comma is written twice. */
export const escapeCommas = (text: string): string => text.replaceAll(",", ",,");
