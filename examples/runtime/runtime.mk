# Builds PROGRAM from SOURCES, which may name the runtime's files as well as the example's own.
CROSS_COMPILE ?= arm-none-eabi-

RUNTIME := $(dir $(lastword $(MAKEFILE_LIST)))
VPATH = $(RUNTIME)

CFLAGS = -mcpu=arm926ej-s -marm -O2 -std=c11 -Wall -Wextra -ffreestanding -fno-ident -I$(RUNTIME)
LDFLAGS = -nostdlib -T $(RUNTIME)link.ld -Wl,--build-id=none,--nmagic

$(PROGRAM): start.S runtime.c $(SOURCES) $(wildcard *.h $(RUNTIME)*.h) link.ld memory.ld $(MAKEFILE_LIST)
	$(CROSS_COMPILE)gcc $(CFLAGS) $(LDFLAGS) $(filter %.S %.c,$^) -o $@

.DELETE_ON_ERROR:
