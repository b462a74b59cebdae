export { startup as dataflow } from "./startup.ts";
