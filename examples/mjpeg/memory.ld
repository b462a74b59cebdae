/* `ram` must match the shadows in the models. They share no memory, but the runtime needs a region for it. */
MEMORY {
  ram (rwx) : ORIGIN = 0, LENGTH = 64K
  sram (rw) : ORIGIN = 0x40000000, LENGTH = 0
}
