// Declares the one integer type in kernel/abi that asc's own type declarations lack.
type u64 = number;
