import { Process } from "./process";

/** A list of processes, linked through `next`. `last` is not valid while the list is empty. */
@unmanaged
export class Queue {
  first: Process | null;
  last: Process;

  pushBack(process: Process): void {
    if (this.first) this.last.next = process;
    else this.first = process;
    this.last = process;
    process.next = null;
  }

  pushFront(process: Process): void {
    if (!this.first) this.last = process;
    process.next = this.first;
    this.first = process;
  }

  /**
   * Keeps the queue ordered by priority, then by arrival. Inserting at either end takes constant
   * time.
   */
  insertByPriority(process: Process): void {
    const first = this.first;
    if (!first || process.priority <= this.last.priority) return this.pushBack(process);
    if (process.priority > first.priority) return this.pushFront(process);
    // The last process has a lower priority, so the loop stops before the end.
    let before: Process = first;
    while (before.next!.priority >= process.priority) before = before.next!;
    process.next = before.next;
    before.next = process;
  }

  /** The process must be in the queue. */
  remove(process: Process): void {
    if (this.first == process) {
      this.first = process.next;
      return;
    }
    let before = this.first!;
    while (before.next != process) before = before.next!;
    before.next = process.next;
    if (this.last == process) this.last = before;
  }

  pop(): Process | null {
    const process = this.first;
    if (process) this.first = process.next;
    return process;
  }
}
