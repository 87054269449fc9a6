// This folder leads stock `asc` into the kernel; see asconfig.json. That file can name only one
// entry for all its targets, so each target's `lib` says what "module" is. Its `path` makes a
// package of each folder of kernel/, and of the "nucleo" beside this file.
export * from "module";
