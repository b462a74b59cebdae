export type * from "./page.ts";
export { renderReport } from "./render-report.ts";
