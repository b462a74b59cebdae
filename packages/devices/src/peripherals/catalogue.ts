import type { AnyDeviceType } from "../device/device-type.ts";

/** By the name that a platform file gives as `type`. */
export const BUILT_IN_DEVICES: ReadonlyMap<string, AnyDeviceType> = new Map(Object.entries({}));
