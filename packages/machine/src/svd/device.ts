import type { Device, DeviceType, Register } from "@tandemsim/devices";
import type { RegisterBlock } from "./chip.ts";
import { rulesOf, type WordRules, wordOf } from "./word-rules.ts";

function create(device: Device, block: RegisterBlock): void {
  const words = rulesOf(block);
  const registers = new Map<number, Register>();
  /** By address, the write-once bits that have been written since the last reset. */
  const locked = device.keep<Record<number, number>>({});

  const shown = (rules: WordRules, stored: number): number => {
    let value = (stored & (rules.readable | ~rules.defined) & ~rules.overridden) | rules.forced;
    for (const [bit, source] of rules.copies)
      value |= (((registers.get(wordOf(source))?.value ?? 0) >>> (source % 32)) & 1) << bit;
    return value;
  };

  for (const [address, rules] of words) {
    let hasReadChanged = false;
    const register = device.register({
      name: rules.name,
      offset: address - block.base,
      reset: rules.reset,
      peek: (): number => shown(rules, register.value),
      read: (lanes): number => {
        const before = register.value;
        const value = shown(rules, before);
        register.value = rules.afterRead(before, lanes);
        hasReadChanged = register.value !== before;
        return value;
      },
      stableUntil: () => (hasReadChanged ? 0 : Number.POSITIVE_INFINITY),
      write: (value, previous, lanes): void => {
        const used = locked[address] ?? 0;
        register.value = rules.afterWrite(previous, value, lanes & ~used);
        if (rules.writableOnce & lanes) locked[address] = used | (rules.writableOnce & lanes);
      },
    });
    registers.set(address, register);
  }

  device.onReset(() => {
    for (const [address, register] of registers) {
      register.value = (words.get(address) as WordRules).reset >>> 0;
      delete locked[address];
    }
  });
}

/** A device that has a block's registers, and no behaviour but their rules. */
export function deviceTypeOf(block: RegisterBlock): DeviceType {
  return { size: block.size, restorable: true, create: (device) => create(device, block) };
}
