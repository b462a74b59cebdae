PROGRAM = jpeg.elf
SOURCES = library.c parallel.c dct.c picture.c tables.c writer.c check.c pipeline.c

# `tandemsim init` copies the runtime into this folder. In Tandemsim's repository it is next door.
include $(firstword $(wildcard runtime.mk) ../runtime/runtime.mk)
