export type { Element, Source } from "./element.ts";
export { parseXml } from "./parse.ts";
