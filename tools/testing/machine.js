// For the command's tests, since the command itself does not depend on this package.
export { checkConformance, loadPlatform } from "../../packages/machine/dist/index.js";
