// Reads the JSON forms of a messages file: one object on each line, or one array of objects.
import { MAX_PAYLOAD } from "../abi.js";
import { UserError } from "../support/errors.js";
import { SAVE_AS_UTF8, encodingOf } from "../support/text.js";
import { CHUNK_SIZE, type FileReader } from "./file_reader.js";
import { type TimedMessage, parseMessage } from "./json_message.js";

/** Far more than the largest payload needs, in any notation. */
const MAX_TEXT_LENGTH = 64 * 1024;

/** The text of one message, and the line on which it starts. */
type Piece = [text: string, line: number];

const problem = (file: FileReader, line: number, cause: string): UserError =>
  new UserError(`${file.name}:${line}: ${cause}`);
const countLines = (text: string): number => text.split("\n").length - 1;

/** Yields the file's text in chunks, with every line ending converted to LF. */
function* textOf(file: FileReader): Generator<string> {
  const encoding = encodingOf(file.read(0, 4));
  if (encoding === "utf-32")
    throw problem(file, 1, `this is neither a capture nor UTF-8 or UTF-16 text: ${SAVE_AS_UTF8}`);
  const strict = new TextDecoder(encoding, { fatal: true });
  // This decoder is used to find the line on which `strict` fails.
  const lenient = new TextDecoder(encoding);

  let [line, heldBack] = [1, ""];
  for (let position = 0, more = true; more; position += CHUNK_SIZE) {
    const chunk = file.read(position, CHUNK_SIZE);
    more = chunk.length === CHUNK_SIZE;
    const decoded = heldBack + lenient.decode(chunk, { stream: more });
    // A final CR may be the first half of a CRLF, so it waits for the next chunk.
    heldBack = more && decoded.endsWith("\r") ? "\r" : "";
    const text = decoded.slice(0, decoded.length - heldBack.length).replace(/\r\n?/g, "\n");
    try {
      strict.decode(chunk, { stream: more });
    } catch {
      line += countLines(text.split("\ufffd")[0] ?? "");
      throw problem(file, line, `this is not ${encoding.toUpperCase()} text: ${SAVE_AS_UTF8}`);
    }
    line += countLines(text);
    yield text;
  }
}

function* linesOf(file: FileReader): Generator<Piece> {
  let [rest, line] = ["", 1];
  for (const text of textOf(file)) {
    const lines = (rest + text).split("\n");
    rest = lines.pop() ?? "";
    for (const each of lines) yield [each, line++];
    if (rest.length > MAX_TEXT_LENGTH) {
      const limit = `a payload is at most ${MAX_PAYLOAD} bytes, one message to a line`;
      throw problem(file, line, `the line is too long: ${limit}`);
    }
  }
  yield [rest, line];
}

/** Splits a JSON array into its items without parsing it, so that the array may be of any size. */
function* itemsOf(file: FileReader): Generator<Piece> {
  let [item, line, start, depth] = ["", 1, 1, 0];
  let [inString, escaped, closed, parted] = [false, false, false, true];
  for (const text of textOf(file)) {
    for (const character of text) {
      if (character === "\n") line++;
      if (!item && !character.trim()) continue;
      if (closed) throw problem(file, line, "there is more after the array's closing ]");
      if (depth === 0) {
        depth = 1;
      } else if (depth === 1 && !inString && (character === "," || character === "]")) {
        if (!item && parted && character === ",")
          throw problem(file, line, "a comma has no item before it");
        yield [item, start];
        [item, parted, closed] = ["", true, character === "]"];
      } else {
        if (!item && !parted) throw problem(file, line, "a comma is missing before this item");
        if (!item) start = line;
        item += character;
        if (character === '"' && !escaped) inString = !inString;
        escaped = inString && !escaped && character === "\\";
        if (!inString && "{[".includes(character)) depth++;
        const ends = !inString && "}]".includes(character) && --depth <= 1;
        // A string cannot contain a newline. Pass the item on now, so that the error names the
        // right line.
        if (ends || (inString && character === "\n")) {
          yield [item, start];
          [item, parted] = ["", false];
        }
      }
    }
    if (item.length > MAX_TEXT_LENGTH)
      throw problem(file, start, `the item is too long: a payload is at most ${MAX_PAYLOAD} bytes`);
  }
  if (!closed)
    throw problem(file, item ? start : line, "the array is cut short: it has no closing ]");
}

function isArray(file: FileReader): boolean {
  for (const text of textOf(file)) if (text.trim()) return text.trimStart().startsWith("[");
  return false;
}

export function* readJson(file: FileReader, ownAddress: number): Generator<TimedMessage> {
  const unit = isArray(file) ? "item" : "line";
  for (const [text, line] of unit === "item" ? itemsOf(file) : linesOf(file)) {
    const message = text.trim() ? parseMessage(text.trim(), unit, ownAddress) : undefined;
    if (typeof message === "string") throw problem(file, line, message);
    if (message) yield message;
  }
}
