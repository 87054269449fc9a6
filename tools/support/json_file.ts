// Reads a JSON file that a user may have edited, and checks it against a zod schema.
import type { z } from "zod";
import { UserError } from "./errors.js";
import { readText } from "./text.js";

/** An error names the file and the field, followed by the message that the field's schema gives. */
export function readJsonFile<T>(file: string, schema: z.ZodType<T>): T {
  const text = readText(file);
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    throw new UserError(`${file} is not JSON: ${(error as Error).message}`);
  }
  const { data, error } = schema.safeParse(json);
  if (!error) return data;
  const { path = [], message } = error.issues[0] ?? {};
  throw new UserError(`${file}: ${path.length > 0 ? `"${path.join(".")}" ` : ""}${message}`);
}
