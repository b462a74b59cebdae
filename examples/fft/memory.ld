/* These regions must match platform.yaml. */
MEMORY {
  ram (rwx) : ORIGIN = 0, LENGTH = 8M
  sram (rw) : ORIGIN = 0x40000000, LENGTH = 3M
}
