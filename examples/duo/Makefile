CROSS_COMPILE ?= arm-none-eabi-

CFLAGS = -O2 -g -fdebug-prefix-map=$(CURDIR)=. -gno-record-gcc-switches -std=c11 -Wall -Wextra -ffreestanding -fno-ident
LDFLAGS = -nostdlib -Wl,--build-id=none,--nmagic,--section-start=.vectors=0,-Ttext=0x100,--entry=on_reset

all: meter.elf sampler.elf

meter.elf: TARGET = -mcpu=cortex-m4 -mfpu=fpv4-sp-d16 -mfloat-abi=hard -fno-math-errno
sampler.elf: TARGET = -mcpu=cortex-m0

%.elf: %.c start.c chip.h Makefile
	$(CROSS_COMPILE)gcc -mthumb $(TARGET) $(CFLAGS) $(LDFLAGS) start.c $< -o $@
