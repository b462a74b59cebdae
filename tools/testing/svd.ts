// Small CMSIS-SVD files, and the vendors' own.
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { beforeEach } from "vitest";

type Values = Record<string, string | number>;

/** An element on a line of its own, with a child for each value. `derivedFrom` becomes its attribute. */
export function element(tag: string, { derivedFrom, ...values }: Values, ...children: string[]): string {
  const own = Object.entries(values).map(([key, value]) => `<${key}>${value}</${key}>`);
  const attribute = derivedFrom === undefined ? "" : ` derivedFrom="${derivedFrom}"`;
  return `\n<${tag}${attribute}>${own.join("")}${children.join("")}</${tag}>`;
}

export function field(name: string, values: Values): string {
  return element("field", { name, ...values });
}

export function register(name: string, addressOffset: number, values: Values = {}, ...fields: string[]): string {
  return element("register", { name, addressOffset, ...values }, `<fields>${fields.join("")}</fields>`);
}

export function cluster(name: string, addressOffset: number, values: Values, ...members: string[]): string {
  return element("cluster", { name, addressOffset, ...values }, ...members);
}

export function peripheral(name: string, baseAddress: number, values: Values, ...members: string[]): string {
  return element("peripheral", { name, baseAddress, ...values }, `<registers>${members.join("")}</registers>`);
}

export function device(values: Values, ...peripherals: string[]): string {
  return element("device", values, `<peripherals>${peripherals.join("")}</peripherals>`).trim();
}

export const VENDOR_FILES = fileURLToPath(new URL("../../../shared/svd/", import.meta.url));

/**
 * Vendors' files have their own licences, and so lie beside the repository. Without them a suite skips, or fails in CI.
 */
export function needVendorFiles(): void {
  if (existsSync(VENDOR_FILES)) return;
  const reason = "these tests need nrf51.svd and ATSAMD21G18A.svd in ../shared/svd";
  if (!process.env.CI) console.warn(`Skipping: ${reason}`);
  beforeEach((context) => {
    if (process.env.CI) throw new Error(reason);
    context.skip(reason);
  });
}
