// The error classes for problems that the user can fix, and functions that print them.

/**
 * An error that the user can fix: bad usage, a bad input file, a compile error or a missing tool.
 */
export class UserError extends Error {}

/** The program or driver does not compile. The message names the file and line. */
export class CompileError extends UserError {
  constructor(
    message: string,
    /** The user's files that the compiler read. */
    readonly sources: string[] = [],
    /** A hash of each of those files, as the compiler read it. */
    readonly sourceHashes: Record<string, string> = {},
  ) {
    super(message);
  }
}

/**
 * A compile error starts with its file and line, as editors expect. Other errors start with
 * "nucleo: ".
 */
export function report(error: UserError): void {
  process.stderr.write(`${error instanceof CompileError ? "" : "nucleo: "}${error.message}\n`);
}

export function showWarnings(warnings: string[]): void {
  for (const warning of new Set(warnings)) process.stderr.write(`${warning}\n`);
}

const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: "no such file or folder",
  EACCES: "permission denied",
  EISDIR: "it is a folder",
  ENOTDIR: "part of the path is not a folder",
  EROFS: "the file system is read-only",
  EBUSY: "it is mounted or in use",
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  ENAMETOOLONG: "its name is too long",
  EBADF: "it is not open for reading or writing",
};

export const describeProblem = ({ code = "", message }: NodeJS.ErrnoException): string =>
  FILE_PROBLEMS[code] ?? message;

/** Runs a file operation on a path that the user gave, and turns a failure into a `UserError`. */
export function withFile<T>(verb: "read" | "write", file: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    const problem = error as NodeJS.ErrnoException;
    if (!problem.code) throw error;
    throw new UserError(`cannot ${verb} ${file}: ${describeProblem(problem)}`);
  }
}
