export * from "user/index";
