// Another team's chip, in code, for the mailbox example's firmware, with a device from a package of its own.
import { type CoreSpec, type Platform, runPlatform } from "@tandemsim/prototype";

const WORKERS = ["worker0", "worker1", "worker2"];

function core(name: string, firmware: string): CoreSpec {
  const devices = [{ name: "vic", type: "pl190", base: 0x10140000 }];
  return { name, firmware, args: [], ram: { base: 0, size: 0x10000 }, timing: "arm926", devices };
}

const chip: Platform = {
  clockHz: 100e6,
  interruptPeriod: 500,
  cores: [core("main", "dispatcher.elf"), ...WORKERS.map((name) => core(name, "worker.elf"))],
  shared: [{ name: "sram", base: 0x40000000, size: 0x10000, latency: 2 }],
  devices: [
    { name: "mailbox", type: "mailbox", base: 0x50000000, irq: ["main", ...WORKERS].map((name) => `${name}.vic.0`) },
    { name: "dma", type: "dma", base: 0x50001000, irq: "main.vic.1" },
    { name: "locks", type: "semaphores", base: 0x50002000 },
    { name: "uart", type: "pl011", base: 0x50003000 },
    { name: "crc", type: "crc-accelerator", base: 0x50004000, irq: { done: WORKERS.map((name) => `${name}.vic.1`) } },
  ],
};

const { status } = await runPlatform(chip, { threads: 2, onOutput: (stream, bytes) => process[stream].write(bytes) });
console.log(status);
