export { startup as timewarp } from "./startup.ts";
