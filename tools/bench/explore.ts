export { startup as explore } from "./startup.ts";
