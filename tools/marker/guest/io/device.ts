// The device that the engine works with. Any module with these exports can take its place.
export {
  act,
  beforeWaitForInterrupt,
  checkPort,
  inspectSetup,
  inspectStall,
  readPort,
  serve,
  writePort,
} from "../ring/io/card";
