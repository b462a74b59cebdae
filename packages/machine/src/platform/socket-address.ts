// A device's `input` or `output` can be a TCP socket, written `tcp:PORT` or `tcp:HOST:PORT`.

const LOOPBACK = "127.0.0.1";

export interface SocketAddress {
  readonly host: string;
  /** 0 is any that is free. */
  readonly port: number;
}

export interface SocketSpec extends SocketAddress {
  /** What the device's option holds in a `Wiring`. It differs for each device, even if two ask for port 0. */
  readonly stream: string;
  /** The device, for messages. */
  readonly label: string;
}

export function isSocket(stream: string): boolean {
  return /^tcp:/i.test(stream);
}

/** Throws RangeError. */
export function parseSocket(stream: string): SocketAddress {
  const [, bracketed, named, port] = /^tcp:(?:\/\/)?(?:(?:\[([^\]]+)\]|([^:\s]*)):)?(\d{1,5})$/i.exec(stream) ?? [];
  if (!(Number(port) <= 0xffff))
    throw new RangeError(`a socket is tcp:PORT or tcp:HOST:PORT, with a port from 0 to 65535, not "${stream}"`);
  return { host: bracketed ?? (named || LOOPBACK), port: Number(port) };
}

export function showSocket({ host, port }: SocketAddress): string {
  return `${host.includes(":") ? `[${host}]` : host}:${port}`;
}
