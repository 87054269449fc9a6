// HTML and XML in which users' text stays text.

export class Markup {
  constructor(readonly text: string) {}
}

export type Part = Markup | string | number | undefined | Part[];

/** An attribute would lose a plain tab or line end, and XML has no way to write other controls. */
function render(part: Part): string {
  if (Array.isArray(part)) return part.map(render).join("");
  if (part instanceof Markup) return part.text;
  return String(part ?? "")
    .replace(/[<>&"'\t\r\n]/g, (mark) => `&#${mark.charCodeAt(0)};`)
    .replace(/\p{Cc}/gu, "?");
}

/** A template whose values go in as text, unless they came from another such template. */
export const markup = (parts: TemplateStringsArray, ...values: Part[]): Markup =>
  new Markup(String.raw({ raw: parts }, ...values.map(render)));
