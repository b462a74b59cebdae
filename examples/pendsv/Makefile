CROSS_COMPILE ?= arm-none-eabi-

CFLAGS = -O2 -g -fdebug-prefix-map=$(CURDIR)=. -gno-record-gcc-switches -std=c11 -Wall -Wextra -ffreestanding -fno-ident
TARGET = -mthumb -mcpu=cortex-m4 -mfpu=fpv4-sp-d16 -mfloat-abi=hard

pendsv.elf: main.c kernel.c start.c kernel.h link.ld Makefile
	$(CROSS_COMPILE)gcc $(TARGET) $(CFLAGS) -nostdlib -Wl,--build-id=none,--nmagic -T link.ld $(filter %.c,$^) -o $@
