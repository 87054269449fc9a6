export * from "system/index";
