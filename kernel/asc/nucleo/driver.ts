export * from "io/api/index";
