/* These regions must match platform.yaml. */
MEMORY {
  ram (rwx) : ORIGIN = 0, LENGTH = 1M
  sram (rw) : ORIGIN = 0x40000000, LENGTH = 64K
}
