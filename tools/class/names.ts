// A student's name and id, where the name of what they handed in has them.

/** How learning platforms name a student's files: the student's name, a number, then the file's own. */
const PLATFORMS = {
  moodle: /^(.+?)_(\d+)_assignsubmission_[a-z]+_?(.*)$/,
  // The second number is the file's. Text and links that were handed in have none.
  canvas: /^(\D+?)_(?:late_)?(\d+)_(?:\d{3,}_(.+)|(?:text|link)\.html)$/i,
};

export interface Student {
  name?: string;
  id?: string;
}

export interface PlatformName extends Required<Student> {
  platform: string;
  /** What the student called the file. */
  original: string;
}

export function platformName(file: string): PlatformName | undefined {
  for (const [platform, pattern] of Object.entries(PLATFORMS)) {
    const [, name = "", id, original = ""] = pattern.exec(file.normalize()) ?? [];
    if (id) return { platform, name, id, original };
  }
  return undefined;
}

export const originalName = (file: string): string => platformName(file)?.original ?? file;

export function studentOf(folder: string): Student {
  const known = platformName(folder);
  if (known) return { name: known.name, id: known.id };
  // Otherwise a number of five digits or more, with the name on either side: 612345_Rossi_Maria.
  const plain = folder.normalize().replace(/\.(zip|ts|txt|tar|t?gz|pdf|rar|7z|docx?|odt)\b/gi, "");
  const [, before = "", id, after = ""] = /^(\D*)(\d{5,})(\D*)$/.exec(plain) ?? [];
  const name = `${before} ${after}`.replace(/[\s_()-]+/g, " ").trim();
  return { ...(id && name.length > 1 && { name }), ...(id && { id }) };
}
