// Makes tasks of this process that have the same name run one after another.

const lastInLine = new Map<string, Promise<unknown>>();

/** Runs `task` once every earlier task with this name has ended, whether or not they succeeded. */
export function inTurn<T>(name: string, task: () => Promise<T>): Promise<T> {
  const result = (lastInLine.get(name) ?? Promise.resolve()).then(task, task);
  lastInLine.set(name, result);
  return result.finally(() => {
    if (lastInLine.get(name) === result) lastInLine.delete(name);
  });
}
