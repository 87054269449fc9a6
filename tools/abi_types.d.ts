// The types that kernel/abi gives its constants.
type u8 = number;
type u16 = number;
type u32 = number;
type u64 = number;
