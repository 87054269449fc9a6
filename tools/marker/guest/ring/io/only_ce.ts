// Replaces kernel/io/drivers/index.ts with a list that has only the ce driver.
import "nucleo/io/drivers/ce/index";

export { Driver, firstDriver } from "nucleo/io/drivers/driver";
