PROGRAM = radix.elf
SOURCES = library.c parallel.c radix.c

# `tandemsim init` copies the runtime into this folder. In Tandemsim's repository it is next door.
include $(firstword $(wildcard runtime.mk) ../runtime/runtime.mk)
