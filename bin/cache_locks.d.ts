// The types of cache_locks.js, for a project that checks our sources without checking JavaScript.
export const HOLDERS: string;
export function hold(entry: string): boolean;
export function release(entry: string): void;
export function newDraft(parent: string): string;
export function publish(draft: string, entry: string): void;
export function evict(entry: string): boolean;
