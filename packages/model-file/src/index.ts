// The part that a run needs even if it reads no model file. The parser and the schemas are behind `./yaml`.
export { abridge } from "./abridge.ts";
export { compileScript } from "./compile.ts";
export { folderOf, missingFile, readStart, resolvePath } from "./files.ts";
export { importDefault } from "./import.ts";
export {
  describeThrown,
  isMapping,
  Mistake,
  type Path,
  PlatformError,
  type Settings,
  showPath,
  withPlace,
  withSource,
} from "./mistake.ts";
export { moduleFiles } from "./module-files.ts";
export { findModule } from "./modules.ts";
export { normalKey, suggest } from "./nearest.ts";
export { type Origin, originOf } from "./origin.ts";
export {
  ADDRESS,
  COUNT,
  CYCLES,
  FREQUENCY,
  type Parsed,
  parseBoolean,
  parseQuantity,
  type Quantity,
  SIZE,
} from "./quantity.ts";
export { placeIn, SCRIPT_NAME, type Script, shown } from "./script.ts";
export { checkFileSize, decodeText, MAX_FILE_BYTES, UNREADABLE } from "./text.ts";
