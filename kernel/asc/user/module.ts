import "user/console";
export { __runBody } from "user/runtime";
