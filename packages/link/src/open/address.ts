import { BlockList, isIPv6 } from "node:net";
import { LinkError } from "../link-error.ts";

export interface Address {
  host: string;
  port: number;
}

export function parseAddress(text: string, purpose: "connect" | "listen"): Address {
  const match = /^(?:\[([^\]\s]+)\]:|([^:[\]\s]+):)?(\d{1,5})$/.exec(text);
  if (match === null || Number(match[3]) > 0xffff) {
    throw new LinkError(purpose, `"${text}" is not an address: write PORT, HOST:PORT or [IPV6]:PORT`);
  }
  return { host: match[1] ?? match[2] ?? "127.0.0.1", port: Number(match[3]) };
}

export function formatAddress({ host, port }: Address): string {
  return isIPv6(host) ? `[${host}]:${port}` : `${host}:${port}`;
}

export function isLoopback(ip: string): boolean {
  const loopback = new BlockList();
  loopback.addSubnet("127.0.0.0", 8);
  loopback.addAddress("::1", "ipv6");
  return loopback.check(ip, isIPv6(ip) ? "ipv6" : "ipv4");
}
