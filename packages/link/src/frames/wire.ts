// include/tandemsim_link.h holds the same numbers.

/** The most bytes that one frame carries. */
export const MAX_PAYLOAD = 1 << 20;
export const MAX_HANDSHAKE_PAYLOAD = 1024;

/** u32 payload length, u16 type, u16 channel. */
export const HEADER_BYTES = 8;

/** "TSLK" */
export const MAGIC = 0x4b4c5354;
export const LINK_VERSION = 1;

export const HELLO = 0;
export const WELCOME = 1;
export const HEARTBEAT = 2;
export const ERROR = 3;
export const GOODBYE = 4;
export const FIRST_APPLICATION_TYPE = 16;

/** The first byte of an error frame is an index into this list of what the receiver reports. */
export const ERROR_REASONS = ["peer", "version", "token", "closed"] as const;
