export * from "io/index";
