PROGRAM = lu.elf
SOURCES = library.c parallel.c lu.c

# `tandemsim init` copies the runtime into this folder. In Tandemsim's repository it is next door.
include $(firstword $(wildcard runtime.mk) ../runtime/runtime.mk)
