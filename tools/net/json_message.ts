// Parses and validates one message of a messages file.
import * as z from "zod";
import { MAX_PAYLOAD } from "../abi.js";
import { type Message, parseAddress } from "./frames.js";

export interface TimedMessage extends Message {
  /** The milliseconds to wait after the previous message. */
  after?: number;
}

const MAX_AFTER_MS = 24 * 60 * 60 * 1000;
const EXAMPLE = '{"src": 7, "text": "hello"}';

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
  const invalid = /[^\da-f]/iu.exec(groups.join(""))?.[0];
  if (invalid) return refuse(context, `holds ${JSON.stringify(invalid)}, which is not a hex digit`);
  if (groups.some((group) => group.length % 2))
    return refuse(context, "has an odd number of digits: a byte takes two");
  return Buffer.from(groups.join(""), "hex");
});

const after = z.unknown().transform((value, context) => {
  const ms = typeof value === "string" && /^\d+(\.\d+)?$/.test(value) ? Number(value) : value;
  if (typeof ms === "number" && ms >= 0 && ms <= MAX_AFTER_MS) return ms;
  const given = JSON.stringify(value).slice(0, 40);
  return refuse(
    context,
    `must be a number of milliseconds from 0 to ${MAX_AFTER_MS}, not ${given}`,
  );
});

const entry = z.strictObject({
  src: address,
  dst: address.optional(),
  text: text.optional(),
  hex: hex.optional(),
  after: after.optional(),
});

/** Returns the message in a line or an array item, or a description of what is wrong with it. */
export function parseMessage(
  source: string,
  unit: "line" | "item",
  ownAddress: number,
): TimedMessage | string {
  const rule = `each ${unit} must be one object, like ${EXAMPLE}`;
  let json: unknown;
  try {
    json = JSON.parse(source);
  } catch (error) {
    const cause = /[“”]/.test(source) ? "it has curly quotes" : (error as Error).message;
    return `this is not JSON (${cause}): ${rule}`;
  }
  const { data, error } = entry.safeParse(json);
  if (error) {
    // Report a misspelt field first, because it explains a missing one.
    const issue = error.issues.find(({ path }) => path.length === 0) ?? error.issues[0];
    if (issue?.code === "unrecognized_keys")
      return `unknown field ${JSON.stringify(issue.keys[0])}: the fields are "src", "dst", "text", "hex" and "after"`;
    return issue?.path.length ? `"${String(issue.path[0])}" ${issue.message}` : rule;
  }
  const payload = data.text ?? data.hex;
  if (!payload || (data.text && data.hex))
    return 'give the payload as "text" or as "hex", one of the two';
  if (payload.length > MAX_PAYLOAD)
    return `the payload is ${payload.length} bytes, over the limit of ${MAX_PAYLOAD}`;
  return { src: data.src, dst: data.dst ?? ownAddress, payload, after: data.after };
}
