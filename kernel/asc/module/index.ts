// With no target, asc compiles only the files that it is given.
export {};
