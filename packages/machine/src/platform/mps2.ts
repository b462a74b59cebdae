// Arm's MPS2 board with the FPGA images AN385 and AN386, as QEMU has them.
import type { Board } from "./board-spec.ts";
import type { DeviceSpec } from "./platform.ts";

const MIB = 2 ** 20;
const CLOCK_HZ = 25_000_000;
const PSRAM = { base: 0x21000000, size: 16 * MIB };
const IMAGES = { an385: { type: "cortex-m3", id: 0x41043850 }, an386: { type: "cortex-m4f", id: 0x41043860 } };
/** Each transmit interrupt follows the receive interrupt. */
const UARTS = [
  { base: 0x40004000, rx: 0 },
  { base: 0x40005000, rx: 2 },
  { base: 0x40006000, rx: 4 },
  { base: 0x40007000, rx: 18 },
  { base: 0x40009000, rx: 20 },
];
/** The first three UARTs share one interrupt for their overruns, and the others have none. */
const UARTS_WITH_OVERRUN = 3;
const GPIO_INTERRUPTS = [6, 7, 16, 17];

function devices(id: number): DeviceSpec[] {
  const uarts = UARTS.map(({ base, rx }, index) => ({
    name: `uart${index}`,
    type: "cmsdk-uart",
    base,
    options: index === 0 ? { output: "console", input: "stdin" } : { output: "none", input: "none" },
    irq: { rx: `nvic.${rx}`, tx: `nvic.${rx + 1}`, ...(index < UARTS_WITH_OVERRUN && { overrun: "nvic.12" }) },
  }));
  const ports = GPIO_INTERRUPTS.map((interrupt, index) => {
    return { name: `gpio${index}`, type: "cmsdk-gpio", base: 0x40010000 + 0x1000 * index, irq: `nvic.${interrupt}` };
  });
  return [
    { name: "timer0", type: "cmsdk-timer", base: 0x40000000, irq: "nvic.8" },
    { name: "timer1", type: "cmsdk-timer", base: 0x40001000, irq: "nvic.9" },
    { name: "dualtimer", type: "cmsdk-dual-timer", base: 0x40002000, irq: "nvic.10" },
    ...uarts,
    { name: "watchdog", type: "cmsdk-watchdog", base: 0x40008000, irq: ["nmi", "reset"] },
    ...ports,
    { name: "fpgaio", type: "mps2-fpgaio", base: 0x40028000 },
    { name: "scc", type: "mps2-scc", base: 0x4002f000, options: { id } },
  ];
}

export function mps2(image: keyof typeof IMAGES): Board {
  const { type, id } = IMAGES[image];
  return {
    type,
    clockHz: CLOCK_HZ,
    configuration: { interrupts: 32, sysTickDivider: CLOCK_HZ / 1_000_000 },
    // QEMU's semihosting puts the stack in the largest RAM.
    ram: PSRAM,
    memories: [
      { name: "ssram1", base: 0, size: 4 * MIB },
      { name: "blockram", base: 0x01000000, size: 0x4000 },
      { name: "ssram23", base: 0x20000000, size: 4 * MIB },
      { name: "psram", ...PSRAM },
    ],
    // The peripherals with Ethernet at their end, and the display.
    reserved: [
      { base: 0x40000000, size: 2 * MIB + 0x100 },
      { base: 0x41000000, size: 2 * MIB },
    ],
    devices: devices(id),
    boot: { address: 0 },
  };
}
