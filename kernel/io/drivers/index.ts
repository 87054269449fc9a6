// The list of drivers. Importing a driver registers it.
import "./ce";
import "./e1000";
import "./e1000e";
import "./virtio";

export { Driver, firstDriver } from "./driver";
