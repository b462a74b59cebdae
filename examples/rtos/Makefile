CROSS_COMPILE ?= arm-none-eabi-

CFLAGS = -mcpu=arm926ej-s -marm -O2 -std=c11 -Wall -Wextra -ffreestanding -fno-ident
LDFLAGS = -nostdlib -T link.ld -Wl,--build-id=none,--nmagic
SOURCES = start.S board.c kernel.c main.c

rtos.elf: $(SOURCES) board.h kernel.h link.ld Makefile
	$(CROSS_COMPILE)gcc $(CFLAGS) $(LDFLAGS) $(SOURCES) -o $@
