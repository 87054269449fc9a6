// Prints status and progress messages. They go to standard error, because standard output is the
// program's.

export function note(text: string): void {
  process.stderr.write(`nucleo: ${text}\n`);
}

/**
 * Returns a function that reports progress: on one redrawn line in a terminal, and otherwise at
 * every 10%.
 */
export function progress(task: string): (done: number, total: number) => void {
  const step = process.stderr.isTTY ? 1 : 10;
  let shown = -1;
  return (done, total) => {
    const percent = Math.floor((100 * done) / total / step) * step;
    if (percent <= shown) return;
    shown = percent;
    const end = process.stderr.isTTY && percent < 100 ? "\r" : "\n";
    process.stderr.write(`nucleo: ${task} ${percent}%${end}`);
  };
}
