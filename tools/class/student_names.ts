// Extracts a student's name and id from the name of a submitted file or folder.

/**
 * The file name patterns of learning platforms: the student's name, an id, then the original file
 * name.
 */
const PLATFORMS = {
  moodle: /^(.+?)_(\d+)_assignsubmission_[a-z]+_?(.*)$/,
  // The second number identifies the file. A submitted text or link has none.
  canvas: /^(\D+?)_(?:late_)?(\d+)_(?:\d{3,}_(.+)|(?:text|link)\.html)$/i,
};

export interface Student {
  name?: string;
  id?: string;
}

export interface PlatformName extends Required<Student> {
  platform: string;
  /** The name that the student gave the file. */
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
  // Otherwise look for a number of five or more digits, with the name before or after it:
  // 612345_Rossi_Maria.
  const plain = folder.normalize().replace(/\.(zip|ts|txt|tar|t?gz|pdf|rar|7z|docx?|odt)\b/gi, "");
  const [, before = "", id, after = ""] = /^(\D*)(\d{5,})(\D*)$/.exec(plain) ?? [];
  const name = `${before} ${after}`.replace(/[\s_()-]+/g, " ").trim();
  return { ...(id && name.length > 1 && { name }), ...(id && { id }) };
}
