// The limits on processes, semaphores and priorities, and the tick rate.

export const MAX_PROCESSES: u32 = 1024;
export const MAX_SEMAPHORES: u32 = 1024;
/** Drivers have their own semaphores, whose ids start at MAX_SEMAPHORES. */
export const MAX_DRIVER_SEMAPHORES: u32 = 64;
export const MAX_PRIORITY: u32 = 1023;
/** Interrupt processes have a higher priority than every user process. */
export const KERNEL_PRIORITY: u32 = MAX_PRIORITY + 1;
export const TICKS_PER_SECOND: u32 = 20;
