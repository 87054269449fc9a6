// Checks an object of options against a table of zod schemas, and explains the first mistake.
import { inspect } from "node:util";
import * as z from "zod";
import { UserError } from "./errors.js";

/** A schema for each option. Its description completes the sentence "the option must be ...". */
export type OptionSchemas<Options> = { [Name in keyof Options]-?: z.ZodType };

export const FLAG = z.boolean().describe("true or false");

export const wholeNumber = (least: number, most: number): z.ZodNumber =>
  z.number().int().min(least).max(most).describe(`a whole number from ${least} to ${most}`);

export function checkValue(name: string, schema: z.ZodType, value: unknown): void {
  if (schema.safeParse(value).success) return;
  const shown = inspect(value, { depth: 1, breakLength: Infinity, maxStringLength: 60 });
  throw new UserError(`${name} must be ${schema.description}, and not ${shown}`);
}

/** An option that is undefined counts as left out. Names that are not in the table are ignored. */
export function checkOptionValues(schemas: Record<string, z.ZodType>, options: object): void {
  checkValue("the options", z.object().describe("an object"), options);
  for (const [name, schema] of Object.entries(schemas)) {
    const value = (options as Record<string, unknown>)[name];
    if (value !== undefined) checkValue(`the option ${name}`, schema, value);
  }
}
