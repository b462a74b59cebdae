import type { AnyDeviceType } from "../device/device.ts";
import { clint } from "./clint.ts";
import { dma } from "./dma.ts";
import { eventHub } from "./event-hub.ts";
import { fifo } from "./fifo.ts";
import { mailbox } from "./mailbox.ts";
import { ns16550 } from "./ns16550.ts";
import { pl011 } from "./pl011.ts";
import { pl031 } from "./pl031.ts";
import { pl190 } from "./pl190.ts";
import { plic } from "./plic.ts";
import { semaphores } from "./semaphores.ts";
import { sp804 } from "./sp804.ts";
import { testFinisher } from "./test-finisher.ts";
import { versatileSic } from "./versatile-sic.ts";
import { versatileSysregs } from "./versatile-sysregs.ts";

/** By the name that a platform file gives as `type`. */
export const BUILT_IN_DEVICES: ReadonlyMap<string, AnyDeviceType> = new Map<string, AnyDeviceType>([
  ["pl011", pl011],
  ["sp804", sp804],
  ["pl190", pl190],
  ["pl031", pl031],
  ["versatile-sic", versatileSic],
  ["versatile-sysregs", versatileSysregs],
  ["ns16550", ns16550],
  ["clint", clint],
  ["plic", plic],
  ["test-finisher", testFinisher],
  ["mailbox", mailbox],
  ["semaphores", semaphores],
  ["fifo", fifo],
  ["dma", dma],
  ["event-hub", eventHub],
]);
