// Makes the kernel's framebuffer font from the font that GRUB ships, which is in the PFF2 format.
import fs from "node:fs";
import { grubFont } from "../support/host.js";

const GLYPHS = 256;
const HEIGHT = 16;
const WIDTH = 8;
const INDEX_ENTRY_SIZE = 9;

function sections(font: Buffer): Map<string, Buffer> {
  const found = new Map<string, Buffer>();
  for (let at = 0; at + 8 <= font.length; at += 8 + font.readUInt32BE(at + 4)) {
    found.set(
      font.toString("latin1", at, at + 4),
      font.subarray(at + 8, at + 8 + font.readUInt32BE(at + 4)),
    );
  }
  return found;
}

/** For each Latin-1 character, 16 rows of 8 pixels, the leftmost in the top bit. */
export function bitmapFont(): Buffer {
  const font = fs.readFileSync(grubFont() ?? "");
  const parts = sections(font);
  const ascent = parts.get("ASCE")?.readUInt16BE() ?? HEIGHT;
  const index = parts.get("CHIX") ?? Buffer.alloc(0);
  const bitmaps = Buffer.alloc(GLYPHS * HEIGHT);
  for (
    let entry = 0;
    entry < index.length && index.readUInt32BE(entry) < GLYPHS;
    entry += INDEX_ENTRY_SIZE
  ) {
    const glyph = font.subarray(index.readUInt32BE(entry + 5));
    const [width = 0, height = 0, left = 0, bottom = 0] = [0, 2, 4, 6].map((at) =>
      glyph.readInt16BE(at),
    );
    for (let pixel = 0; pixel < width * height; pixel++) {
      const x = left + (pixel % width);
      const y = ascent - bottom - height + Math.floor(pixel / width);
      const lit = glyph.readUInt8(10 + (pixel >> 3)) & (0x80 >> (pixel % 8));
      if (!lit || x < 0 || x >= WIDTH || y < 0 || y >= HEIGHT) continue;
      const row = index.readUInt32BE(entry) * HEIGHT + y;
      bitmaps.writeUInt8(bitmaps.readUInt8(row) | (0x80 >> x), row);
    }
  }
  return bitmaps;
}
