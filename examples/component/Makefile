CROSS_COMPILE ?= arm-none-eabi-

CFLAGS = -mcpu=arm926ej-s -marm -Og -std=c11 -Wall -Wextra -ffreestanding -fno-ident
LDFLAGS = -nostdlib -Wl,--build-id=none,--nmagic

firmware.elf: firmware.c Makefile
	$(CROSS_COMPILE)gcc $(CFLAGS) $(LDFLAGS) $< -o $@
