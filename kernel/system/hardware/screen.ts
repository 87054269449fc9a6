// Text on the screen: VGA text mode under BIOS, or glyphs drawn in a framebuffer under UEFI.
import { outb } from "../../abi/cpu";
import { Table } from "../../abi/table";
import { nanoseconds } from "./clock";
import { Mapper, PhysicalAddress, VirtualAddress, fill, poke16, poke64 } from "./machine";

const VGA_TEXT: PhysicalAddress = 0xb8000;
const VGA_GREY_ON_BLACK: u16 = 0x0700;
const VGA_INDEX: u16 = 0x3d4;
const VGA_CURSOR_SHAPE: u8 = 0x0a;
const VGA_CURSOR_HIDDEN: u8 = 0x20;
const GLYPH_WIDTH: u32 = 8;
const MAX_COLUMNS: u32 = 240;
const MAX_ROWS: u32 = 80;

enum Character {
  Backspace = 8,
  Tab = 9,
  Newline = 10,
  Space = 32,
  Unknown = 63,
}

@unmanaged
class Framebuffer {
  /** 0 in text mode. */
  address: PhysicalAddress;
  pitch: u32;
  width: u32;
  height: u32;
  bytesPerPixel: u32;
}
export const framebuffer = changetype<Framebuffer>(memory.data(offsetof<Framebuffer>(), 8));

/** The boot loader loads the font, which has 16 rows of 8 pixels for each Latin-1 character. */
const GLYPH_HEIGHT: u32 = 16;
export const FONT_SIZE: u32 = 256 * GLYPH_HEIGHT;
export const font = changetype<Table<u8>>(memory.data(FONT_SIZE));

/**
 * The Latin-1 character that each cell should show, and the one that it shows now. Only differences
 * are drawn.
 */
const cells = changetype<Table<u8>>(memory.data(MAX_COLUMNS * MAX_ROWS));
const shown = changetype<Table<u8>>(memory.data(MAX_COLUMNS * MAX_ROWS));
/**
 * True if `cells` and `shown` may differ. Drawing glyphs is slow, so it is put off until
 * `paintScreen`.
 */
let stale = false;
const REST_FACTOR: u64 = 3;
let restUntil: u64 = 0;
/** For each of the 256 possible rows of a glyph, its 8 pixels in the framebuffer's format. */
const PIXEL_ROW_SIZE: u32 = 32;
const pixelRows = memory.data(256 * PIXEL_ROW_SIZE, 8);
let video: VirtualAddress = 0;
let columns: u32 = 80;
let rows: u32 = 25;
let row: u32 = 0;
let column: u32 = 0;
/** The UTF-8 lead byte of a Latin-1 letter whose second byte is still to come, or 0. */
let lead: u8 = 0;

export function initScreen(map: Mapper): void {
  if (framebuffer.address == 0) {
    video = map(VGA_TEXT, columns * rows * 2);
    outb(VGA_INDEX, VGA_CURSOR_SHAPE);
    outb(VGA_INDEX + 1, VGA_CURSOR_HIDDEN);
    for (let cell: u32 = 0; cell < columns * rows; cell++) draw(cell, <u8>Character.Space);
  } else {
    video = map(framebuffer.address, framebuffer.pitch * framebuffer.height);
    columns = min(framebuffer.width / GLYPH_WIDTH, MAX_COLUMNS);
    rows = min(framebuffer.height / GLYPH_HEIGHT, MAX_ROWS);
    fill(video, 0, framebuffer.pitch * framebuffer.height);
    preparePixelRows(framebuffer.bytesPerPixel);
  }
  memory.fill(changetype<usize>(cells), <u8>Character.Space, columns * rows);
  memory.fill(changetype<usize>(shown), <u8>Character.Space, columns * rows);
}

/** A pixel of all ones is white, whatever the order of the colour channels. */
function preparePixelRows(pixelSize: u32): void {
  for (let bits: u32 = 0; bits < 256; bits++) {
    for (let byte: u32 = 0; byte < GLYPH_WIDTH * pixelSize; byte++) {
      const lit = bits & (0x80 >> (byte / pixelSize));
      store<u8>(pixelRows + bits * PIXEL_ROW_SIZE + byte, lit ? 0xff : 0);
    }
  }
}

/** Writes one byte of UTF-8 text. */
export function writeScreen(byte: u8): void {
  if (video == 0) return;
  const pending = lead;
  lead = byte == 0xc2 || byte == 0xc3 ? byte : 0;
  if (byte == Character.Newline) newLine();
  else if (byte == Character.Backspace) column -= min(column, 1);
  else if (byte == Character.Tab)
    for (let n = 8 - (column % 8); n > 0; n--) put(<u8>Character.Space);
  else if (byte >= <u8>Character.Space && byte < 0x80) put(byte);
  else if (byte >= 0xc4) put(<u8>Character.Unknown);
  else if (pending != 0 && (byte & 0xc0) == 0x80) put((pending << 6) | (byte & 0x3f));
}

function put(character: u8): void {
  if (column == columns) newLine();
  const cell = row * columns + column++;
  cells[cell] = character;
  changed(cell, cell + 1);
}

function newLine(): void {
  column = 0;
  if (++row < rows) return;
  row--;
  const start = changetype<usize>(cells);
  memory.copy(start, start + columns, row * columns);
  memory.fill(start + row * columns, <u8>Character.Space, columns);
  changed(0, rows * columns);
}

function changed(first: u32, end: u32): void {
  if (framebuffer.address == 0) paint(first, end);
  else stale = true;
}

/**
 * Draws everything written since the last call. It draws once, however far the text has scrolled.
 */
export function paintScreen(): void {
  if (!stale) return;
  const start = nanoseconds();
  paint(0, rows * columns);
  stale = false;
  const end = nanoseconds();
  restUntil = end + REST_FACTOR * (end - start);
}

/** Like `paintScreen`, but limits drawing to a quarter of the CPU's time. */
export function refreshScreen(): void {
  if (stale && nanoseconds() >= restUntil) paintScreen();
}

function paint(first: u32, end: u32): void {
  for (let cell = first; cell < end; cell++) {
    if (shown[cell] == cells[cell]) continue;
    shown[cell] = cells[cell];
    draw(cell, cells[cell]);
  }
}

function draw(cell: u32, character: u8): void {
  if (framebuffer.address == 0)
    return poke16(video + cell * 2, VGA_GREY_ON_BLACK | toVga(character));
  const pitch = framebuffer.pitch;
  const width = GLYPH_WIDTH * framebuffer.bytesPerPixel;
  let line = video + (cell / columns) * GLYPH_HEIGHT * pitch + (cell % columns) * width;
  for (let y: u32 = 0; y < GLYPH_HEIGHT; y++, line += pitch) {
    const pixels = pixelRows + <u32>font[<u32>character * GLYPH_HEIGHT + y] * PIXEL_ROW_SIZE;
    for (let byte: u32 = 0; byte < width; byte += 8) poke64(line + byte, load<u64>(pixels + byte));
  }
}

/** The letters of the VGA character set, from code 0x80 on. */
const VGA_LETTERS = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑ";

function toVga(character: u8): u16 {
  if (character < 0x80) return character;
  for (let index = 0; index < VGA_LETTERS.length; index++) {
    if (VGA_LETTERS.charCodeAt(index) == character) return <u16>(0x80 + index);
  }
  return <u16>Character.Unknown;
}
