# `make` builds each program for RISC-V, and `make ARCH=arm` for the ARM926. Any other C file here builds as NAME.elf.
PROGRAMS = lu fft radix grid nbody steal false-sharing lock

include runtime/smp.mk

all: $(PROGRAMS:%=$(OUT)/%.elf)

# These ELF files have the C library in them, so none is kept with the sources.
firmware:
