CROSS_COMPILE ?= arm-none-eabi-

CFLAGS = -mcpu=arm926ej-s -marm -O2 -std=c11 -Wall -Wextra -ffreestanding -fno-ident
LDFLAGS = -nostdlib -T link.ld -Wl,--build-id=none,--nmagic

all: dispatcher.elf worker.elf

%.elf: %.c start.S chip.h link.ld Makefile
	$(CROSS_COMPILE)gcc $(CFLAGS) $(LDFLAGS) start.S $< -o $@
