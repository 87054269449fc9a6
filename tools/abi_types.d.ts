// Declares AssemblyScript's integer types, so that `tsc` can check kernel/abi as ordinary
// TypeScript.
type u8 = number;
type u16 = number;
type u32 = number;
type u64 = number;
