// Answers with a design of their own, each as edits to the model answer. All are model-labelled: a
// language model wrote them from the tasks, and said which are right and what the others break.
export type Edit = [string | RegExp, string];

export interface Designs {
  /** What is wrong, the requirements that it may be charged to, and the edits. */
  wrong: [string, string[], ...Edit[]][];
  right: [string, ...Edit[]][];
}

/** Adds declarations at the top level. */
export const declare = (text: string): Edit => ["/** Runs once,", `${text}\n$&`];
/** Adds a name to the imports. */
export const use = (name: string): Edit => ["  semWait,", `  semWait, ${name},`];
/** Replaces the body of a function. */
export const body = (name: string, text: string): Edit => [
  new RegExp(`(function ${name}\\(.*\\{\\n)[^]*?\\n\\}\\n`),
  `$1${text}\n}\n`,
];
