export * from "io/kit/index";
