// Reading messages files, in every format and encoding.
import fc from "fast-check";
import { expect, test } from "vitest";
import { encodeFrame } from "../../tools/net/frames.js";
import { MessagesFile } from "../../tools/net/messages_file.js";
import { PcapWriter } from "../../tools/net/pcap.js";
import { scratchFile } from "../support/guest.js";

function read(name: string) {
  const file = new MessagesFile(name, 9);
  const messages = [...file];
  file.close();
  return messages;
}
const parse = (contents: string | Buffer) => read(scratchFile("messaggi è.jsonl", contents));

const address = fc.integer({ min: 0, max: 0xffffffff });
const utf16 = (text: string) => Buffer.from(text, "utf16le");
const SAVERS = [
  (text: string) => Buffer.from(text),
  (text: string) => Buffer.from(`\ufeff${text}`),
  (text: string) => utf16(`\ufeff${text}`),
  (text: string) => utf16(`\ufeff${text}`).swap16(),
  (text: string) => utf16(text),
  (text: string) => utf16(text).swap16(),
];

test("every way of saving a file gives the same messages", () => {
  const message = fc.record({
    src: address,
    text: fc.string({ unit: "binary", maxLength: 1000, size: "max" }),
    style: fc.nat(3),
  });
  const file = fc.record({
    messages: fc.array(message, { maxLength: 60, size: "max" }),
    end: fc.constantFrom("\n", "\r\n", "\r", "\n\n", " \r\n\t\r\n"),
    finalEnd: fc.boolean(),
    save: fc.constantFrom(...SAVERS),
  });
  const property = fc.property(file, ({ messages, end, finalEnd, save }) => {
    const lines = messages.map(({ src, text, style }) => {
      const hex = Buffer.from(text).toString("hex");
      const payload = [
        { text },
        { hex },
        { hex: hex.toUpperCase().replace(/../g, "$& ") },
        { hex: hex.replace(/..(?!$)/g, "$&:") },
      ][style];
      return JSON.stringify({
        src: [src, `${src}`, `0x${src.toString(16)}`, `0X${src.toString(16).toUpperCase()}`][style],
        ...payload,
      });
    });
    const parsed = parse(save(lines.join(end) + (finalEnd ? end : "")));
    expect(parsed.map(({ src, dst, payload }) => [src, dst, payload.toString()])).toEqual(
      messages.map(({ src, text }) => [src, 9, text]),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 80 });
});

test.each([
  ['{"src": 7 "text": "x"}', "this is not JSON"],
  ["{“src”: 7}", "curly quotes"],
  ['[{"src": 7, "text": "x"}]', "each line must be one object"],
  ['{"text": "x"}', '"src" is missing'],
  ['{"src": -1, "text": "x"}', '"src" must be an address from 0 to 0xffffffff, not -1'],
  ['{"src": 1.5, "text": "x"}', "not 1.5"],
  ['{"src": 4294967296, "text": "x"}', "not 4294967296"],
  ['{"src": 1, "dst": "", "text": "x"}', '"dst" must be an address'],
  ['{"src": 1, "txt": "x"}', 'unknown field "txt"'],
  ['{"src": 1}', "one of the two"],
  ['{"src": 1, "text": "", "hex": ""}', "one of the two"],
  ['{"src": 1, "text": 5}', '"text" must be a string'],
  ['{"src": 1, "text": "\\ud800"}', "surrogate"],
  ['{"src": 1, "hex": "0g"}', '"g", which is not a hex digit'],
  ['{"src": 1, "hex": "1 2"}', "odd number of digits"],
  [`{"src": 1, "text": "${"è".repeat(2043)}"}`, "4086 bytes, over the limit of 4084"],
  ["x".repeat(200_000), "the line is too long"],
  [Buffer.from('{"src": 1, "text": "caffè"}', "latin1"), "not UTF-8 text: save the file as UTF-8"],
])("bad line %# is refused with its number and cause", (line, cause) => {
  // Enough lines before it to cross several chunks, some in the middle of a CRLF.
  const before = Buffer.from('{"src":1,"text":"è"}\r\n\r\n'.repeat(20_000));
  const attempt = () => parse(Buffer.concat([before, Buffer.from(line)]));
  expect(attempt).toThrow("messaggi è.jsonl:40001: ");
  expect(attempt).toThrow(cause);
});

test("a capture gives back the messages that were put in it", () => {
  const message = fc.record({
    src: address,
    dst: address,
    payload: fc.uint8Array({ maxLength: 4084 }).map((bytes) => Buffer.from(bytes)),
  });
  const property = fc.property(fc.array(message), (messages) => {
    const file = scratchFile("capture", "");
    const writer = new PcapWriter(file);
    for (const each of messages)
      for (const frame of [encodeFrame(each), Buffer.alloc(60)]) writer.add(frame);
    writer.close();
    expect(read(file)).toEqual(messages);
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

test("a file of version 1 is read as it always was", () => {
  expect(read("test/logic/samples/version1.jsonl")).toEqual([
    { src: 7, dst: 9, payload: Buffer.from("caffè") },
    { src: 0xaabbccdd, dst: 0xffffffff, payload: Buffer.from([0, 255, 16]) },
    { src: 12, dst: 9, payload: Buffer.alloc(0) },
  ]);
});

test("an array gives the same messages as lines, however it is laid out and saved", () => {
  const text = fc.string({
    unit: fc.constantFrom(...'[]{},"\\ \nè😀x'),
    maxLength: 900,
    size: "max",
  });
  const entry = fc.record(
    { src: address, text, after: fc.nat(9999) },
    { requiredKeys: ["src", "text"] },
  );
  const entries = fc.array(entry, { maxLength: 200, size: "max" });
  const layout = fc.tuple(fc.constantFrom("", "\t"), fc.constantFrom("\n", "\r\n", "\r"));
  const property = fc.property(
    entries,
    layout,
    fc.constantFrom(...SAVERS),
    (all, [indent, end], save) => {
      const array = ` \n${JSON.stringify(all, null, indent)}\n`.replaceAll("\n", end);
      const expected = all.map(({ src, text, after }) => ({
        src,
        dst: 9,
        payload: Buffer.from(text),
        after,
      }));
      expect(parse(save(array))).toEqual(expected);
      expect(parse(save(`${all.map((each) => JSON.stringify(each)).join(end)}  `))).toEqual(
        expected,
      );
    },
  );
  fc.assert(property, { seed: 1, numRuns: 30 });
});

const GOOD = '{"src": 1, "text": "x"}';
test.each([
  ['{"src": 1, "text": "x", "after": -1}', ':1: "after" must be a number of milliseconds from 0'],
  ['{"src": 1, "text": "x", "after": "2s"}', 'not "2s"'],
  ['{"src": 1, "text": "x", "after": 1e12}', "to 86400000"],
  [`[\n${GOOD},\n{\n"text": "x"}]`, ':3: "src" is missing'],
  [`[\n${GOOD}\n${GOOD}]`, ":3: a comma is missing"],
  [`[${GOOD},\n,${GOOD}]`, ":2: a comma has no item"],
  [`[${GOOD},\n7]`, ":2: each item must be one object"],
  [`[${GOOD},\n{"src": 1, "text": "x},\n${GOOD}]`, ":2: this is not JSON"],
  [`[${GOOD},\n${GOOD}`, ":2: the array is cut short"],
  [`[${GOOD}]\n[${GOOD}]`, ":2: there is more after"],
  [`[{"text": "${"x".repeat(200_000)}`, ":1: the item is too long"],
])("bad file %# of version 2 is refused with its line and cause", (text, cause) => {
  expect(() => parse(text)).toThrow(cause);
});
