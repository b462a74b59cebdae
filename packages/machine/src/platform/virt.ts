// QEMU's RISC-V machine `virt`, as it is with `-bios none`.
import type { Board } from "./board-spec.ts";
import { flatten, type TreeNode } from "./device-tree.ts";
import type { CoreSpec, DeviceSpec, SharedSpec } from "./platform.ts";

type Ram = CoreSpec["ram"];

const RAM = { base: 0x80000000, size: 128 * 2 ** 20 };
const ROM: SharedSpec = { name: "mrom", base: 0x1000, size: 0x1000, latency: 0, readOnly: true };
const FINISHER = 0x100000;
const CLINT = 0x2000000;
const PLIC = 0xc000000;
const UART = 0x10000000;
const UART_SOURCE = 10;
const TIMEBASE_HZ = 10_000_000;
const UART_HZ = 3_686_400;
/** The numbers of a hart's interrupts. The PLIC has a second context for each hart, for a supervisor mode that it lacks. */
const INTERRUPTS = { software: 3, timer: 7, external: 11, absent: 0xffffffff };
/** The device tree lies at the last such boundary in RAM, below 3 GiB, that leaves it room. */
const TREE_ALIGNMENT = 2 * 2 ** 20;
const TREE_CEILING = 3 * 2 ** 30;

/** Gives a0 the hart's number, a1 the device tree and a2 the record that OpenSBI's `fw_dynamic` reads, and jumps to RAM. */
function resetStub(start: number, tree: number): Uint8Array {
  const code = [
    0x00000297, // auipc t0, 0
    0x02828613, // addi a2, t0, 40
    0xf1402573, // csrr a0, mhartid
    0x0202a583, // lw a1, 32(t0)
    0x0182a283, // lw t0, 24(t0)
    0x00028067, // jr t0
  ];
  const bootRecord = [0x4942534f, 2, start, 1, 0, 0];
  const words = [...code, start, 0, tree, 0, ...bootRecord];
  return Uint8Array.from({ length: 4 * words.length }, (_, at) => words[at >> 2] >>> (8 * (at & 3)));
}

function deviceTree(harts: number, { base, size }: Ram): Uint8Array {
  const [plic, finisher] = [harts + 1, harts + 2];
  const all = Array.from({ length: harts }, (_, hart) => hart);
  const toEachHart = (...numbers: number[]): number[] =>
    all.flatMap((hart) => numbers.flatMap((number) => [hart + 1, number]));
  const controller = { "#address-cells": [0], "#interrupt-cells": [1], "interrupt-controller": [] };
  const wide = { "#address-cells": [2], "#size-cells": [2] };
  const at = (name: string, address: number, bytes: number, properties: TreeNode): TreeNode => ({
    [`${name}@${address.toString(16)}`]: { reg: [0, address, 0, bytes], ...properties },
  });
  const cpus = all.map((hart): [string, TreeNode] => [
    `cpu@${hart.toString(16)}`,
    {
      device_type: "cpu",
      reg: [hart],
      status: "okay",
      compatible: "riscv",
      "riscv,isa": "rv32imac_zicsr_zifencei_zba_zbb_zbs",
      "interrupt-controller": { ...controller, compatible: "riscv,cpu-intc", phandle: [hart + 1] },
    },
  ]);
  return flatten({
    ...wide,
    compatible: "riscv-virtio",
    model: "riscv-virtio,qemu",
    chosen: { "stdout-path": `/soc/serial@${UART.toString(16)}` },
    poweroff: { compatible: "syscon-poweroff", regmap: [finisher], offset: [0], value: [0x5555] },
    reboot: { compatible: "syscon-reboot", regmap: [finisher], offset: [0], value: [0x7777] },
    ...at("memory", base, size, { device_type: "memory" }),
    cpus: {
      "#address-cells": [1],
      "#size-cells": [0],
      "timebase-frequency": [TIMEBASE_HZ],
      ...Object.fromEntries(cpus),
    },
    soc: {
      ...wide,
      compatible: "simple-bus",
      ranges: [],
      ...at("serial", UART, 0x100, {
        compatible: "ns16550a",
        "clock-frequency": [UART_HZ],
        "interrupt-parent": [plic],
        interrupts: [UART_SOURCE],
      }),
      ...at("test", FINISHER, 0x1000, { compatible: ["sifive,test1", "sifive,test0", "syscon"], phandle: [finisher] }),
      ...at("plic", PLIC, 0x600000, {
        ...controller,
        compatible: ["sifive,plic-1.0.0", "riscv,plic0"],
        "riscv,ndev": [95],
        "interrupts-extended": toEachHart(INTERRUPTS.external, INTERRUPTS.absent),
        phandle: [plic],
      }),
      ...at("clint", CLINT, 0x10000, {
        compatible: ["sifive,clint0", "riscv,clint0"],
        "interrupts-extended": toEachHart(INTERRUPTS.software, INTERRUPTS.timer),
      }),
    },
  });
}

/** `prefixes` lead from these devices to the pins of each hart. */
function devicesFor(prefixes: readonly string[]): DeviceSpec[] {
  const external = prefixes.map((prefix, hart) => [`context${2 * hart}`, `${prefix}meip`]);
  const local = prefixes.flatMap((prefix) => [`${prefix}msip`, `${prefix}mtip`]);
  return [
    { name: "clint", type: "clint", base: CLINT, options: { harts: prefixes.length, clock: TIMEBASE_HZ }, irq: local },
    {
      name: "plic",
      type: "plic",
      base: PLIC,
      options: { contexts: 2 * prefixes.length },
      irq: Object.fromEntries(external),
    },
    {
      name: "uart",
      type: "ns16550",
      base: UART,
      options: { input: "stdin", clock: UART_HZ },
      irq: `plic.${UART_SOURCE}`,
    },
  ];
}

/** One hart has the RAM and the devices as its own. Several share them. */
export function virt(harts: readonly string[], wanted: Partial<Ram> = {}): Board {
  const ram = { base: wanted.base ?? RAM.base, size: wanted.size ?? RAM.size };
  const tree = deviceTree(harts.length, ram);
  const highest = Math.max(
    Math.min(ram.base + ram.size, Math.max(TREE_CEILING, ram.base + TREE_ALIGNMENT)) - tree.length,
    ram.base,
  );
  const aligned = highest - (highest % TREE_ALIGNMENT);
  // In a small RAM that boundary is where the firmware goes.
  const treeAddress = aligned > ram.base ? aligned : highest - (highest % 8);
  const finisher = { name: "finisher", type: "test-finisher", base: FINISHER };
  const common = {
    type: "rv32imac",
    boot: { address: ram.base },
    resetAddress: ROM.base,
    preload: [
      { address: ROM.base, bytes: resetStub(ram.base, treeAddress) },
      { address: treeAddress, bytes: tree },
    ],
  };
  if (harts.length === 1) return { ...common, ram, devices: [finisher, ...devicesFor([""])], shared: [{ ...ROM }] };
  return {
    ...common,
    ram: { base: ram.base, size: 0 },
    devices: [finisher],
    memory: ram,
    shared: [{ ...ROM }],
    sharedDevices: devicesFor(harts.map((name) => `${name}.`)),
    exit: "any",
  };
}
