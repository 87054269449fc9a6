// The JSON Lines form of a messages file.
import { z } from "zod";
import { MAX_PAYLOAD } from "../abi.js";
import { UserError } from "../support/errors.js";
import { SAVE_AS_UTF8, encodingOf } from "../support/text.js";
import { CHUNK_SIZE, type FileReader } from "./file_reader.js";
import { type Message, parseAddress } from "./frames.js";

/** Far more than the largest payload needs, however it is spelled. */
const MAX_LINE_LENGTH = 64 * 1024;
const EXAMPLE = '{"src": 7, "text": "hello"}';
const LINE_END = /\r\n|\n|\r/;

function refuse(context: z.RefinementCtx, message: string): never {
  context.addIssue({ code: "custom", message });
  return z.NEVER;
}

const address = z.unknown().transform((value, context) => {
  if (value === undefined) return refuse(context, "is missing");
  const parsed =
    typeof value === "number" || typeof value === "string"
      ? parseAddress(String(value))
      : undefined;
  return (
    parsed ??
    refuse(
      context,
      `must be an address from 0 to 0xffffffff, not ${JSON.stringify(value).slice(0, 40)}`,
    )
  );
});

const string = z.string({ error: "must be a string, in double quotes" });

const text = string.transform((value, context) =>
  /\p{Surrogate}/u.test(value)
    ? refuse(context, "holds half of a surrogate pair")
    : Buffer.from(value),
);

const hex = string.transform((value, context) => {
  const groups = value.split(/[\s:,-]+/).map((group) => group.replace(/^0x/i, ""));
  const stranger = /[^\da-f]/iu.exec(groups.join(""))?.[0];
  if (stranger)
    return refuse(context, `holds ${JSON.stringify(stranger)}, which is not a hex digit`);
  if (groups.some((group) => group.length % 2))
    return refuse(context, "has an odd number of digits: a byte takes two");
  return Buffer.from(groups.join(""), "hex");
});

const entry = z.strictObject(
  { src: address, dst: address.optional(), text: text.optional(), hex: hex.optional() },
  {
    error: (issue) =>
      issue.code === "unrecognized_keys"
        ? `unknown field ${JSON.stringify(issue.keys[0])}: the fields are "src", "dst", "text" and "hex"`
        : `each line must be one object, like ${EXAMPLE}`,
  },
);

/** The message on a line, or what is wrong with the line. */
export function parseLine(line: string, ownAddress: number): Message | string {
  let json: unknown;
  try {
    json = JSON.parse(line);
  } catch (error) {
    const cause = /[“”]/.test(line) ? "it has curly quotes" : (error as Error).message;
    return `this is not JSON (${cause}): each line must be one object, like ${EXAMPLE}`;
  }
  const { data, error } = entry.safeParse(json);
  if (error) {
    // A misspelt field explains a missing one, so it goes first.
    const issue = error.issues.find(({ path }) => path.length === 0) ?? error.issues[0];
    return [...(issue?.path ?? []).map((field) => `"${String(field)}"`), issue?.message].join(" ");
  }
  const payload = data.text ?? data.hex;
  if (!payload || (data.text && data.hex))
    return 'give the payload as "text" or as "hex", one of the two';
  if (payload.length > MAX_PAYLOAD)
    return `the payload is ${payload.length} bytes, over the limit of ${MAX_PAYLOAD}`;
  return { src: data.src, dst: data.dst ?? ownAddress, payload };
}

export function* readJsonLines(file: FileReader, ownAddress: number): Generator<Message> {
  let number = 1;
  const problem = (cause: string): UserError => new UserError(`${file.name}:${number}: ${cause}`);
  const encoding = encodingOf(file.read(0, 4));
  if (encoding === "utf-32")
    throw problem(`this is neither a capture nor UTF-8 or UTF-16 text: ${SAVE_AS_UTF8}`);
  const strict = new TextDecoder(encoding, { fatal: true });
  // Only to find out on which line `strict` gave up.
  const lenient = new TextDecoder(encoding);

  let rest = "";
  for (let position = 0, more = true; more; position += CHUNK_SIZE) {
    const chunk = file.read(position, CHUNK_SIZE);
    more = chunk.length === CHUNK_SIZE;
    const decoded = rest + lenient.decode(chunk, { stream: more });
    try {
      strict.decode(chunk, { stream: more });
    } catch {
      number += (decoded.split("\ufffd")[0] ?? "").split(LINE_END).length - 1;
      throw problem(`this is not ${encoding.toUpperCase()} text: ${SAVE_AS_UTF8}`);
    }
    // A final CR may be the first half of a CRLF, so it waits for the next chunk.
    const heldBack = more && decoded.endsWith("\r") ? "\r" : "";
    const lines = decoded.slice(0, decoded.length - heldBack.length).split(LINE_END);
    rest = more ? lines.pop() + heldBack : "";
    for (const line of lines) {
      const message = line.trim() ? parseLine(line.trim(), ownAddress) : undefined;
      if (typeof message === "string") throw problem(message);
      if (message) yield message;
      number++;
    }
    if (rest.length > MAX_LINE_LENGTH) {
      throw problem(
        `the line is too long: a payload is at most ${MAX_PAYLOAD} bytes, one message to a line`,
      );
    }
  }
}
