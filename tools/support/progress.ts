/** Tells the user what is going on. Standard output belongs to the program. */
export function note(text: string): void {
  process.stderr.write(`nucleo: ${text}\n`);
}

/** A reporter that redraws one line on a terminal, and prints every tenth part elsewhere. */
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
