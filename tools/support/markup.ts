// A template tag for HTML and XML that escapes the values put into it.

export class Markup {
  constructor(readonly text: string) {}
}

export type Part = Markup | string | number | undefined | Part[];

/**
 * Tabs and newlines are escaped so that an attribute keeps them. XML cannot represent other control
 * characters.
 */
function render(part: Part): string {
  if (Array.isArray(part)) return part.map(render).join("");
  if (part instanceof Markup) return part.text;
  return String(part ?? "")
    .replace(/[<>&"'\t\r\n]/g, (mark) => `&#${mark.charCodeAt(0)};`)
    .replace(/\p{Cc}/gu, "?");
}

/** Escapes each value, unless it is the result of another `markup` template. */
export const markup = (parts: TemplateStringsArray, ...values: Part[]): Markup =>
  new Markup(String.raw({ raw: parts }, ...values.map(render)));
